#include "sampling/chains.hpp"

#include "core/task.hpp"
#include "sampling/exchange.hpp"

namespace ergodic {

namespace {

class Chains : public Task {
public:
  Chains(Machine machine, PopulationModel& model, const Arguments& arguments)
      : pool(machine.pool),
        shape(PopulationShape::of(arguments, arguments.numbers("betas").size())),
        measuredRows(arguments.wholes("measuredRows", 0, shape.rows - 1)),
        times(arguments.wholes("times", 0, kLargestWhole)),
        sweepsPerSwap(arguments.whole("sweepsPerSwap", 0, kLargestWhole)),
        sweepsPerMeasurement(arguments.whole("sweepsPerMeasurement", 1, kLargestWhole)),
        units(uint32_t(arguments.whole("units", 1, shape.width))),
        histogramBins(uint32_t(arguments.whole("histogramBins", 0, 65536))),
        keepsContrasts(arguments.flag("keepContrasts")),
        carries(arguments.flag("carry")),
        population(model.populate(shape, arguments.key())),
        exchange(pool, shape, arguments.numbers("betas"), arguments.key()),
        energies(size_t{shape.rows} * shape.width) {
    Arguments::require(times.size() >= 2 && std::ranges::adjacent_find(times, std::greater_equal{}) == times.end(),
                       "times");
    population->setTemperatures(arguments.numbers("betas"), updateOf(arguments));
    time = times[0];
    sums.resize((times.size() - 1) * measuredRows.size() * sumsPerRow());
  }

private:
  size_t sumsPerRow() const { return size_t{units} * population->sumsPerUnit(histogramBins); }

  void begin(const Arguments& arguments) override {
    if (!arguments.has("carried")) return population->start();
    Archive archive(arguments.pieces("carried"));
    transferCarried(archive);
  }

  bool finished() const override { return time >= times.back(); }
  double fraction() const override { return double(time - times[0]) / double(times.back() - times[0]); }

  // Measurements count from the start of the segment, and one always ends it.
  double step() override {
    const auto segment = size_t(std::ranges::upper_bound(times, time) - times.begin()) - 1;
    const uint64_t untilMeasurement =
        std::min(sweepsPerMeasurement - (time - times[segment]) % sweepsPerMeasurement, times[segment + 1] - time);
    const uint64_t count = population->sweepsInOneStep(untilMeasurement);
    const bool measures = count == untilMeasurement;
    // Strands meet only to be measured, so each stays with one core through many swaps.
    const auto strands = sweepsPerSwap > 0 ? population->strands() : std::vector{population->whole()};
    pool.forEach(strands.size(), population->secondsPerSweep() * double(count),
                 [&](size_t k) { advance(strands[k], time + count, measures); });
    time += count;
    if (measures) measure(segment);
    return population->workPerSweep() * double(count);
  }

  // Swaps fall on multiples of their interval, so that the chain is the same however it is cut up.
  void advance(Strand strand, uint64_t end, bool needsEnergies) {
    for (uint64_t now = time; now < end;) {
      const uint64_t untilSwap = sweepsPerSwap > 0 ? sweepsPerSwap - now % sweepsPerSwap : UINT64_MAX;
      const uint64_t count = std::min(end - now, untilSwap);
      population->sweep(strand, now, count);
      now += count;
      if (count == untilSwap || needsEnergies) population->energies(strand, energies);
      if (count == untilSwap) exchange.swap(*population, strand, energies, now / sweepsPerSwap);
    }
  }

  void measure(size_t segment) {
    constexpr size_t perRow = Tally::kContrasts * Tally::kContrastSeries;
    const size_t rows = measuredRows.size(), first = contrasts.size();
    if (keepsContrasts) contrasts.resize(first + rows * perRow);
    pool.forEach(rows, (5e-6 + population->secondsPerSweep() / shape.rows) * double(rows), [&](size_t k) {
      const Tally tally{units, histogramBins, &sums[(segment * rows + k) * sumsPerRow()],
                        keepsContrasts ? &contrasts[first + k * perRow] : nullptr};
      population->measure(uint32_t(measuredRows[k]),
                          std::span(energies).subspan(measuredRows[k] * shape.width, shape.width), tally);
    });
  }

  void transferCarried(Archive& archive) {
    population->transfer(archive);
    Archive::require(population->width() == shape.width);
    exchange.transferHeadings(archive);
  }

  void transfer(Archive& archive) override {
    transferCarried(archive);
    exchange.transferCounts(archive);
    archive.numbers(time);
    archive.fixedList(sums);
    archive.list(contrasts);
    Archive::require(time >= times[0]);
  }

  Reply result() override {
    Reply reply{{"sums", sums}, {"contrasts", contrasts}};
    exchange.report(reply);
    if (carries) {
      Archive archive;
      transferCarried(archive);
      reply["carried"] = archive.takePieces();
    }
    return reply;
  }

  ThreadPool& pool;
  const PopulationShape shape;
  const std::vector<uint64_t> measuredRows;
  // In sweeps since the chains began: the start of this stretch, then the end of each segment.
  const std::vector<uint64_t> times;
  const uint64_t sweepsPerSwap, sweepsPerMeasurement;
  const uint32_t units, histogramBins;
  const bool keepsContrasts, carries;

  std::unique_ptr<Population> population;
  Exchange exchange;
  uint64_t time = 0;
  // By segment, measured row and unit; and by measurement and measured row.
  std::vector<double> sums, contrasts;
  std::vector<double> energies;
};

}  // namespace

std::shared_ptr<Service> openChains(Machine machine, PopulationModel& model, const Arguments& arguments) {
  return std::make_shared<Chains>(machine, model, arguments);
}

}  // namespace ergodic
