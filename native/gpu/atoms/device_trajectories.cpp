#include "gpu/atoms/device_trajectories.hpp"

#include <algorithm>

#include "particles/faults.hpp"
#include "particles/snapshot.hpp"

namespace ergodic::gpu {

using namespace particles;

DeviceTrajectories::DeviceTrajectories(const Workplace& workplace, std::shared_ptr<const AtomsModel> model,
                                       std::span<const Key> keys)
    : state(workplace, std::move(model), keys.size()),
      field(state),
      copies(keys.size()),
      impulses(state.queue.zeros<float>(3 * state.places())) {
  for (size_t copy = 0; copy < keys.size(); copy++) copies[copy].key = keys[copy];
}

void DeviceTrajectories::send(std::function<void(uint32_t)> operation) {
  constexpr size_t kLongestJournal = 512;
  if (custody.passToDevice()) state.queue.store(state.copies, copies);
  journal.push_back(std::move(operation));
  journal.back()(uint32_t(journal.size() - 1));
  if (journal.size() >= kLongestJournal) settle();
}

// Only an evaluation halts, so what is sent again starts with one.
void DeviceTrajectories::replayUntilDone() {
  while (!journal.empty()) {
    const Status status = state.queue.read(state.status, 1)[0];
    if (status.haltedAt == 0) return journal.clear();
    journal.erase(journal.begin(), journal.begin() + ~status.haltedAt);
    field.makeRoom(status);
    state.queue.clear(state.status);
    field.reset(stretch);
    for (uint32_t operation = 0; operation < journal.size(); operation++) journal[operation](operation);
  }
}

void DeviceTrajectories::fetchCopies() {
  if (custody.passToHost()) state.queue.download(copies.data(), state.copies, copies.size());
}

void DeviceTrajectories::settle() {
  replayUntilDone();
  fetchCopies();
  const auto firstToFail = std::ranges::min_element(
      copies, {}, [](const Copy& copy) { return copy.fault == kSound ? UINT64_MAX : copy.step; });
  requireSound(Fault(firstToFail->fault), firstToFail->step);
}

std::vector<Copy>& DeviceTrajectories::hostCopies() {
  settle();
  return copies;
}

void DeviceTrajectories::setConfiguration(size_t copy, Configuration given) {
  const size_t length = size_t{3} * state.system.atoms, first = 3 * copy * state.system.padded;
  Arguments::require(given.positions.size() == length && given.velocities.size() == length, "positions");
  if (copies[copy].fault == kSound) synchronize(), settle();
  Copy fresh{};
  fresh.conditions = copies[copy].conditions, fresh.key = copies[copy].key;
  fresh.hasExtrapolated = copies[copy].hasExtrapolated;
  fresh.step = stepCount, fresh.cell = given.cell.box();
  copies[copy] = fresh;
  state.queue.upload(state.positions, given.positions.data(), length, first);
  state.queue.upload(state.velocities, given.velocities.data(), length, first);
  hasForces = hasPistons = false;
  owedKick = 0;
}

void DeviceTrajectories::setConditions(std::span<const Conditions> each) {
  Arguments::require(each.size() == copies.size(), "members");
  conditions = each[0];
  for (size_t copy = 0; copy < each.size(); copy++) {
    Arguments::require(each[copy].timestep == conditions.timestep && each[copy].thermostat == conditions.thermostat &&
                           each[copy].barostat == conditions.barostat,
                       "members");
    hostCopies()[copy].conditions = each[copy];
  }
}

void DeviceTrajectories::synchronize() {
  if (owedKick == 0) return;
  send([this, time = std::exchange(owedKick, 0)](uint32_t) {
    state.queue.launch(kickAtoms, state.places(), state.system, time, 1, state.status, state.masses,
                       field.sorted.slotOf, field.forces, state.velocities);
  });
}

void DeviceTrajectories::sumAllMoments() {
  state.queue.launch(sumMoments, state.places(), state.system, state.status, state.masses, state.velocities,
                     state.copies);
}

void DeviceTrajectories::evaluateAnew(double factor) {
  synchronize();
  settle();
  stretch = factor;
  send([this](uint32_t operation) {
    field.reset(stretch);
    field.evaluate(coupling, true, false, operation);
  });
  pressureScale = coupling.pressureScale;
  replayUntilDone();
  stretch = 1;
  fetchCopies();
  // The atoms have not moved, so such a fault leaves a state that can be read and mended.
  Fault fault = kSound;
  for (Copy& copy : copies) fault = std::max(fault, Fault(std::exchange(copy.fault, kSound)));
  hasForces = hasSums = factor == 1 && fault == kSound;
  requireSound(fault, 0);
}

void DeviceTrajectories::refresh() {
  if (!hasForces || !hasSums) evaluateAnew(1);
}

void DeviceTrajectories::calibratePistons() {
  evaluateAnew(1 - TRIAL_STRAIN);
  const std::vector<Copy> squeezed = hostCopies();
  evaluateAnew(1);
  for (size_t k = 0; k < copies.size(); k++) {
    Copy& copy = copies[k];
    calibratePiston(&copy.baths, copy.conditions, state.system.bulk, squeezed[k].sums, copy.sums, volumeOf(copy.cell));
  }
  hasPistons = true;
}

void DeviceTrajectories::step(bool withSums) {
  const double half = conditions.timestep / 2;
  const bool hasPiston = conditions.barostat != kFixedCell;
  if (owedKick != half) synchronize();
  if (hasPiston && !hasPistons) calibratePistons();
  if (!hasForces || hasPiston) refresh();

  const uint32_t kicks = std::exchange(owedKick, 0) != 0 ? 2 : 1;
  send([this, kicks, half, now = conditions, scale = pressureScale](uint32_t) {
    Queue& queue = state.queue;
    SortedAtoms& sorted = field.sorted;
    if (now.thermostat == kLangevin)
      queue.launch(drawImpulses, state.places(), state.system, state.status, state.masses, impulses, state.copies);
    // A thermostat that scales velocities needs those after the kick.
    if (scalesVelocities(now)) {
      queue.launch(kickAtoms, state.places(), state.system, half, kicks, state.status, state.masses, sorted.slotOf,
                   field.forces, state.velocities);
      sumAllMoments();
    }
    queue.launch(advanceBaths, state.system.copies, state.system, sorted.range, scale, state.status, state.copies,
                 sorted.searches);
    queue.launch(driftAtoms, state.places(), state.system, scalesVelocities(now) ? 0 : kicks, state.masses, state.kinds,
                 sorted.slotOf, impulses, sorted.references, state.copies, sorted.searches, field.forces,
                 state.velocities, state.positions, sorted.packed);
  });
  hasSums = withSums || hasPiston;
  send([this, now = coupling, sums = hasSums, hasPiston](uint32_t operation) {
    field.evaluate(now, sums, hasPiston, operation);
  });
  pressureScale = coupling.pressureScale;
  owedKick = half;
  stepCount++;
}

Configuration DeviceTrajectories::configuration(size_t copy) {
  synchronize();
  Cell cell = state.model->cell;
  cell.setBox(hostCopies()[copy].cell);
  const size_t length = size_t{3} * state.system.atoms, first = 3 * copy * state.system.padded;
  return {cell, state.queue.read(state.positions, length, first), state.queue.read(state.velocities, length, first)};
}

ForceReading DeviceTrajectories::forces(size_t copy) {
  refresh();
  const Copy& own = hostCopies()[copy];
  const size_t atoms = state.system.atoms, first = copy * state.system.padded;
  const auto slotOf = state.queue.read(field.sorted.slotOf, atoms, first);
  const auto fixed = state.queue.read(field.forces, 3 * atoms, 3 * first);
  ForceReading reading{own.sums, volumeOf(own.cell), std::vector<double>(3 * atoms)};
  const double unit = state.system.energy / state.system.length / FIXED_ONE_OF(state.isDouble);
  for (size_t k = 0; k < 3 * atoms; k++) reading.forces[k] = double(fixed[size_t{3} * slotOf[k / 3] + k % 3]) * unit;
  return reading;
}

double DeviceTrajectories::kineticEnergy(size_t copy) {
  synchronize();
  send([this](uint32_t) { sumAllMoments(); });
  double kinetic = 0;
  for (Copy& each : hostCopies()) {
    const Moments moments = takeMoments(state.system, &each);
    if (&each == &copies[copy]) kinetic = twiceKineticOf(moments) / 2;
  }
  return kinetic;
}

// In mixed precision an edge has 2^32 steps. At this size, they round positions to 10⁻⁴ of a bond.
uint32_t DeviceTrajectories::concerns(size_t copy) {
  const Copy& own = hostCopies()[copy];
  bool isTooWide = false;
  for (int edge = 0; edge < 3; edge++)
    isTooWide |= state.model->cell.periodic[edge] && edgeLength(own.cell, edge) > 4e5 * state.system.length;
  return own.hasExtrapolated | uint32_t{isTooWide && !state.isDouble} << 1;
}

void DeviceTrajectories::transfer(size_t copy, Archive& archive) {
  const std::vector<double> blank(archive.loading() ? size_t{3} * state.system.atoms : 0);
  Configuration kept = archive.loading() ? Configuration{state.model->cell, blank, blank} : configuration(copy);
  std::vector<std::array<int32_t, 3>> images;
  if (transferCell(archive, kept.cell, false)) {
    ListMemory unused{};
    images.resize(state.system.atoms);
    transferListMemory(archive, unused, images);
    archive.fixedList(kept.positions);
  }
  archive.fixedList(kept.positions);
  archive.fixedList(kept.velocities);
  Baths baths = copies[copy].baths;
  transferBaths(archive, baths, stepCount);
  if (!archive.loading()) return;
  for (size_t atom = 0; atom < images.size(); atom++)
    for (size_t axis = 0; axis < 3; axis++) kept.positions[3 * atom + axis] += kept.cell.combine(images[atom])[axis];
  setConfiguration(copy, std::move(kept));
  copies[copy].baths = baths;
  hasPistons = baths.stiffness > 0;
}

}  // namespace ergodic::gpu
