#include "particles/neighborhood.hpp"

#include <algorithm>
#include <numeric>

#include "particles/snapshot.hpp"

namespace ergodic::particles {

Neighborhood::Neighborhood(const Toolkit& kit, Atoms& source, ListRanges wanted, double margin)
    : toolkit(kit),
      atoms(source),
      ranges(wanted),
      cutoff(std::max(wanted.clusterPairs, wanted.atomRows)),
      skin(margin) {
  Arguments::require(cutoff >= 0 && skin >= 0 && cutoff + skin > 0, "cutoff");
}

void Neighborhood::rebuild() {
  atoms.wrap(toolkit.pool);
  build();
}

void Neighborhood::build() {
  grid.sort(toolkit.pool, atoms, cutoff + skin);
  domains.resize(grid.blocks.size());
  toolkit.pool.forEach(domains.size(), 1e-7 * double(atoms.places), [this](size_t index) {
    domains[index].build(toolkit, atoms, grid, grid.blocks[index], ranges, skin);
  });

  slotCount = 0;
  firstSource.assign(atoms.places / kClusterAtoms + 2, 0);
  for (Domain& domain : domains) {
    widestDomain = std::max(widestDomain, domain.diagonal);
    domain.firstSlot = slotCount;
    slotCount += domain.slots.size();
    for (const Slot& slot : domain.slots) firstSource[slot.cluster + 2]++;
  }
  Arguments::require(slotCount < UINT32_MAX, "cutoff");
  std::partial_sum(firstSource.begin(), firstSource.end(), firstSource.begin());
  sources.resize(slotCount);
  uint32_t next = 0;
  for (const Domain& domain : domains)
    for (const Slot& slot : domain.slots) sources[firstSource[slot.cluster + 1]++] = next++;

  cellAtBuild = atoms.cell;
  stretchSinceBuild = {1, 1, 1};
  builds++;
}

void Neighborhood::stretch(const Vector3& factors) {
  atoms.cell.stretch(factors);
  for (int axis = 0; axis < 3; axis++) stretchSinceBuild[axis] *= factors[axis];
  for (Domain& domain : domains) domain.updateShifts(atoms.cell);
}

void Neighborhood::update(double largestSquaredMove) {
  const auto isOutgrown = [&](double range) {
    return std::sqrt(largestSquaredMove) > allowedMove(stretchSinceBuild.data(), range > 0 ? range : cutoff, skin);
  };
  if (isOutgrown(ranges.clusterPairs) || isOutgrown(ranges.atomRows)) rebuild();
}

void Neighborhood::transfer(Archive& archive) {
  const auto transferColumns = [&](const Columns& saved, Columns& loaded) {
    auto values = archive.loading() ? std::vector<double>(3 * atoms.composition.count()) : atoms.byId(saved);
    archive.fixedList(values);
    if (archive.loading()) atoms.setById(loaded, values);
  };
  Cell cell = atoms.cell;
  const bool hasListMemory = transferCell(archive, cell, true);
  ListMemory memory{archive.loading() ? cell : cellAtBuild, stretchSinceBuild};
  if (hasListMemory) {
    transferListMemory(archive, memory, atoms.imageOf);
    transferColumns(atoms.reference, atoms.position);
  }
  if (archive.loading() && hasListMemory) {
    atoms.cell = memory.cellAtBuild;
    build();
    atoms.cell = cell;
    stretch({1, 1, 1});
    stretchSinceBuild = memory.stretchSinceBuild;
  }
  transferColumns(atoms.position, atoms.position);
  transferColumns(atoms.velocity, atoms.velocity);
  if (hasListMemory) return;
  atoms.cell = cell;
  std::ranges::fill(atoms.imageOf, std::array<int32_t, 3>{});
  rebuild();
}

}  // namespace ergodic::particles
