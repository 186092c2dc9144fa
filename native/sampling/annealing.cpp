#include "sampling/annealing.hpp"

#include <cmath>
#include <limits>
#include <optional>

#include "core/task.hpp"

namespace ergodic {

namespace {

// One row of the "steps" reply; lib/methods/annealing-task.ts reads them in this order.
enum StepField : size_t {
  kBeta,
  // ln Z(β), less that at the first β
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

class Annealing : public Task {
public:
  Annealing(Machine machine, PopulationModel& model, const Arguments& arguments)
      : Task(Team(arguments)),
        pool(machine.pool),
        key(arguments.key()),
        shape(PopulationShape::of(arguments, 1)),
        update(updateOf(arguments)),
        scheme(Resampling(arguments.choice("resampling", {"systematic", "nearest-integer", "none"}))),
        stops(arguments.numbers("betas")),
        measured(arguments.wholes("measured", 0, 1)),
        sweepsPerStep(arguments.whole("sweepsPerStep", 1, uint64_t{1} << 32)),
        wantedOverlap(arguments.has("histogramOverlap") ? arguments.number("histogramOverlap") : 0),
        energyTolerance(arguments.number("energyTolerance")),
        firstBeta(arguments.has("firstBeta") ? arguments.number("firstBeta") : 0),
        keepsState(arguments.flag("keepState")),
        reportsState(arguments.flag("reportState")),
        population(model.populate(shape, key)),
        lineage(population->newLineage()),
        tally(population->newTally({{0}, 1, uint32_t(arguments.whole("histogramBins", 0, 65536)), false})) {
    Arguments::require(!stops.empty() && stops[0] > 0 && stops[0] >= firstBeta && firstBeta >= 0 &&
                           std::ranges::is_sorted(stops) && measured.size() == stops.size(),
                       "betas");
    Arguments::require(wantedOverlap >= 0 && wantedOverlap <= 0.9999, "histogramOverlap");
    Arguments::require(!shape.acrossSamples && shape.width >= 32, "width");
    if (arguments.has("histogramWidth")) histogram.emplace(arguments);
  }

private:
  double* lastStep() { return &steps[steps.size() - kStepFields]; }
  uint64_t stepCount() const { return steps.size() / kStepFields; }

  void begin(const Arguments&) override {
    population->randomize();
    steps.assign(kStepFields, 0);
    lastStep()[kBeta] = firstBeta;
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
      const bool isAtStop = beta == stops[nextStop];
      if (isAtStop && measured[nextStop++] == 1) {
        tally->measure();
        tally->moveTo(measurements);
      }
    }
    return population->workPerSweep() * double(count);
  }

  // Of the energy histograms before and after a step (Barash et al. 2017, Eq. 8).
  double overlapOf(Lineage::Weighing weighing) const { return double(weighing.kept) / (population->width() * 0x1p32); }

  // The largest step up to `limit` that keeps the wanted overlap.
  double stepWithOverlap(double limit) {
    const auto suffices = [this](double betaStep) {
      return overlapOf(lineage->weigh(lowestNow, betaStep, population->width())) >= wantedOverlap;
    };
    if (suffices(limit)) return limit;
    double low = limit / 2;
    while (!suffices(low)) low /= 2;
    double high = 2 * low;
    for (int halving = 0; halving < 8; halving++) {
      const double middle = (low + high) / 2;
      (suffices(middle) ? low : high) = middle;
    }
    return low;
  }

  // The next stop; or, with adaptive steps, as far towards it as the overlap allows.
  double nextBeta(double beta) {
    const double remaining = stops[nextStop] - beta;
    if (wantedOverlap == 0) return stops[nextStop];
    // A population that has frozen to one energy would allow any step.
    const double limit = beta > 0 ? std::min(remaining, beta / 2) : remaining;
    const double betaStep = stepWithOverlap(limit);
    return betaStep >= remaining ? stops[nextStop] : beta + std::min(betaStep, remaining / 2);
  }

