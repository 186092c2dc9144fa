#include <optional>

#include "gpu/atoms/device_trajectories.hpp"

namespace ergodic::gpu {

namespace {

using particles::Recorder;

class DeviceRecorder : public Recorder {
public:
  DeviceRecorder(DeviceTrajectories& source, Plan plan)
      : trajectories(source),
        state(source.state),
        queue(state.queue),
        system(state.system),
        shape{plan.structure.range, plan.structure.bondLength, plan.segments, plan.structure.bins},
        speciesCount(uint32_t(state.model->composition.speciesMass.size())),
        records(system.copies, Record(plan, speciesCount)),
        newStiffness(queue.zeros<Total>(size_t{2} * speciesCount * system.copies)) {}

  void measure(uint32_t segment) override {
    if (trajectories.conditions.thermostat == kNoThermostat) trajectories.synchronize();
    send([=, this] {
      trajectories.sumAllMoments();
      queue.launch(recordMeasurement, system.copies, system, shape, segment, state.status, state.copies,
                   enthalpyOrigins, sums);
    });
  }

  void addStiffness() override {
    const auto& ofAtoms = state.model->composition.speciesOf;
    if (species.size == 0) species = queue.copyOf(std::vector<uint32_t>(ofAtoms.begin(), ofAtoms.end()));
    trajectories.synchronize();
    send([this] {
      queue.launch(sumStiffness, state.places(), system, speciesCount, state.status, state.masses, species,
                   trajectories.field.sorted.slotOf, trajectories.field.forces, state.velocities, newStiffness);
      queue.launch(recordStiffness, newStiffness.size, system, speciesCount, newStiffness, stiffnessSums);
    });
  }

  // It sorts the atoms for itself, since it may need to see further than the lists.
  void addStructure(uint32_t segment) override {
    if (!sorted) {
      sorted.emplace(state, std::max(shape.radialRange, shape.bondLength), 0);
      pairCounts = queue.zeros<uint64_t>(size_t{shape.bins} * system.copies + 1);
    }
    send([=, this] {
      sorted->orderSorting(1);
      sorted->sort();
      queue.launch(surveyPairs, state.places(), system, sorted->range, shape, state.status, state.copies,
                   sorted->searches, state.positions, sorted->idOf, sorted->binSlots, sorted->packed, pairCounts);
      queue.launch(recordStructure, system.copies, system, shape, segment, state.status, state.copies, pairCounts,
                   sums);
    });
  }

  void measureDisplacement(uint32_t segment) override {
    if (origins.size == 0) {
      origins = queue.zeros<double>(3 * state.places());
      for (size_t copy = 0; copy < records.size(); copy++)
        queue.upload(origins, records[copy].origins.data(), records[copy].origins.size(), 3 * copy * system.padded);
    }
    send([=, this] {
      queue.launch(sumDisplacements, state.places(), system, state.status, state.positions, origins, state.copies);
      queue.launch(recordDisplacement, system.copies, system, shape, segment, state.status, state.copies,
                   displacements);
    });
  }

  Record& record(size_t copy) override {
    if (custody.passToHost()) download();
    return records[copy];
  }

private:
  void send(std::function<void()> launches) {
    if (custody.passToDevice()) upload();
    trajectories.send([launches = std::move(launches)](uint32_t) { launches(); });
  }

  void upload() {
    std::vector<double> allSums, allDisplacements, allOrigins, allStiffness;
    for (const Record& record : records) {
      allSums.insert(allSums.end(), record.sums.begin(), record.sums.end());
      allDisplacements.insert(allDisplacements.end(), record.displacements.begin(), record.displacements.end());
      allStiffness.insert(allStiffness.end(), record.stiffnessSums.begin(), record.stiffnessSums.end());
      allOrigins.push_back(record.enthalpyOrigin);
    }
    queue.store(sums, allSums), queue.store(displacements, allDisplacements), queue.store(enthalpyOrigins, allOrigins);
    queue.store(stiffnessSums, allStiffness);
  }

  void download() {
    trajectories.settle();
    const auto allSums = queue.read(sums, sums.size), allDisplacements = queue.read(displacements, displacements.size),
               allOrigins = queue.read(enthalpyOrigins, records.size());
    const auto allStiffness = queue.read(stiffnessSums, stiffnessSums.size);
    for (size_t copy = 0; copy < records.size(); copy++) {
      Record& record = records[copy];
      std::copy_n(&allSums[copy * record.sums.size()], record.sums.size(), record.sums.begin());
      std::copy_n(&allDisplacements[copy * shape.segments], shape.segments, record.displacements.begin());
      record.enthalpyOrigin = allOrigins[copy];
      std::copy_n(&allStiffness[copy * 2 * speciesCount], 2 * speciesCount, record.stiffnessSums.begin());
    }
  }

  DeviceTrajectories& trajectories;
  BatchState& state;
  Queue& queue;
  const System system;
  const RecordShape shape;
  const uint32_t speciesCount;
  std::vector<Record> records;
  Custody custody;
  Memory<Total> newStiffness;
  Memory<double> sums, displacements, enthalpyOrigins, stiffnessSums, origins;
  Memory<uint32_t> species;
  std::optional<SortedAtoms> sorted;
  Memory<uint64_t> pairCounts;
};

}  // namespace

std::unique_ptr<Recorder> DeviceTrajectories::newRecorder(Recorder::Plan plan) {
  return std::make_unique<DeviceRecorder>(*this, plan);
}

}  // namespace ergodic::gpu
