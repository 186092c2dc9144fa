#include <algorithm>

#include "core/task.hpp"
#include "particles/schedule.hpp"
#include "particles/start.hpp"
#include "particles/tasks.hpp"

namespace ergodic::particles {

namespace {

// What may differ between the trajectories of a batch, besides temperature and pressure.
struct Member {
  Key key;
  double firstTemperature;
  uint64_t stepsPerFrame;
  bool reportsState;
  uint8_t owesFirstFrame = false;
  // From before the last snapshot.
  uint32_t concerns = 0;
  // By atom, over the samples of positions: the displacement along x, y and z, and its square.
  std::vector<double> excursionSums{};
};

std::vector<double> fractionalPositions(Configuration configuration) {
  const Box reciprocals = reciprocalsOf(configuration.cell.box());
  std::vector<double>& values = configuration.positions;
  for (size_t first = 0; first < values.size(); first += 3) {
    const Vector3 position{values[first], values[first + 1], values[first + 2]};
    for (size_t edge = 0; edge < 3; edge++) values[first + edge] = dotProduct(position.data(), reciprocals.edge[edge]);
  }
  return std::move(values);
}

class Dynamics : public Batch {
public:
  Dynamics(const TrajectoryModel& source, const Arguments& arguments)
      : Batch(arguments.members().size()),
        model(source.atoms()),
        times(arguments.wholes("times", 0, uint64_t{1} << 47)),
        stepsPerMeasurement(arguments.whole("stepsPerMeasurement", 1, kLargestWhole)),
        stepsPerStructure(arguments.whole("stepsPerStructure", 0, kLargestWhole)),
        firstFrameStep(arguments.whole("firstFrameStep", 0, kLargestWhole)),
        stepsPerExcursion(arguments.has("stepsPerExcursion") ? arguments.whole("stepsPerExcursion", 1, kLargestWhole)
                                                             : 0),
        segmentsPerDisplacement(arguments.whole("segmentsPerDisplacement", 1, kLargestWhole)),
        schedule(arguments, model->coupling, model->description.numbers("weights").size(), times.size() - 1),
        isProduction(arguments.flag("production")),
        carries(arguments.flag("carry")),
        measuresStiffness(arguments.flag("stiffness")),
        hasPiston(cellMotionOf(arguments) != kFixedCell) {
    const StructureRequest structure{arguments.number("radialRange"),
                                     uint32_t(arguments.whole("radialBins", 0, 100000)),
                                     arguments.number("bondLength")};
    Arguments::require(times.size() >= 2 && std::ranges::adjacent_find(times, std::greater_equal{}) == times.end(),
                       "times");
    Arguments::require(model->composition.count() >= 2 && structure.range > 0, "model");
    Arguments::require(stepsPerExcursion == 0 || isProduction, "stepsPerExcursion");
    std::vector<Key> keys;
    std::vector<Conditions> conditions;
    for (const Arguments& own : arguments.members()) {
      Arguments::require(own.number("temperature") > 0 && own.numbers("times") == arguments.numbers("times"),
                         "members");
      members.push_back({own.key(), own.number("temperature"), own.whole("stepsPerFrame", 0, kLargestWhole),
                         own.flag("reportState")});
      keys.push_back(own.key());
      conditions.push_back(conditionsOf(own));
    }
    trajectories = source.trajectories(keys);
    trajectories->setConditions(conditions);
    trajectories->setCoupling(schedule.at(0));
    recorder = trajectories->newRecorder({uint32_t(times.size() - 1), structure});
  }

private:
  void beginAll(std::span<const Arguments> given) override {
    for (size_t copy = 0; copy < members.size(); copy++) {
      Member& member = members[copy];
      if (given[copy].has("carried")) {
        Archive archive(given[copy].pieces("carried"));
        trajectories->transfer(copy, archive);
      } else {
        Configuration start = startingConfiguration(*model, member.key);
        start.velocities = drawVelocities(*model, member.firstTemperature, member.key);
        trajectories->setConfiguration(copy, std::move(start));
      }
      Archive::require(trajectories->steps() == times[0]);
      member.owesFirstFrame = member.stepsPerFrame > 0 && times[0] == firstFrameStep;
    }
    // The start may have been far from the density that the pressure leads to.
    if (!isProduction && hasPiston) trajectories->calibratePistons();
    for (size_t copy = 0; isProduction && copy < members.size(); copy++)
      recorder->record(copy).origins = fractionalPositions(trajectories->configuration(copy));
  }

  bool finished() const override { return trajectories->steps() >= times.back(); }
  double fraction() const override {
    return double(trajectories->steps() - times[0]) / double(times.back() - times[0]);
  }

  uint32_t segmentAfter(uint64_t steps) const {
    return uint32_t(std::ranges::upper_bound(times, steps) - times.begin()) - 1;
  }

