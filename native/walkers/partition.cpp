// Density-of-states partitioning (Do and Wheatley 2013). Level m has the weight 1 below the m-th boundary, and less
// above it. A search puts the next boundary at the median of what it sees below. A measurement goes down through
// given boundaries and up again, so that the walkers' lag cancels to first order.
#include <limits>
#include <utility>

#include "core/task.hpp"
#include "walkers/crowd.hpp"
#include "walkers/reweighting.hpp"
#include "walkers/tasks.hpp"

namespace ergodic {

namespace {

// Bin 0 is below the next boundary, and the slice up to the level's own has so many.
constexpr int32_t kSliceBins = 8, kBins = 1 + 12 * kSliceBins;
constexpr size_t kMostLevels = 1 << 18, kFewestSamples = 12;
// A search ends where what is left weighs this much less than the heaviest level, in logarithms.
constexpr double kUnknown = std::numeric_limits<double>::max(), kNegligibleMass = 16, kLn2 = 0.6931471805599453;

// What a search finds of each level, as lib/methods/dos/descent.ts reads it.
enum LevelField : size_t { kStep, kTypicalEnergy, kNextBoundary, kLogShare, kLevelFields };

class Partition : public Task {
public:
  Partition(std::shared_ptr<const WalkerModel> source, const Arguments& arguments)
      : model(*source),
        searches(!arguments.has("levels")),
        isStepwise(arguments.choice("weight", {"continuous", "stepwise"}) == 1),
        baseBeta(arguments.number("baseBeta")),
        coldestBeta(arguments.number("coldestBeta")),
        floor(arguments.number("floor")),
        lowestPossible(arguments.number("lowestPossible")),
        tolerance(arguments.number("energyTolerance")),
        settling(arguments.whole("settlingSweeps", 0, uint64_t{1} << 40)),
        dwell(arguments.whole("sweepsPerLevel", 8, uint64_t{1} << 40)),
        crowd(std::move(source), model.lanes, arguments.key()),
        levels(searches ? std::vector<double>{model.steps.step, 0, 0, 0} : arguments.numbers("levels")),
        counts(searches ? 0 : 4 * levelCount()),
        stops(counts.size() * crowd.size()),
        sums(model, course, searches ? 1 : levelCount(), arguments) {
    Arguments::require(levelCount() > 0 && levels.size() % kLevelFields == 0 && !model.isSmooth, "levels");
    for (size_t level = 1; level + 1 < levelCount(); level++)
      Arguments::require(topOf(level + 1) < topOf(level), "levels");
    course.table = table.data();
  }

private:
  size_t levelCount() const { return levels.size() / kLevelFields; }
  double& at(size_t level, LevelField field) { return levels[level * kLevelFields + field]; }
  double topOf(size_t level) { return at(level - 1, kNextBoundary); }
  size_t level() const { return searches ? levelCount() - 1 : std::min<size_t>(stage, 2 * levelCount() - 1 - stage); }

  size_t countsAt() const { return 4 * level() + (stage < levelCount() ? 0 : 2); }

  void begin(const Arguments&) override { crowd.start(Start::Given); }
  bool finished() const override { return searches ? isFound : stage >= 2 * levelCount(); }
  double fraction() const override { return double(stage) / double(searches ? stage + 500 : 2 * levelCount()); }

  // What u gains at the boundary above a level: ln 4 if the boundary halved the states.
  double riseAbove(size_t level) { return kLn2 - at(level - 1, kLogShare); }

