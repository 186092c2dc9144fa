#include "peptides/skeleton.hpp"

#include "samplers/noise.hpp"

namespace ergodic::peptides {

namespace {

constexpr size_t kMostAtoms = 1 << 13;

}  // namespace

Skeleton::Skeleton(Machine machine, const Arguments& arguments)
    : kernels(ERGODIC_TUNED(machine.instructionSet, peptideKernels)),
      atoms(arguments.numbers("charges").size()),
      stride(paddedTo(kColumnWidth, atoms)),
      movers(atoms),
      heldTorsionEnergy(arguments.number("heldTorsionEnergy")) {
  const auto& given = arguments.numbers("restPositions");
  Arguments::require(atoms > 0 && atoms <= kMostAtoms && given.size() == 3 * atoms, "restPositions");
  for (size_t atom = 0; atom < atoms; atom++)
    rest.push_back({given[3 * atom], given[3 * atom + 1], given[3 * atom + 2]});
  tabulatePairs(arguments);
  addDihedrals(arguments);
}

void Skeleton::tabulatePairs(const Arguments& arguments) {
  uint32_t rows = 0;
  for (uint32_t first = 0; first < atoms; first += kColumnWidth) {
    strips.push_back({first, rows, 0, uint32_t(std::min(first + kColumnWidth, atoms))});
    rows += strips.back().endRow;
  }
  table.resize(rows);
  const auto rowOf = [this](size_t i, size_t j) -> PairRow& { return table[strips[j / kColumnWidth].base + i]; };

  const size_t typeCount = arguments.whole("typeCount", 1, 256);
  const auto types = arguments.wholes("types", 0, typeCount - 1);
  const auto &charges = arguments.numbers("charges"), &laws = arguments.numbers("pairLaws");
  const double coulombFactor = arguments.number("coulombFactor");
  Arguments::require(types.size() == atoms && laws.size() == 3 * typeCount * typeCount, "pairLaws");
  for (size_t j = 0; j < atoms; j++)
    for (size_t i = 0, lane = j % kColumnWidth; i < j; i++) {
      const double* law = &laws[3 * (types[i] * typeCount + types[j])];
      PairRow& row = rowOf(i, j);
      row.repulsion[lane] = law[0], row.bonding[lane] = law[1], row.dispersion[lane] = law[2];
      row.charges[lane] = coulombFactor * charges[i] * charges[j];
    }

  const auto forEachListed = [&](const std::string& name, auto change) {
    const auto listed = arguments.wholes(name, 0, atoms - 1);
    for (size_t k = 0; k + 1 < listed.size(); k += 2) {
      Arguments::require(listed[k] < listed[k + 1], name);
      change(rowOf(listed[k], listed[k + 1]), listed[k + 1] % kColumnWidth);
    }
  };
  forEachListed("rigidPairs", [](PairRow& row, size_t lane) {
    row.repulsion[lane] = row.bonding[lane] = row.dispersion[lane] = row.charges[lane] = 0;
  });
  forEachListed("softenedPairs", [](PairRow& row, size_t lane) {
    if (row.bonding[lane] == 0) row.repulsion[lane] /= 2;
  });
}

void Skeleton::addDihedrals(const Arguments& arguments) {
  const auto bases = arguments.wholes("bases", 0, atoms), tips = arguments.wholes("tips", 0, atoms),
             ends = arguments.wholes("ends", 0, atoms), multiplicities = arguments.wholes("multiplicities", 2, 3);
  const auto& amplitudes = arguments.numbers("amplitudes");
  for (const auto* list : {&bases, &tips, &ends, &multiplicities})
    Arguments::require(list->size() == amplitudes.size(), "amplitudes");
  for (size_t k = 0; k < amplitudes.size(); k++) {
    Arguments::require(bases[k] < tips[k] && tips[k] + 1 < ends[k], "tips");
    Dihedral& dihedral = dihedrals.emplace_back();
    dihedral.base = uint32_t(bases[k]), dihedral.tip = uint32_t(tips[k]), dihedral.end = uint32_t(ends[k]);
    dihedral.amplitude = amplitudes[k], dihedral.multiplicity = uint32_t(multiplicities[k]);
    const uint32_t first = dihedral.tip + 1, end = dihedral.end;
    // A dihedral comes after all that move its branch.
    dihedral.parent = movers[first];
    Arguments::require(size_t(std::count(&movers[first], movers.data() + end, dihedral.parent)) == end - first, "ends");
    std::fill(&movers[first], movers.data() + end, uint32_t(k + 1));

    Vector bond;
    for (size_t axis = 0; axis < 3; axis++) bond[axis] = rest[dihedral.tip][axis] - rest[dihedral.base][axis];
    dihedral.inverseLength = 1 / std::sqrt(bond[0] * bond[0] + bond[1] * bond[1] + bond[2] * bond[2]);
    for (size_t axis = 0; axis < 3; axis++) dihedral.axis[axis] = bond[axis] * dihedral.inverseLength;

    // The atoms before the branch meet the columns of the branch, which meets the columns after it.
    for (const Strip& whole : strips) {
      const bool hasBranch = whole.atom < end && whole.endRow > first, hasLater = whole.endRow > end;
      if (hasBranch || hasLater)
        dihedral.strips.push_back({whole.atom, whole.base, hasBranch ? 0 : first, hasLater ? end : first});
    }
  }
}

void Skeleton::build(const double* angles, Conformation& conformation) const {
  auto& [position, turns, motions] = conformation;
  position.resize(3 * stride), turns.resize(dihedrals.size()), motions.resize(dihedrals.size() + 1);
  motions[0] = {{{1, 0, 0}, {0, 1, 0}, {0, 0, 1}}, {}};
  for (size_t k = 0; k < dihedrals.size(); k++) turns[k] = turnOf(angles[k]);
  for (size_t k = 0; k < dihedrals.size(); k++) {
    const Dihedral& dihedral = dihedrals[k];
    motions[k + 1] = composed(motions[dihedral.parent], rotationAbout(rest[dihedral.tip], dihedral.axis, turns[k]));
  }
  for (size_t atom = 0; atom < atoms; atom++) {
    const Vector at = moved(motions[movers[atom]], rest[atom]);
    for (size_t axis = 0; axis < 3; axis++) position[axis * stride + atom] = at[axis];
  }
}

double Skeleton::torsionEnergy(const Conformation& conformation) const {
  double total = heldTorsionEnergy;
  for (size_t k = 0; k < dihedrals.size(); k++) total += dihedrals[k].energyAt(conformation.turns[k]);
  return total;
}

// An axis that is too long by ε stretches the branch, which the next turn would multiply. So one step of Newton's
// method brings its length back to 1.
Vector Skeleton::axisOf(const Conformation& conformation, const Dihedral& dihedral) const {
  const Vector base = positionOf(conformation, dihedral.base), tip = positionOf(conformation, dihedral.tip);
  Vector axis;
  for (size_t k = 0; k < 3; k++) axis[k] = (tip[k] - base[k]) * dihedral.inverseLength;
  const double mend = 1.5 - (axis[0] * axis[0] + axis[1] * axis[1] + axis[2] * axis[2]) / 2;
  return {mend * axis[0], mend * axis[1], mend * axis[2]};
}

}  // namespace ergodic::peptides
