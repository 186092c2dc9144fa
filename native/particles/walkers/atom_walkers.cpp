#include "particles/walkers/atom_walkers.hpp"

#include "particles/structure.hpp"

namespace ergodic::particles {

AtomWalkers::AtomWalkers(std::shared_ptr<const AtomsModel> source, const Arguments& arguments)
    : WalkerModel(source->machine, arguments),
      atoms(std::move(source)),
      boltzmann(arguments.number("boltzmann")),
      cellMotion(cellMotionOf(arguments)),
      structure(structureRequestOf(arguments)),
      cutoffFollowsCell(arguments.flag("cutoffFollowsCell")) {
  const size_t count = atoms->composition.count();
  isSmooth = arguments.choice("walkers", {"atom-moves", "dynamics"}) == 1;
  Arguments::require(boltzmann > 0 && count <= 1 << 26, "boltzmann");
  Arguments::require(isSmooth || std::ranges::count(atoms->cell.periodic, true) == 3, "periodic");
  if (arguments.has("waves"))
    waves = arguments.wholes("waves", 0, UINT32_MAX), heldField = arguments.number("heldField");
  if (isSmooth) {
    conditions = conditionsOf(arguments);
    keepsBath = arguments.flag("keepsBath");
    stepsPerSweep = arguments.whole("stepsPerSweep", 1, 10);
  }
  cage = Cage::of(arguments, count);
  readingCount = readingCountOf(structure) + (cage != nullptr);
  stateBytes = uint32_t(sizeof(double) * (9 + 3 * count));
  workPerSweep = double(count) * double(isSmooth ? stepsPerSweep : 1);
}

std::unique_ptr<Pack> AtomWalkers::newPack(Key key) const {
  return isSmooth ? newDynamicsWalker(*this, key) : newMetropolisWalker(*this, key);
}

StructureRequest structureRequestOf(const Arguments& arguments) {
  Arguments::require(arguments.number("radialRange") > 0, "radialRange");
  return {arguments.number("radialRange"), uint32_t(arguments.whole("radialBins", 0, 10000)),
          arguments.number("bondLength")};
}

void readArrangement(const AtomsModel& atoms, const StructureRequest& structure, const Cell& cell,
                     const std::vector<double>& positions, double virial, double* readings) {
  const double volume = cell.volume();
  readings[kVolume] = volume, readings[kInverseVolume] = 1 / volume, readings[kVirialPressure] = virial / (3 * volume);
  if (structure.bins == 0) return;
  if (atoms.conformation) {
    std::fill_n(readings + kAtomReadings + 1, structure.bins, 0.0);
    readings[kAtomReadings] = atoms.conformation->measure(positions, {readings + kAtomReadings + 1, structure.bins});
    return;
  }
  const Toolkit toolkit(atoms.machine, false);
  Atoms copy(atoms.composition, cell);
  copy.setById(copy.position, positions);
  Neighborhood neighborhood(toolkit, copy, {std::max(structure.range, structure.bondLength), 0}, 0);
  neighborhood.rebuild();
  const StructureReading found = measureStructure(neighborhood, structure);
  readings[kAtomReadings] = found.order6;
  for (size_t bin = 0; bin < structure.bins; bin++)
    readings[kAtomReadings + 1 + bin] = double(found.pairCounts[bin]) * volume;
}

std::vector<int8_t> AtomWalkers::stateOf(const Cell& cell, std::vector<double> positions) {
  const auto edges = std::bit_cast<std::array<double, 9>>(cell.edges);
  positions.insert(positions.begin(), edges.begin(), edges.end());
  return bytesOf(positions);
}

}  // namespace ergodic::particles