  void setWeights() {
    const size_t own = level();
    const bool hasNext = own + 1 < levelCount();
    const double gapAbove = own >= 2 ? topOf(own - 1) - topOf(own) : 0;
    const double top = own > 0 ? topOf(own) : 0, next = hasNext ? topOf(own + 1) : top;
    const double slice = own > 0 && hasNext ? top - next : own >= 2 ? gapAbove : std::abs(top) + std::abs(next) + 1;
    const double width = slice / kSliceBins, edge = own == 0 ? next : top - slice;
    course.axes[0] = {1 / width, model.field / width, 1 - edge / width, kBins}, course.axes[1] = {0, 0, 0, 1};
    Ensemble ensemble = model.canonical(baseBeta);
    ensemble.step = at(own, kStep), ensemble.high[0] = kBins - 1;
    table.fill(0);
    // The continuous weight falls by 8 over the last gap, and so keeps two thirds of the time below.
    const double slope = own >= 2 ? (riseAbove(own) + kLn2) / gapAbove : 0;
    double stepped = 0;
    for (size_t bin = kSliceBins + 1, passed = own; own > 0 && bin < kBins; bin++) {
      const double excess = (double(bin - kSliceBins) - 0.5) * width;
      for (; passed > 0 && topOf(passed) < top + excess; passed--) stepped += riseAbove(passed);
      table[bin] = float(isStepwise || own == 1 ? stepped : slope * excess);
    }
    // Far above, the gaps may be wider by any factor, so a wall is kept.
    ensemble.above[0] = own >= 2 ? float(std::max(slope * width, 0.01)) : 0;
    std::ranges::fill(crowd.ensembles, ensemble);
    weighedStage = stage;
  }

  bool isBelowTop(const Point& point) const { return level() == 0 || point.position[0] < kSliceBins + 1; }

  double step() override {
    if (weighedStage != stage) setWeights();
    const uint64_t discarded = stage == 0 ? settling : dwell / 8;
    double work = 0;
    for (const uint64_t end = within + crowd.sweepsInOneStep(1024); within < end;) {
      const bool isKept = within++ >= discarded;
      course.visits = isKept && !searches ? visits.data() : nullptr;
      acceptance += crowd.sweep(course, time++, 1);
      work += crowd.workPerSweep();
      if (searches && acceptance.moves >= 200) adaptStep();
      if (isKept) searches ? collect() : measure();
      if (within <= discarded || (within - discarded) % dwell != 0) continue;
      if (searches ? !splits((within - discarded) / dwell) : (tally(), false)) continue;
      stage++, within = 0;
      break;
    }
    return work;
  }

  void adaptStep() {
    double& size = at(level(), kStep);
    size = std::min(size * portableExp((acceptance.accepted / acceptance.moves - model.wantedAcceptance) / 4),
                    model.steps.largest);
    for (Ensemble& ensemble : crowd.ensembles) ensemble.step = size;
    acceptance = {};
  }

  void collect() {
    for (uint32_t walker = 0; walker < crowd.size(); walker++)
      if (isBelowTop(crowd.point(walker, course))) seen.push_back(crowd.energy(walker));
  }

  // Ends the level, unless it needs more time. Energies may tie, so the boundary goes into the gap nearest the median.
  bool splits(uint64_t rounds) {
    const bool isPatient = rounds < 32;
    if (seen.size() < kFewestSamples && isPatient) return false;
    if (!isPatient && !std::has_single_bit(rounds)) return false;
    std::ranges::sort(seen);
    size_t below = 0;
    const auto distance = [&](size_t count) { return std::abs(double(count) - double(seen.size()) / 2); };
    for (size_t count = 1; count < seen.size(); count++)
      if (seen[count] - seen[count - 1] > tolerance && (below == 0 || distance(count) < distance(below))) below = count;
    // Lower states may be rare, as when two particles must find each other.
    const bool isGround = !seen.empty() && seen[0] <= lowestPossible + tolerance && lowestPossible < kUnknown;
    if (below == 0 &&
        (isPatient || (!isGround && !seen.empty() && double(rounds * dwell) * model.secondsPerSweep < 0.3)))
      return false;
    const size_t own = level();
    if (seen.empty()) isLost = true;
    else at(own, kTypicalEnergy) = seen[seen.size() / 2];
    const double rate = coldestBeta - baseBeta;
    const bool isEnough = !seen.empty() && coldestBeta > 0 &&
                          logMass - rate * std::min(seen[0], lowestPossible) < heaviest - kNegligibleMass;
    isFound = below == 0 || isEnough || (own > 0 && topOf(own) == floor);
    if (isFound) return true;
    if (levelCount() >= kMostLevels)
      throw Refusal(
          "too-large",
          "Partitioning needs over 262,144 levels. Choose a smaller model, or raise the lowest method.temperature.");
    // Off the middle, where a level that was not seen would lie.
    double boundary = seen[below - 1] + 0.5318 * (seen[below] - seen[below - 1]);
    if (boundary <= floor)
      boundary = floor, below = std::max<size_t>(std::ranges::lower_bound(seen, floor) - seen.begin(), 1);
    at(own, kTypicalEnergy) = seen[std::min((below + seen.size()) / 2, seen.size() - 1)];
    at(own, kNextBoundary) = boundary;
    logMass += at(own, kLogShare) = portableLog(double(below) / double(seen.size()));
    heaviest = std::max(heaviest, logMass - rate * seen[below - 1]);
    levels.insert(levels.end(), {at(own, kStep), 0, 0, 0});
    seen.clear();
    return true;
  }

