#include "gpu/atoms/batch_state.hpp"

#include <algorithm>
#include <cstring>

namespace ergodic::gpu {

namespace {

System systemOf(const particles::AtomsModel& model, uint32_t groupSize, size_t copies) {
  const auto atoms = uint32_t(model.composition.count());
  const double energy = model.description.number("energy");
  Arguments::require(energy > 0 && copies <= 65536, "energy");
  return {
      model.bulk,      model.cell.box(), model.length, energy, atoms, (atoms + groupSize - 1) / groupSize * groupSize,
      uint32_t(copies)};
}

// An open edge gets half again the room that the model's atoms take along it. Atoms that go further
// only share bins with others. The width must not follow them, since it sets how positions are rounded.
Range rangeOf(const particles::AtomsModel& model, double cutoff, double skin) {
  Range range{cutoff, skin, {}, 2 * uint32_t(model.composition.count())};
  for (int edge = 0; edge < 3; edge++) {
    if (model.cell.periodic[edge]) continue;
    const Vector3 reciprocal = model.cell.reciprocal(edge);
    double lowest = 0, highest = 1;
    if (model.description.has("positions")) {
      const auto& positions = model.description.numbers("positions");
      lowest = INFINITY, highest = -INFINITY;
      for (size_t first = 0; first + 2 < positions.size(); first += 3) {
        const double fraction = dotProduct(&positions[first], reciprocal.data());
        lowest = std::min(lowest, fraction), highest = std::max(highest, fraction);
      }
    }
    const double radius = cutoff + skin;
    range.openWidth[edge] =
        std::clamp(1.5 * (highest - lowest) / reciprocal.length() + radius, 4 * radius, 512 * radius);
  }
  return range;
}

}  // namespace

BatchState::BatchState(const Workplace& workplace, std::shared_ptr<const particles::AtomsModel> source,
                       size_t copyCount)
    : model(std::move(source)),
      isDouble(model->description.flag("double")),
      queue(workplace, isDouble ? "atomsDouble" : "atomsMixed"),
      system(systemOf(*model, workplace.groupSize, copyCount)),
      positions(queue.zeros<double>(3 * places())),
      velocities(queue.zeros<double>(3 * places())),
      status(queue.zeros<Status>(1)) {
  std::vector<double> massOf;
  std::vector<uint32_t> kindOf;
  for (const uint16_t species : model->composition.speciesOf) {
    massOf.push_back(model->composition.speciesMass[species]);
    kindOf.push_back(uint32_t(model->composition.speciesKind[species]));
  }
  masses = queue.copyOf(massOf);
  kinds = queue.copyOf(kindOf);
}

Memory<Quad> BatchState::tableOf(const std::vector<double>& values) {
  const std::vector<float> narrowed(values.begin(), isDouble ? values.begin() : values.end());
  const size_t bytes = values.size() * (isDouble ? sizeof(double) : sizeof(float));
  std::vector<Quad> rows((bytes + sizeof(Quad) - 1) / sizeof(Quad));
  std::memcpy(rows.data(), isDouble ? static_cast<const void*>(values.data()) : narrowed.data(), bytes);
  return queue.copyOf(rows);
}

SortedAtoms::SortedAtoms(BatchState& source, double cutoff, double skin)
    : range(rangeOf(*source.model, cutoff, skin)), state(source) {
  Queue& queue = state.queue;
  const size_t bins = size_t{range.mostBins} * state.system.copies;
  searches = queue.zeros<Search>(state.system.copies);
  slotOf = queue.zeros<uint32_t>(state.places());
  idOf = queue.zeros<uint32_t>(state.places());
  binSlots = queue.zeros<Slots>(bins);
  packed = state.zerosInPrecision<Packed>(state.places());
  references = queue.zeros<double>(3 * state.places());
  binCounts = queue.zeros<uint32_t>(bins);
}

void SortedAtoms::orderSorting(double factor) {
  state.queue.launch(orderBuild, state.system.copies, state.system, range, factor, state.copies, searches);
}

void SortedAtoms::sort() {
  Queue& queue = state.queue;
  queue.launch(binAtoms, state.places(), state.system, range, state.copies, searches, state.positions, binCounts,
               slotOf);
  queue.launch(allotSlots, state.places(), state.system, range, state.copies, searches, binCounts, binSlots);
  queue.launch(placeAtoms, state.places(), state.system, range, state.copies, searches, state.positions, state.kinds,
               binSlots, slotOf, idOf, packed, references);
}

}  // namespace ergodic::gpu