  // Measurements count back from the end of their segment, and displacements from the last segment. Structures and
  // frames count from the first frame.
  double step() override {
    if (std::ranges::any_of(members, &Member::owesFirstFrame)) {
      for (size_t copy = 0; copy < members.size(); copy++)
        if (std::exchange(members[copy].owesFirstFrame, false)) emitFrame(copy);
      return 0;
    }
    // A snapshot lacks the forces, which were those of the segment that its last step belonged to.
    if (!std::exchange(hasStepped, true)) {
      trajectories->setCoupling(schedule.at(segmentAfter(std::max(trajectories->steps(), times[0] + 1) - 1)));
      trajectories->refresh();
    }
    const uint32_t segment = segmentAfter(trajectories->steps());
    trajectories->setCoupling(schedule.at(segment));
    const uint64_t next = trajectories->steps() + 1, left = times[segment + 1] - next;
    const auto isDue = [&](uint64_t interval) { return interval > 0 && (next - firstFrameStep) % interval == 0; };
    const bool measures = left % stepsPerMeasurement == 0;
    trajectories->step(measures);
    if (measures) recorder->measure(segment);
    if (measures && measuresStiffness) recorder->addStiffness();
    if (isDue(stepsPerStructure)) recorder->addStructure(segment);
    if (left == 0 && isProduction && (times.size() - 2 - segment) % segmentsPerDisplacement == 0)
      recorder->measureDisplacement(segment);
    for (size_t copy = 0; isDue(stepsPerExcursion) && copy < members.size(); copy++) addExcursions(copy);
    for (size_t copy = 0; copy < members.size(); copy++)
      if (isDue(members[copy].stepsPerFrame)) emitFrame(copy);
    return double(model->composition.count() * members.size());
  }

  // From the start, in the model's cell. It reads every atom, so it is for pilot runs.
  void addExcursions(size_t copy) {
    const auto now = fractionalPositions(trajectories->configuration(copy));
    const auto& origins = recorder->record(copy).origins;
    std::vector<double>& sums = members[copy].excursionSums;
    sums.resize(now.size() / 3 * 4);
    for (size_t k = 0; k < now.size(); k += 3) {
      const Vector3 moved =
          model->cell.combine(Vector3{now[k] - origins[k], now[k + 1] - origins[k + 1], now[k + 2] - origins[k + 2]});
      for (size_t axis = 0; axis < 3; axis++) sums[k / 3 * 4 + axis] += moved[axis];
      sums[k / 3 * 4 + 3] += moved.dot(moved);
    }
  }

  void emitFrame(size_t copy) {
    report(trajectories->configuration(copy), streamed[copy]);
    streamed[copy]["frameStep"] = double(trajectories->steps() - firstFrameStep);
  }

  void transferOf(size_t copy, Archive& archive) override {
    Member& member = members[copy];
    Recorder::Record& record = recorder->record(copy);
    const uint64_t before = trajectories->steps();
    trajectories->transfer(copy, archive);
    if (!archive.loading()) member.concerns |= trajectories->concerns(copy);
    archive.numbers(record.enthalpyOrigin, member.owesFirstFrame, member.concerns);
    for (auto* list : {&record.sums, &record.stiffnessSums, &record.displacements}) archive.fixedList(*list);
    archive.list(record.origins);
    archive.list(member.excursionSums);
    Archive::require(trajectories->steps() >= times[0] && (copy == 0 || trajectories->steps() == before) &&
                     record.origins.size() == (isProduction ? 3 * model->composition.count() : 0));
  }

  Reply resultOf(size_t copy) override {
    Recorder::Record& record = recorder->record(copy);
    Reply reply{{"sums", record.sums},
                {"enthalpyOrigin", record.enthalpyOrigin},
                {"displacements", record.displacements},
                {"stiffnessSums", record.stiffnessSums}};
    reply["excursionSums"] = std::move(members[copy].excursionSums);
    reply["concerns"] = double(members[copy].concerns | trajectories->concerns(copy));
    // The copies below are the peak of the memory, so what they do not need goes first.
    record.origins = std::vector<double>();
    trajectories->retire();
    if (members[copy].reportsState) report(trajectories->configuration(copy), reply);
    if (carries) {
      Archive archive;
      trajectories->transfer(copy, archive);
      reply["carried"] = archive.takePieces();
    }
    return reply;
  }

  const std::shared_ptr<const AtomsModel> model;
  // In steps since the start: that of this stretch, then the end of each segment.
  const std::vector<uint64_t> times;
  const uint64_t stepsPerMeasurement, stepsPerStructure, firstFrameStep, stepsPerExcursion, segmentsPerDisplacement;
  const Schedule schedule;
  const bool isProduction, carries, measuresStiffness, hasPiston;

  bool hasStepped = false;
  std::vector<Member> members;
  std::unique_ptr<Trajectories> trajectories;
  std::unique_ptr<Recorder> recorder;
};

}  // namespace

std::shared_ptr<Service> openDynamics(const TrajectoryModel& model, const Arguments& arguments) {
  return std::make_shared<Dynamics>(model, arguments);
}

}  // namespace ergodic::particles
