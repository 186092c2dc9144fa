#include "molecules/local_ions.hpp"

#include <numbers>

#include "molecules/by_id.hpp"
#include "particles/walkers/metropolis_walker.hpp"

namespace ergodic::molecules {

using namespace particles;

namespace {

constexpr size_t kPairMembers = 8, kWidestVector = 16;

}  // namespace

// The direct sum reaches half across the cell, which costs no more than a shorter one and leaves the fewest waves.
LocalIons::LocalIons(const AtomsModel& model, bool)
    : LocalPotential(model),
      kernels(ERGODIC_TUNED(model.machine.instructionSet, molecularKernels).ions),
      rows(numbersOf(description, "term0.rows", kPairMembers * kinds * kinds)),
      charges(numbersOf(description, "term0.charges", composition.count())),
      chargeTotals(charges),
      firstCell(model.cell),
      isTuned(!description.flag("double") && model.machine.instructionSet != InstructionSet::Plain) {
  for (size_t k = kPairMembers - 1; k < rows.size(); k += kPairMembers)
    shortCutoff = std::max(shortCutoff, std::sqrt(rows[k]));
  double half = INFINITY;
  for (int edge = 0; edge < 3; edge++) half = std::min(half, 0.5 / firstCell.reciprocal(edge).length());
  const double tolerance = description.number("term0.tolerance"), alpha = screeningReach(tolerance) / half;
  firstScreening = screeningOf(alpha, half, false);
  listWaves(alpha * std::sqrt(-portableLog(tolerance)) / PI);
}

Vector3 LocalIons::waveOf(const Cell& cell, const WaveRun& run, uint32_t lane) const {
  return cell.reciprocal(0) * (int(run.x) - highest[0]) + cell.reciprocal(1) * (int(run.y) - highest[1]) +
         cell.reciprocal(2) * (int(run.z + lane) - highest[2]);
}

// Of two opposite waves, one is listed. A run may go on beyond the largest, which only adds accuracy.
void LocalIons::listWaves(double largest) {
  for (size_t edge = 0; edge < 3; edge++) highest[edge] = int(largest * firstCell.edges[edge].length());
  const auto [midX, midY, midZ] = std::bit_cast<std::array<uint32_t, 3>>(highest);
  for (uint32_t x = midX; x <= 2 * midX; x++)
    for (uint32_t y = x == midX ? midY : 0; y <= 2 * midY; y++)
      for (uint32_t z = x == midX && y == midY ? midZ + 1 : 0; z <= 2 * midZ; z++)
        if (waveOf(firstCell, {x, y, z}, 0).length() <= largest) runs.push_back({x, y, z}), z += kWavesPerRun - 1;
  weights.resize(kWavesPerRun * runs.size()), virialFactors.resize(weights.size());
  for (Phases* tables : {&fromPhases, &toPhases})
    for (size_t k = 0; k < 6; k++) (*tables)[k].resize(2 * size_t(highest[k % 3]) + kWavesPerRun);
}

// The screening widens with the edge that has grown most, so the listed waves always suffice.
double LocalIons::fit(const Cell& cell) {
  areSlotsKnown = false;
  if (cell.edges == fitted.edges) return screening.cutoff;
  fitted = cell;
  double growth = shortCutoff / firstScreening.cutoff;
  for (size_t edge = 0; edge < 3; edge++)
    growth = std::max(growth, cell.edges[edge].length() / firstCell.edges[edge].length());
  screening = stretched(firstScreening, growth);
  const double rate = PI * PI / (screening.alpha * screening.alpha), perVolume = 1 / (PI * cell.volume());
  const Vector3 along = cell.reciprocal(2);
  for (size_t run = 0; run < runs.size(); run++) {
    Vector3 wave = waveOf(cell, runs[run], 0);
    for (size_t k = kWavesPerRun * run; k < kWavesPerRun * (run + 1); k++, wave = wave + along) {
      const double squared = wave.dot(wave);
      weights[k] = portableExp(-std::min(rate * squared, 200.0)) * perVolume / squared;
      virialFactors[k] = 1 - 2 * rate * squared;
    }
  }
  return screening.cutoff;
}

PhaseTables LocalIons::phasesAt(const Fractions& at, Phases& tables) const {
  PhaseTables view;
  for (size_t edge = 0; edge < 3; edge++) {
    double *cosines = tables[edge].data() + highest[edge], *sines = tables[3 + edge].data() + highest[edge];
    const double angle = 2 * PI * 0x1p-32 * int32_t(at[edge]), cosine = std::cos(angle), sine = std::sin(angle);
    cosines[0] = 1, sines[0] = 0;
    Phase now{1, 0};
    for (int n = 1; n < highest[edge] + (edge == 2 ? int(kWavesPerRun) : 1); n++) {
      now = {now.cosine * cosine - now.sine * sine, now.cosine * sine + now.sine * cosine};
      cosines[n] = now.cosine, sines[n] = now.sine;
      if (n <= highest[edge]) cosines[-n] = now.cosine, sines[-n] = -now.sine;
    }
    view.cosines[edge] = tables[edge].data(), view.sines[edge] = tables[3 + edge].data();
  }
  return view;
}

void LocalIons::describeSlots(const Arrangement& atoms) {
  const size_t count = composition.count(), stride = count + kWidestVector;
  partners.resize(kinds * (kPairMembers + 1) * stride);
  std::vector<double> chargeOfKind(kinds);
  for (uint32_t atom = 0; atom < count; atom++) chargeOfKind[kindOf(atom)] = charges[atom];
  for (size_t kind = 0; kind < kinds; kind++)
    for (uint32_t slot = 0; slot < count; slot++) {
      const size_t other = kindOf(atoms.atomInSlot(slot));
      float* own = &partners[kind * (kPairMembers + 1) * stride + slot];
      for (size_t k = 0; k < kPairMembers; k++)
        own[k * stride] = float(rows[kPairMembers * (kind * kinds + other) + k]);
      own[kPairMembers * stride] = float(chargeOfKind[kind] * chargeOfKind[other]);
    }
  areSlotsKnown = true;
}

Totals LocalIons::around(Arrangement& atoms, uint32_t atom, const Fractions& at, bool withVirial) {
  double sums[2] = {};
  if (isTuned) {
    if (!areSlotsKnown) describeSlots(atoms);
    const size_t stride = composition.count() + kWidestVector;
    const float* own = &partners[kindOf(atom) * (kPairMembers + 1) * stride];
    atoms.forScans(atom, [&](const Scan& scan, const Vector3&) {
      kernels.around(scan, {&screening, own + kPairMembers * stride, own, stride}, at.data(), withVirial, sums);
    });
    neighbors.clear();
    atoms.listOwnImages(atom, neighbors);
  } else {
    atoms.listNeighbors(atom, at, neighbors);
  }
  for (const Neighbor& other : neighbors) {
    const double r = std::sqrt(other.squared), x = screening.alpha * r, product = charges[atom] * charges[other.atom];
    const PairEnergy core = buckinghamAt(&rows[kPairMembers * (kindOf(atom) * kinds + kindOf(other.atom))], r);
    const double coulomb = product * std::erfc(x) / r;
    sums[0] += core.energy + coulomb;
    sums[1] +=
        coulomb + 2 * std::numbers::inv_sqrtpi * screening.alpha * product * portableExp(-x * x) - r * core.slope;
  }
  return {sums[0], sums[1]};
}

Totals LocalIons::total(Arrangement& atoms, Memory& memory) {
  const Sums correction = chargeTotals.correction(screening.alpha, atoms.cell.volume());
  Totals sums{correction.energy, 3 * correction.virial[0]};
  memory.assign(2 * weights.size(), 0);
  for (uint32_t atom = 0; atom < composition.count(); atom++) {
    const Totals direct = around(atoms, atom, atoms.fractions[atom], true);
    sums.energy += direct.energy / 2, sums.virial += direct.virial / 2;
    kernels.addWaves({runs.data(), runs.size(), weights.data()}, phasesAt(atoms.fractions[atom], toPhases),
                     charges[atom], memory.data());
  }
  for (size_t k = 0; k < weights.size(); k++) {
    const double* factor = &memory[k + k / kWavesPerRun * kWavesPerRun];
    const double energy = weights[k] * (factor[0] * factor[0] + factor[kWavesPerRun] * factor[kWavesPerRun]);
    sums.energy += energy, sums.virial += energy * virialFactors[k];
  }
  return sums;
}

double LocalIons::change(Arrangement& atoms, const Memory& memory, uint32_t atom, const Fractions& to) {
  Archive::require(memory.size() == 2 * weights.size());
  moved.resize(memory.size());
  const Fractions& from = atoms.fractions[atom];
  const double after = around(atoms, atom, to, false).energy, before = around(atoms, atom, from, false).energy;
  return after - before +
         kernels.moveWaves({runs.data(), runs.size(), weights.data()}, phasesAt(from, fromPhases),
                           phasesAt(to, toPhases), charges[atom], memory.data(), moved.data());
}

}  // namespace ergodic::molecules

namespace ergodic::particles {

std::unique_ptr<Pack> newIonWalker(const AtomWalkers& model, Key key) {
  return std::make_unique<MetropolisWalker<molecules::LocalIons>>(model, key);
}

}  // namespace ergodic::particles
