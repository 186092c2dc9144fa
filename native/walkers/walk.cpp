#include <optional>

#include "core/task.hpp"
#include "shared/exchange.h"
#include "walkers/reweighting.hpp"
#include "walkers/tasks.hpp"
#include "walkers/weights.hpp"
#include "walkers/windows.hpp"

namespace ergodic {

namespace {

// Each ensemble is a row of `width` walkers. Every `stride` sweeps they stop, to be measured and to swap.
class Walk : public Task {
public:
  Walk(std::shared_ptr<const WalkerModel> source, const Arguments& arguments)
      : Task(Team(arguments)),
        model(*source),
        key(arguments.key()),
        weights(model, arguments),
        rows(uint32_t(weights.ensembles.size())),
        width(uint32_t(arguments.whole("width", 1, (1 << 20) / rows))),
        firstSweep(arguments.whole("firstSweep", 0, uint64_t{1} << 44)),
        endSweep(firstSweep + arguments.whole("sweeps", 1, uint64_t{1} << 44)),
        stride(arguments.whole("stride", 1, uint64_t{1} << 44)),
        stopsPerTrace(arguments.whole("stopsPerTrace", 0, kLargestWhole)),
        marks(arguments.numbers("marks")),
        start(startOf(arguments)),
        resumes(arguments.flag("resumes")),
        exchanges(arguments.flag("exchanges")),
        continuesSums(arguments.flag("continuesSums")),
        carriesSums(arguments.flag("carriesSums")),
        learnsAtStops(arguments.flag("learnsAtStops")),
        crowd(std::move(source), rows * width, key, 0, team),
        sums(model, weights.course, rows, arguments),
        time(firstSweep),
        headings(crowd.size()),
        crossings(crowd.size()),
        swaps(rows - 1) {
    Arguments::require(marks.size() == 2 && (!learnsAtStops || weights.course.visits), "marks");
    Arguments::require(
        team.isAlone() || !(weights.course.increment > 0 || learnsAtStops || arguments.has("windowLevels")), "ranks");
    for (uint32_t walker = 0; walker < crowd.size(); walker++) walkerAt.push_back(walker);
    assignEnsembles();
    if (arguments.has("windowLevels")) windows.emplace(crowd, weights.course, rows, arguments);
  }

private:
  void begin(const Arguments& arguments) override {
    if (!resumes && !arguments.has("carried")) return crowd.start(start);
    load(arguments, "carried", [this](Archive& archive) {
      if (!resumes) return crowd.inherit(archive);
      transferWalkers(archive);
      if (continuesSums) transferHistograms(archive);
    });
  }

  bool finished() const override { return time >= endSweep; }
  double fraction() const override { return double(time - firstSweep) / double(endSweep - firstSweep); }

  double step() override {
    const uint64_t count = crowd.sweepsInOneStep(std::min(stride - time % stride, endSweep - time));
    Course moving = weights.course;
    if (learnsAtStops) moving.visits = nullptr;
    crowd.sweep(moving, time, count);
    time += count;
    double work = crowd.workPerSweep() * double(count);
    if (time % stride != 0) return work;
    measure();
    if (windows) work += windows->visit(rowOf, time / stride);
    if (exchanges) swap(time / stride);
    return work;
  }

  void findPoints(const Course& course) {
    points.resize(crowd.size());
    for (uint32_t walker = 0; walker < crowd.size(); walker++)
      if (crowd.isHere(walker)) points[walker] = crowd.point(walker, course);
    crowd.share(points);
  }

  void measure() {
    const Course& course = weights.course;
    if (sums.needsReadings()) crowd.read(readings);
    findPoints(course);
    for (uint32_t walker = 0; walker < crowd.size(); walker++) {
      const Point& point = points[walker];
      const Ensemble& ensemble = crowd.ensembles[walker];
      sums.add(rowOf[walker], point, model.reducedEnergy(course, ensemble, point),
               sums.needsReadings() ? readings.data() + size_t{walker} * model.readingCount : nullptr);
      if (learnsAtStops && model.isSmooth) noteSmoothVisit(course, ensemble, point);
      else if (learnsAtStops) noteMove(course, ensemble, point, point);
      if (point.position[0] > marks[0] && point.position[0] < marks[1]) continue;
      const uint8_t heading = point.position[0] <= marks[0] ? kHeadingHotter : kHeadingColder;
      crossings[walker] += headings[walker] != kHeadingUnknown && headings[walker] != heading;
      headings[walker] = heading;
    }
    if (stopsPerTrace > 0 && time / stride % stopsPerTrace == 0)
      trace.insert(trace.end(), {double(time), points[0].position[0]});
  }