  void cool() {
    const double previous = lastStep()[kBeta], logPartition = lastStep()[kLogPartition], beta = nextBeta(previous);
    steps.resize(steps.size() + kStepFields);
    lastStep()[kBeta] = beta;
    sweepsLeft = sweepsPerStep;
    if (scheme == Resampling::None) return;

    const auto weighing = lineage->weigh(lowestNow, beta - previous, shape.width);
    const double meanWeight = double(weighing.total) / (population->width() * 0x1p32);
    lastStep()[kLogPartition] = logPartition + (portableLog(meanWeight) - (beta - previous) * lowestNow);
    lastStep()[kHistogramOverlap] = overlapOf(weighing);
    lineage->resample(scheme, key, stepCount());
  }

  void record() {
    const Lineage::Census census = lineage->takeCensus();
    const double size = population->width(), x = census[kSumX], y = census[kSumY];
    const double scatter = std::max(census[kSumXX] - x * x / size, 0.0),
                 product = scatter * (census[kSumYY] - y * y / size);
    double* row = lastStep();
    row[kSize] = size;
    row[kMeanEnergy] = census[kFirstEnergy] + x / size;
    row[kEnergyVariance] = scatter / size;
    row[kEnergyCorrelation] = product > 0 ? (census[kSumXY] - x * y / size) / std::sqrt(product) : 0;
    row[kFamilies] = census[kLivingFamilies];
    row[kMeanSquareFamilySize] = census[kSquaredFamilySizes] / size;
    lowestNow = census[kLowestEnergy];
    if (histogram && histogram->admit(row[kBeta], lowestNow, -census[kNegatedHighestEnergy]))
      lineage->addTo(*histogram);
    if (lowestNow <= lowestEnergy + energyTolerance) noteLowest();
  }

  void noteLowest() {
    const bool improved = lowestNow < lowestEnergy - energyTolerance;
    if (improved) lowestEnergy = lowestNow;
    if (!keepsState) return;
    if (improved) lineage->keepState(lowestNow);
    lineage->markFamiliesUpTo(lowestEnergy + energyTolerance);
  }

  void transfer(Archive& archive) override {
    if (histogram) lineage->settle(*histogram);
    population->transfer(archive);
    archive.numbers(nextStop, sweepsLeft, lowestEnergy, lowestNow);
    archive.list(steps);
    archive.list(measurements.sums);
    lineage->records().transfer(archive, population->replicasHere(), population->width(), shape.width);
    if (histogram) histogram->transfer(archive);
    Archive::require(nextStop <= stops.size() && sweepsLeft <= sweepsPerStep && steps.size() >= kStepFields);
  }

  Reply result() override {
    Reply reply{{"steps", steps}, {"sums", measurements.sums}, {"lowestEnergy", lowestEnergy}};
    reply["state"] = keepsState ? lineage->records().lowestState : std::vector<int8_t>();
    if (reportsState) reply["finalState"] = population->readStates({0, 1}, 0);
    reply["timesFound"] = keepsState ? team.sum(double(std::ranges::count(lineage->records().reachedLowest, 1))) : 0;
    if (histogram) {
      std::vector<MultiHistogram::Ensemble> ensembles;
      for (size_t row = 0; row < steps.size(); row += kStepFields)
        ensembles.push_back({steps[row + kBeta], steps[row + kLogPartition], steps[row + kSize]});
      lineage->settle(*histogram);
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
  // Where the population is drawn.
  const double firstBeta;
  const bool keepsState, reportsState;

  const std::unique_ptr<Population> population;
  const std::unique_ptr<Lineage> lineage;
  const std::unique_ptr<Tally> tally;
  uint64_t nextStop = 0, sweepsLeft = 0;
  std::vector<double> steps;
  Tally::Totals measurements;
  // Of all steps so far, and of the last census.
  double lowestEnergy = std::numeric_limits<double>::infinity(), lowestNow = 0;
  std::optional<MultiHistogram> histogram;
};

}  // namespace

std::shared_ptr<Service> openAnnealing(Machine machine, PopulationModel& model, const Arguments& arguments) {
  return std::make_shared<Annealing>(machine, model, arguments);
}

}  // namespace ergodic
