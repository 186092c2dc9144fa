#include "sampling/annealing.hpp"

#include <cmath>
#include <limits>
#include <numeric>
#include <optional>

#include "core/task.hpp"
#include "sampling/multi_histogram.hpp"
#include "sampling/resampling.hpp"

namespace ergodic {

namespace {

// One row of the "steps" reply; lib/methods/annealing-task.ts reads them in this order.
enum StepField : size_t {
  kBeta,
  // ln Z(β) − ln Z(0)
  kLogPartition,
  kSize,
  kHistogramOverlap,
  kMeanEnergy,
  kEnergyVariance,
  // Of a replica's energy before and after the sweeps.
  kEnergyCorrelation,
  kFamilies,
  // Σ n² / R over families of size n.
  kMeanSquareFamilySize,
  kStepFields,
};

struct Spread {
  double lowest, highest, mean, variance, correlation;
};

Spread spreadOf(const std::vector<double>& now, const std::vector<double>& before) {
  double lowest = now[0], highest = now[0], x = 0, xx = 0, y = 0, yy = 0, xy = 0;
  for (size_t replica = 0; replica < now.size(); replica++) {
    const double a = now[replica] - now[0], b = before[replica] - before[0];
    lowest = std::min(lowest, now[replica]);
    highest = std::max(highest, now[replica]);
    x += a, xx += a * a, y += b, yy += b * b, xy += a * b;
  }
  const double n = double(now.size()), scatter = std::max(xx - x * x / n, 0.0), product = scatter * (yy - y * y / n);
  return {lowest, highest, now[0] + x / n, scatter / n, product > 0 ? (xy - x * y / n) / std::sqrt(product) : 0};
}

class Annealing : public Task {
public:
  Annealing(Machine machine, PopulationModel& model, const Arguments& arguments)
      : pool(machine.pool),
        key(arguments.key()),
        shape(PopulationShape::of(arguments, 1)),
        update(updateOf(arguments)),
        scheme(Resampling(arguments.choice("resampling", {"systematic", "nearest-integer", "none"}))),
        stops(arguments.numbers("betas")),
        measured(arguments.wholes("measured", 0, 1)),
        sweepsPerStep(arguments.whole("sweepsPerStep", 1, uint64_t{1} << 32)),
        wantedOverlap(arguments.has("histogramOverlap") ? arguments.number("histogramOverlap") : 0),
        energyTolerance(arguments.number("energyTolerance")),
        histogramBins(uint32_t(arguments.whole("histogramBins", 0, 65536))),
        keepsState(arguments.flag("keepState")),
        population(model.populate(shape, key)),
        reachedLowest(shape.width) {
    Arguments::require(
        !stops.empty() && stops[0] > 0 && std::ranges::is_sorted(stops) && measured.size() == stops.size(), "betas");
    Arguments::require(wantedOverlap >= 0 && wantedOverlap <= 0.9999, "histogramOverlap");
    Arguments::require(!shape.acrossSamples && shape.width >= 32, "width");
    if (arguments.has("histogramWidth")) histogram.emplace(arguments);
  }

private:
  double* lastStep() { return &steps[steps.size() - kStepFields]; }
  uint64_t stepCount() const { return steps.size() / kStepFields; }

  void begin(const Arguments&) override {
    population->randomize();
    families.resize(shape.width);
    std::iota(families.begin(), families.end(), 0u);
    energies.assign(shape.width, 0);
    steps.assign(kStepFields, 0);
    lastStep()[kHistogramOverlap] = 1;
    record();
  }

  bool finished() const override { return nextStop == stops.size(); }

  double fraction() const override {
    const double within = 1 - double(sweepsLeft) / double(sweepsPerStep);
    if (wantedOverlap > 0) return steps[steps.size() - kStepFields + kBeta] / stops.back();
    return (double(stepCount()) - 2 + within) / double(stops.size());
  }

  double step() override {
    if (sweepsLeft == 0) cool();
    const double beta = lastStep()[kBeta];
    population->setTemperatures({&beta, 1}, update);
    const uint64_t count = population->sweepsInOneStep(sweepsLeft);
    population->sweep(population->whole(), (stepCount() - 1) * sweepsPerStep - sweepsLeft, count);
    sweepsLeft -= count;
    if (sweepsLeft == 0) {
      record();
      if (beta == stops[nextStop] && measured[nextStop++] == 1) measure();
    }
    return population->workPerSweep() * double(count);
  }

  // The next stop; or, with adaptive steps, as far towards it as the overlap allows.
  double nextBeta(double beta) {
    const double remaining = stops[nextStop] - beta;
    if (wantedOverlap == 0) return stops[nextStop];
    // A population that has frozen to one energy would allow any step.
    const double limit = beta > 0 ? std::min(remaining, beta / 2) : remaining;
    const double betaStep = resampler.stepWithOverlap(energies, wantedOverlap, limit);
    return betaStep >= remaining ? stops[nextStop] : beta + std::min(betaStep, remaining / 2);
  }