  void measure() {
    const bool isLast = level() + 1 == levelCount();
    bool hasRead = false;
    for (uint32_t walker = 0; walker < crowd.size() && sums.needsReadings(); walker++) {
      const Point point = crowd.point(walker, course);
      if (!isBelowTop(point)) continue;
      double* own = &stops[walker * counts.size() + countsAt()];
      own[0] += point.position[0] < 1, own[1]++;
      if (!isLast && point.position[0] < 1) continue;
      if (!std::exchange(hasRead, true)) crowd.read(readings);
      sums.add(level(), point, baseBeta * crowd.energy(walker), readings.data() + size_t{walker} * model.readingCount);
    }
  }

  // Every move counts towards the share that lies below the next boundary.
  void tally() {
    double* own = &counts[countsAt()];
    own[0] = visits[0];
    for (int32_t bin = 0; bin < (level() == 0 ? kBins : kSliceBins + 1); bin++) own[1] += visits[size_t(bin)];
    visits.fill(0);
  }

  void transfer(Archive& archive) override {
    crowd.transfer(archive);
    archive.numbers(time, stage, within, logMass, heaviest, isFound, isLost, acceptance.moves, acceptance.accepted);
    searches ? archive.list(levels) : archive.fixedList(levels);
    archive.list(seen);
    archive.fixedList(counts);
    archive.fixedList(stops);
    archive.fixedList(sums.cells);
    archive.bytes(visits.data(), sizeof visits);
    Archive::require(levelCount() > 0 && stage <= 2 * levelCount() && crowd.size() == model.lanes);
  }

  Reply result() override {
    if (searches) return {{"levels", levels}, {"isLost", double(isLost)}};
    return {{"counts", counts}, {"stops", std::move(stops)}, {"cells", std::move(sums.cells)}};
  }

  const WalkerModel& model;
  const bool searches, isStepwise;
  // The measure that is partitioned is exp(−baseBeta × E). A search goes on until `coldestBeta` is served, whatever
  // may lie down to `lowestPossible`, or until a boundary reaches the floor.
  const double baseBeta, coldestBeta, floor, lowestPossible, tolerance;
  const uint64_t settling, dwell;

  Crowd crowd;
  std::vector<double> levels;
  // By level, on the way down and then up: the moves below the next boundary, and those below its own.
  std::vector<double> counts;
  // The same for the ends of sweeps, by walker.
  std::vector<double> stops;
  Course course{};
  Reweighting sums;
  std::array<float, kBins> table{};
  std::array<double, kBins> visits{};
  uint64_t time = 0, stage = 0, within = 0, weighedStage = kLargestWhole;
  std::vector<double> seen, readings;
  Acceptance acceptance;
  double logMass = 0, heaviest = std::numeric_limits<double>::lowest();
  bool isFound = false, isLost = false;
};

}  // namespace

std::shared_ptr<Service> openPartition(std::shared_ptr<const WalkerModel> model, const Arguments& arguments) {
  return std::make_shared<Partition>(std::move(model), arguments);
}

}  // namespace ergodic
