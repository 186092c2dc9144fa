#include "particles/neighborhood.hpp"

#include <algorithm>
#include <numeric>

namespace ergodic::particles {

Neighborhood::Neighborhood(const Toolkit& kit, Atoms& source, double range, double margin, ListKinds wanted)
    : toolkit(kit), atoms(source), cutoff(range), skin(margin), kinds(wanted) {
  Arguments::require(cutoff > 0 && skin >= 0, "cutoff");
}

void Neighborhood::rebuild() {
  atoms.wrap(toolkit.pool);
  build();
}

void Neighborhood::build() {
  grid.sort(toolkit.pool, atoms, cutoff + skin);
  domains.resize(grid.blocks.size());
  toolkit.pool.forEach(domains.size(), 1e-7 * double(atoms.places), [this](size_t index) {
    domains[index].build(toolkit, atoms, grid, grid.blocks[index], cutoff + skin, kinds);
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

// An unlisted pair was at least cutoff + skin apart. Stretching shortens that by the smallest factor
// at most, and each atom's own move by its length.
void Neighborhood::update(double largestSquaredMove) {
  if (2 * std::sqrt(largestSquaredMove) > std::ranges::min(stretchSinceBuild) * (cutoff + skin) - cutoff) rebuild();
}

void Neighborhood::transfer(Archive& archive) {
  Cell cell = atoms.cell, built = cellAtBuild;
  Vector3 stretched = stretchSinceBuild;
  for (Cell* each : {&cell, &built}) archive.bytes(each->edges.data(), sizeof each->edges);
  archive.bytes(stretched.data(), sizeof stretched);
  archive.bytes(atoms.imageOf.data(), atoms.imageOf.size() * sizeof atoms.imageOf[0]);
  const auto transferColumns = [&](const Columns& saved, Columns& loaded) {
    auto values = archive.loading() ? std::vector<double>(3 * atoms.composition.count()) : atoms.byId(saved);
    archive.fixedList(values);
    if (archive.loading()) atoms.setById(loaded, values);
  };
  transferColumns(atoms.reference, atoms.position);
  if (archive.loading()) {
    atoms.cell.edges = built.edges;
    build();
    atoms.cell = cell;
    stretch({1, 1, 1});
    stretchSinceBuild = stretched;
  }
  transferColumns(atoms.position, atoms.position);
  transferColumns(atoms.velocity, atoms.velocity);
}

}  // namespace ergodic::particles