  // Walkers trade their ensembles, with probability min(1, exp[u_a(x_a) + u_b(x_b) − u_a(x_b) − u_b(x_a)]).
  void swap(uint64_t round) {
    for (auto row = uint32_t(round % 2); row + 1 < rows; row += 2) {
      const Draw seed = swapSeed(key, round, row);
      for (uint32_t column = 0; column < width; column++) {
        uint32_t &first = walkerAt[row * width + column], &second = walkerAt[(row + 1) * width + column];
        const auto gain = [&](uint32_t in) {
          return model.reducedEnergy(weights.course, weights.ensembles[in], points[second]) -
                 model.reducedEnergy(weights.course, weights.ensembles[in], points[first]);
        };
        if (!acceptsSwap(seed, column, 1, gain(row), gain(row + 1))) continue;
        std::swap(first, second);
        swaps[row]++;
      }
    }
    assignEnsembles();
  }

  void assignEnsembles() {
    rowOf.assign(crowd.ensembles.size(), rows - 1);
    for (uint32_t place = 0; place < walkerAt.size(); place++) rowOf[walkerAt[place]] = place / width;
    for (size_t walker = 0; walker < rowOf.size(); walker++) crowd.ensembles[walker] = weights.ensembles[rowOf[walker]];
  }

  void transferWalkers(Archive& archive) {
    crowd.transfer(archive);
    archive.fixedList(walkerAt);
    archive.fixedList(headings);
    Archive::require(crowd.size() == walkerAt.size() && std::ranges::max(walkerAt) < crowd.size());
    assignEnsembles();
  }

  // These grow through all the blocks of a run, which keeps one copy of them.
  void transferHistograms(Archive& archive) {
    weights.transfer(archive, team);
    archive.fixedList(sums.spectra);
    archive.fixedList(sums.counts);
    if (windows) archive.fixedList(windows->counts);
  }

  void transfer(Archive& archive) override {
    transferWalkers(archive);
    transferHistograms(archive);
    archive.numbers(time);
    for (auto* list : {&sums.cells, &crossings, &swaps}) archive.fixedList(*list);
    archive.list(trace);
    Archive::require(time >= firstSweep);
  }

  Reply result() override {
    Reply reply{{"crossings", crossings}, {"swaps", swaps}, {"trace", trace}};
    save(reply, "carried", [this](Archive& archive) {
      transferWalkers(archive);
      if (carriesSums) transferHistograms(archive);
    });
    reply["cells"] = std::move(sums.cells);
    reply["spectra"] = std::move(sums.spectra);
    reply["counts"] = std::move(sums.counts);
    reply["windowCounts"] = windows ? std::move(windows->counts) : std::vector<double>();
    findPoints({});
    const auto lowest =
        std::ranges::min_element(points, {}, [this](const Point& at) { return at.x + model.field * at.y; });
    reply["finalState"] = crowd.state(uint32_t(lowest - points.begin()));
    weights.report(reply, team);
    return reply;
  }

  const WalkerModel& model;
  const Key key;
  Weights weights;
  const uint32_t rows, width;
  const uint64_t firstSweep, endSweep, stride, stopsPerTrace;
  // The positions on the first axis between which crossings are counted.
  const std::vector<double> marks;
  const Start start;
  const bool resumes, exchanges, continuesSums, carriesSums, learnsAtStops;

  Crowd crowd;
  Reweighting sums;
  std::optional<Windows> windows;
  uint64_t time;
  // By row and column, and the reverse.
  std::vector<uint32_t> walkerAt, rowOf;
  std::vector<uint8_t> headings;
  // By walker; by pair of rows; and the first walker's times and positions.
  std::vector<double> crossings, swaps, trace;
  std::vector<double> readings;
  std::vector<Point> points;
};

}  // namespace

std::shared_ptr<Service> openWalk(std::shared_ptr<const WalkerModel> model, const Arguments& arguments) {
  return std::make_shared<Walk>(std::move(model), arguments);
}

}  // namespace ergodic