  void cool() {
    const double previous = lastStep()[kBeta], logPartition = lastStep()[kLogPartition], beta = nextBeta(previous);
    steps.resize(steps.size() + kStepFields);
    lastStep()[kBeta] = beta;
    sweepsLeft = sweepsPerStep;
    if (scheme == Resampling::None) return;

    resampler.weigh(energies, beta - previous, shape.width);
    lastStep()[kLogPartition] = logPartition + resampler.logMeanWeight();
    lastStep()[kHistogramOverlap] = resampler.histogramOverlap();
    const uint32_t size = resampler.drawCopies(scheme, key, stepCount());
    population->copy(resampler.moves(), size);
    const auto follow = [&](auto& byReplica) {
      byReplica.resize(std::max<size_t>(size, byReplica.size()));
      for (const Move& move : resampler.moves()) byReplica[move.to] = byReplica[move.from];
      byReplica.resize(size);
    };
    follow(energies);
    follow(families);
  }

  void record() {
    energiesBefore.swap(energies);
    energies.resize(energiesBefore.size());
    population->energies(population->whole(), energies);
    const Spread spread = spreadOf(energies, energiesBefore);
    double* row = lastStep();
    row[kSize] = double(energies.size());
    row[kMeanEnergy] = spread.mean;
    row[kEnergyVariance] = spread.variance;
    row[kEnergyCorrelation] = spread.correlation;
    countFamilies(row);
    if (histogram) histogram->add(row[kBeta], energies, spread.lowest, spread.highest);
    if (spread.lowest <= lowestEnergy + energyTolerance) noteLowest(spread.lowest);
  }

  void countFamilies(double* row) {
    familySizes.assign(shape.width, 0);
    for (const uint32_t family : families) familySizes[family]++;
    uint64_t living = 0, squares = 0;
    for (const uint32_t size : familySizes) living += size > 0, squares += uint64_t{size} * size;
    row[kFamilies] = double(living);
    row[kMeanSquareFamilySize] = double(squares) / double(families.size());
  }

  void noteLowest(double energy) {
    const bool improved = energy < lowestEnergy - energyTolerance;
    if (improved) lowestEnergy = energy;
    if (!keepsState) return;
    if (improved) {
      lowestState.resize(population->stateLength());
      population->readState(uint32_t(std::ranges::find(energies, energy) - energies.begin()), lowestState.data());
      std::ranges::fill(reachedLowest, 0);
    }
    for (size_t replica = 0; replica < energies.size(); replica++)
      if (energies[replica] <= lowestEnergy + energyTolerance) reachedLowest[families[replica]] = 1;
  }

  void measure() {
    const size_t first = sums.size();
    sums.resize(first + population->sumsPerUnit(histogramBins));
    population->measure(0, energies, {1, histogramBins, &sums[first], nullptr});
  }

  void transfer(Archive& archive) override {
    population->transfer(archive);
    archive.numbers(nextStop, sweepsLeft, lowestEnergy);
    archive.list(steps);
    archive.list(sums);
    archive.list(energies);
    archive.list(families);
    archive.list(lowestState);
    archive.fixedList(reachedLowest);
    if (histogram) histogram->transfer(archive);
    Archive::require(nextStop <= stops.size() && sweepsLeft <= sweepsPerStep && steps.size() >= kStepFields);
    Archive::require(energies.size() == population->width() && families.size() == energies.size() &&
                     std::ranges::max(families) < shape.width);
  }

  Reply result() override {
    Reply reply{{"steps", steps}, {"sums", sums}, {"lowestEnergy", lowestEnergy}, {"state", lowestState}};
    reply["timesFound"] = double(std::ranges::count(reachedLowest, 1));
    if (histogram) {
      std::vector<MultiHistogram::Ensemble> ensembles;
      for (size_t row = 0; row < steps.size(); row += kStepFields)
        ensembles.push_back({steps[row + kBeta], steps[row + kLogPartition], steps[row + kSize]});
      histogram->report(pool, ensembles, reply);
    }
    return reply;
  }

  ThreadPool& pool;
  const Key key;
  const PopulationShape shape;
  const Update update;
  const Resampling scheme;
  // The values of β that the schedule must visit, and at which of them to measure.
  const std::vector<double> stops;
  const std::vector<uint64_t> measured;
  const uint64_t sweepsPerStep;
  const double wantedOverlap, energyTolerance;
  const uint32_t histogramBins;
  const bool keepsState;

  std::unique_ptr<Population> population;
  uint64_t nextStop = 0, sweepsLeft = 0;
  std::vector<double> steps, sums, energies;
  // The replica at β = 0 that each descends from.
  std::vector<uint32_t> families;
  double lowestEnergy = std::numeric_limits<double>::infinity();
  std::vector<int8_t> lowestState;
  // By family.
  std::vector<uint8_t> reachedLowest;
  std::optional<MultiHistogram> histogram;

  // Scratch space.
  Resampler resampler;
  std::vector<double> energiesBefore;
  std::vector<uint32_t> familySizes;
};

}  // namespace

std::shared_ptr<Service> openAnnealing(Machine machine, PopulationModel& model, const Arguments& arguments) {
  return std::make_shared<Annealing>(machine, model, arguments);
}

}  // namespace ergodic
