#include "sampling/chains.hpp"

#include "core/task.hpp"

namespace ergodic {

namespace {

class Chains : public Task {
public:
  Chains(Machine machine, PopulationModel& model, const Arguments& arguments)
      : Task(Team(arguments)),
        pool(machine.pool),
        shape(PopulationShape::of(arguments, arguments.numbers("betas").size())),
        times(arguments.wholes("times", 0, kLargestWhole)),
        sweepsPerSwap(arguments.whole("sweepsPerSwap", 0, kLargestWhole)),
        sweepsPerMeasurement(arguments.whole("sweepsPerMeasurement", 1, kLargestWhole)),
        carries(arguments.flag("carry")),
        reportsState(arguments.flag("reportState")),
        population(model.populate(shape, arguments.key())),
        exchange(population->newExchange(arguments.numbers("betas"), arguments.key())),
        tally(population->newTally(
            {arguments.wholes("measuredRows", 0, shape.rows - 1), uint32_t(arguments.whole("units", 1, shape.width)),
             uint32_t(arguments.whole("histogramBins", 0, 65536)), arguments.flag("keepContrasts")})) {
    Arguments::require(times.size() >= 2 && std::ranges::adjacent_find(times, std::greater_equal{}) == times.end(),
                       "times");
    population->setTemperatures(arguments.numbers("betas"), updateOf(arguments));
    time = times[0];
    ended.sums.reserve((times.size() - 1) * tally->totals().sums.size());
  }

private:
  void begin(const Arguments& arguments) override {
    if (!arguments.has("carried")) return population->start();
    load(arguments, "carried", [this](Archive& archive) { transferCarried(archive); });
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
    if (measures) tally->measure();
    if (time == times[segment + 1]) tally->moveTo(ended);
    return population->workPerSweep() * double(count);
  }

  // Swaps fall on multiples of their interval, so that the chain is the same however it is cut up.
  void advance(Strand strand, uint64_t end, bool needsEnergies) {
    for (uint64_t now = time; now < end;) {
      const uint64_t untilSwap = sweepsPerSwap > 0 ? sweepsPerSwap - now % sweepsPerSwap : UINT64_MAX;
      const uint64_t count = std::min(end - now, untilSwap);
      population->sweep(strand, now, count);
      now += count;
      if (count == untilSwap || (needsEnergies && now == end)) population->updateEnergies(strand);
      if (count == untilSwap) exchange->swap(strand, now / sweepsPerSwap);
    }
  }

  void transferCarried(Archive& archive) {
    population->transfer(archive);
    Archive::require(population->width() == shape.width);
    archive.fixedList(exchange->ledger().headings);
  }

  void transfer(Archive& archive) override {
    transferCarried(archive);
    Exchange::Ledger& ledger = exchange->ledger();
    for (auto* counts : {&ledger.attempts, &ledger.swaps, &ledger.roundTrips}) archive.fixedList(*counts);
    archive.numbers(time);
    archive.fixedList(tally->totals().sums);
    for (auto* list : {&tally->totals().contrasts, &ended.sums, &ended.contrasts}) archive.list(*list);
    Archive::require(time >= times[0]);
  }

  Reply result() override {
    const auto reals = [](const std::vector<uint64_t>& counts) {
      return std::vector<double>(counts.begin(), counts.end());
    };
    const Exchange::Ledger& ledger = exchange->ledger();
    Reply reply{
        {"attempts", reals(ledger.attempts)}, {"swaps", reals(ledger.swaps)}, {"roundTrips", reals(ledger.roundTrips)}};
    reply["sums"] = std::move(ended.sums);
    reply["contrasts"] = std::move(ended.contrasts);
    if (reportsState) reply["finalState"] = population->readStates({0, 1}, shape.rows - 1);
    if (carries) save(reply, "carried", [this](Archive& archive) { transferCarried(archive); });
    return reply;
  }

  ThreadPool& pool;
  const PopulationShape shape;
  // In sweeps since the chains began: the start of this stretch, then the end of each segment.
  const std::vector<uint64_t> times;
  const uint64_t sweepsPerSwap, sweepsPerMeasurement;
  const bool carries, reportsState;

  const std::unique_ptr<Population> population;
  const std::unique_ptr<Exchange> exchange;
  const std::unique_ptr<Tally> tally;
  uint64_t time = 0;
  // Of the segments that have ended, one after the other.
  Tally::Totals ended;
};

}  // namespace

std::shared_ptr<Service> openChains(Machine machine, PopulationModel& model, const Arguments& arguments) {
  return std::make_shared<Chains>(machine, model, arguments);
}

}  // namespace ergodic
