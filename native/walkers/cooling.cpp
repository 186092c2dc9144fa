#include <limits>

#include "core/task.hpp"
#include "walkers/crowd.hpp"
#include "walkers/tasks.hpp"

namespace ergodic {

namespace {

// Of the second half of a stage; lib/methods/walks/cooling-task.ts reads them in this order. The sums are
// of x and y less their origins.
enum StageField : size_t { kCount, kOriginX, kOriginY, kX, kY, kXX, kXY, kYY, kStageFields };

constexpr int32_t kTsallisBins = 4096;

class Cooling : public Task {
public:
  Cooling(std::shared_ptr<const WalkerModel> source, const Arguments& arguments)
      : model(*source),
        betas(arguments.numbers("betas")),
        fields(arguments.has("fields") ? arguments.numbers("fields") : std::vector(betas.size(), model.field)),
        sweepsPerStage(arguments.whole("sweepsPerStage", 1, uint64_t{1} << 32)),
        start(startOf(arguments)),
        adapts(arguments.flag("adapts")),
        carries(arguments.flag("carry")),
        freedom(arguments.has("freedom") ? arguments.number("freedom") : 0),
        margin(freedom > 0 ? arguments.number("margin") : 0),
        crowd(std::move(source), uint32_t(arguments.whole("width", 1, 1 << 30)), arguments.key()),
        steps(model.steps),
        stages(betas.size() * kStageFields),
        lowest(crowd.size(), std::numeric_limits<double>::max()) {
    Arguments::require(!betas.empty() && std::ranges::min(betas) >= 0 && (freedom == 0 || margin > 0), "betas");
    Arguments::require(fields.size() == betas.size(), "fields");
  }

private:
  void begin(const Arguments&) override {
    crowd.start(start);
    noteLowest();
  }

  bool finished() const override { return time >= betas.size() * sweepsPerStage; }
  double fraction() const override { return double(time) / double(betas.size() * sweepsPerStage); }

  double step() override {
    const uint64_t stage = time / sweepsPerStage, within = time % sweepsPerStage;
    if (within == 0) frameTsallis();
    if (within == 0 || !hasWeights) setWeights(betas[stage], fields[stage]);
    acceptance += crowd.sweep(course, time++, 1);
    noteLowest();
    if (2 * within + 1 >= sweepsPerStage) addToStage(&stages[stage * kStageFields]);
    if (within + 1 == sweepsPerStage && adapts) adapt();
    return crowd.workPerSweep();
  }

  // The weight's pole stays just below the record (Hansmann and Okamoto 1999).
  void frameTsallis() {
    pole = record - margin, span = 0;
    for (uint32_t walker = 0; walker < crowd.size(); walker++) span = std::max(span, 2 * (crowd.energy(walker) - pole));
  }

  // With degrees of freedom n, u = (n + 1) ln[1 + β(E − E₀)/n].
  void setWeights(double beta, double field) {
    Ensemble ensemble{};
    ensemble.beta = beta, ensemble.fieldBeta = beta * field;
    steps.size(ensemble, beta);
    if (freedom > 0) {
      const double width = span / kTsallisBins;
      exactTable.resize(kTsallisBins);
      for (size_t bin = 0; bin < kTsallisBins; bin++)
        exactTable[bin] = (freedom + 1) * portableLog(1 + beta * (double(bin) + 0.5) * width / freedom);
      table.assign(exactTable.begin(), exactTable.end());
      course.axes[0] = {1 / width, model.field / width, -pole / width, kTsallisBins}, course.axes[1] = {0, 0, 0, 1};
      course.table = table.data(), course.exactTable = exactTable.data();
      ensemble.beta = ensemble.fieldBeta = 0, ensemble.high[0] = kTsallisBins - 1;
      ensemble.below[0] = table[0] - table[1], ensemble.above[0] = table.back() - table[kTsallisBins - 2];
      steps.size(ensemble, (freedom + 1) / (freedom / beta + span / 2));
    }
    std::ranges::fill(crowd.ensembles, ensemble);
    hasWeights = true;
  }

  void noteLowest() {
    for (uint32_t walker = 0; walker < crowd.size(); walker++) {
      lowest[walker] = std::min(lowest[walker], crowd.energy(walker));
      if (lowest[walker] >= record) continue;
      record = lowest[walker], recordPoint = crowd.point(walker);
      recordState = crowd.state(walker);
    }
  }

  void addToStage(double* sums) const {
    for (uint32_t walker = 0; walker < crowd.size(); walker++) {
      const Point point = crowd.point(walker);
      if (sums[kCount]++ == 0) sums[kOriginX] = point.x, sums[kOriginY] = point.y;
      const double x = point.x - sums[kOriginX], y = point.y - sums[kOriginY];
      sums[kX] += x, sums[kY] += y, sums[kXX] += x * x, sums[kXY] += x * y, sums[kYY] += y * y;
    }
  }

  void adapt() {
    const auto factor = [this](double accepted, double moves) {
      return portableExp((accepted - model.wantedAcceptance * moves) / (moves + 8) * 2);
    };
    steps.step = std::min(steps.step * factor(acceptance.accepted, acceptance.moves), steps.largest);
    steps.volumeStep = std::min(steps.volumeStep * factor(acceptance.volumeAccepted, acceptance.volumeMoves), 1.0);
    acceptance = {};
  }

  void transfer(Archive& archive) override {
    crowd.transfer(archive);
    archive.numbers(time, steps.step, steps.volumeStep, record, recordPoint.x, recordPoint.y, pole, span);
    archive.numbers(acceptance.moves, acceptance.accepted, acceptance.volumeMoves, acceptance.volumeAccepted);
    archive.fixedList(stages);
    archive.fixedList(lowest);
    archive.list(recordState);
    Archive::require(crowd.size() == lowest.size() && recordState.size() == model.stateBytes);
  }

  Reply result() override {
    Reply reply{{"stages", stages}, {"stepSize", steps.step}, {"volumeStep", steps.volumeStep}, {"lowest", lowest}};
    reply["lowestEnergy"] = model.energyOf(recordState, recordPoint);
    reply["state"] = recordState;
    if (carries) {
      Archive archive;
      crowd.transfer(archive);
      reply["carried"] = archive.takePieces();
    }
    return reply;
  }

  const WalkerModel& model;
  // By stage.
  const std::vector<double> betas, fields;
  const uint64_t sweepsPerStage;
  const Start start;
  const bool adapts, carries;
  // Of the Tsallis weight; 0 for the canonical one.
  const double freedom, margin;

  Crowd crowd;
  Steps steps;
  Acceptance acceptance;
  uint64_t time = 0;
  std::vector<double> stages;
  // By walker, and of all.
  std::vector<double> lowest;
  double record = std::numeric_limits<double>::max();
  Point recordPoint{};
  std::vector<int8_t> recordState;

  double pole = 0, span = 0;
  bool hasWeights = false;
  Course course{};
  std::vector<double> exactTable;
  std::vector<float> table;
};

}  // namespace

std::shared_ptr<Service> openCooling(std::shared_ptr<const WalkerModel> model, const Arguments& arguments) {
  return std::make_shared<Cooling>(std::move(model), arguments);
}

}  // namespace ergodic
