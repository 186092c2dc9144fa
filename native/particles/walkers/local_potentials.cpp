#include "particles/walkers/local_potentials.hpp"

#include <algorithm>

namespace ergodic::particles {

LocalPotential::LocalPotential(const AtomsModel& model)
    : description(model.description),
      composition(model.composition),
      kinds(size_t(model.kinds)),
      givenCutoff(description.number("term0.cutoff")) {}

const std::vector<double>& LocalPotential::tableOf(const char* name, size_t multipleOf) const {
  const auto& table = description.numbers(std::string("term0.") + name);
  Arguments::require(!table.empty() && table.size() % multipleOf == 0, name);
  return table;
}

LocalPairs::LocalPairs(const AtomsModel& model, bool followsCell)
    : LocalPotential(model),
      isLennardJones(termKindOf(description, "term0.") == TermKind::LennardJones),
      firstVolume(followsCell ? model.cell.volume() : 0) {
  if (isLennardJones) rows = tableOf("rows", 8 * kinds * kinds);
  else core = softCoreOf(description, "term0.");
  isSimple = isLennardJones && kinds == 1 && rows[4] == 0 && !description.flag("double") &&
             model.machine.instructionSet != InstructionSet::Plain;
}

// The tail's energy and virial are a − b and 4a − 2b over the volume, with a ∝ cutoff^−9 and b ∝ cutoff^−3.
double LocalPairs::fit(const Cell& cell) {
  if (!isLennardJones) return givenCutoff;
  const double volume = cell.volume(), growth = firstVolume > 0 ? volume / firstVolume : 1;
  const double cutoff = givenCutoff * std::cbrt(growth), energy = description.number("term0.tailEnergy");
  const double first = description.number("term0.tailVirial") / 2 - energy;
  const double a = first / (growth * growth * growth), b = (first - energy) / growth;
  tail = {(a - b) / volume, 3 * (4 * a - 2 * b) / volume};
  for (size_t k = 0; k < rows.size() && firstVolume > 0; k += 8) {
    double* row = &rows[k];
    const double repulsion = row[0] / std::pow(cutoff, 12), attraction = row[1] / std::pow(cutoff, 6);
    row[2] = cutoff * cutoff;
    if (row[4] != 0) row[4] = (12 * repulsion - 6 * attraction) / cutoff;
    if (row[3] != 0) row[3] = repulsion - attraction + row[4] * cutoff;
  }
  simple = {float(rows[0]), float(rows[1]), float(rows[2]), float(rows[3])};
  return cutoff;
}

Totals LocalPairs::sumOverNeighbors(uint32_t atom) const {
  Totals sums;
  for (const Neighbor& other : neighbors) {
    if (isLennardJones) {
      const double* row = &rows[8 * (kindOf(atom) * kinds + kindOf(other.atom))];
      if (other.squared >= row[2]) continue;
      const double power = 1 / (other.squared * other.squared * other.squared);
      const double linear = row[4] == 0 ? 0 : row[4] * std::sqrt(other.squared);
      sums.energy += (row[0] * power - row[1]) * power + linear - row[3];
      sums.virial += (12 * row[0] * power - 6 * row[1]) * power - linear;
    } else {
      const double s = other.squared / (core.width * core.width), bell = portableExp(-s);
      const double gap = core.isLogarithmic ? std::max(1 - bell, SMALLEST_GAP) : 1;
      sums.energy += core.height * (core.isLogarithmic ? -portableLog(gap) : bell);
      sums.virial += 2 * core.height * s * bell / gap;
    }
  }
  return sums;
}

Totals LocalPairs::total(Arrangement& atoms, Memory&) {
  double twice[2] = {};
  for (uint32_t atom = 0; atom < composition.count(); atom++) {
    if (isSimple) {
      atoms.forScans(atom, [&](const Scan& scan, const Vector3&) {
        atoms.kernels->lennardJonesAround(scan, simple, atoms.fractions[atom].data(), twice);
      });
      neighbors.clear();
      atoms.listOwnImages(atom, neighbors);
    } else {
      atoms.listNeighbors(atom, atoms.fractions[atom], neighbors);
    }
    const Totals listed = sumOverNeighbors(atom);
    twice[0] += listed.energy, twice[1] += listed.virial;
  }
  return {twice[0] / 2 + tail.energy, twice[1] / 2 + tail.virial};
}

double LocalPairs::change(Arrangement& atoms, const Memory&, uint32_t atom, const Fractions& to) {
  double sum = 0;
  if (isSimple) {
    atoms.forScans(atom, [&](const Scan& scan, const Vector3&) {
      sum += atoms.kernels->lennardJonesChange(scan, simple, atoms.fractions[atom].data(), to.data());
    });
    return sum;
  }
  atoms.listNeighbors(atom, to, neighbors);
  sum = sumOverNeighbors(atom).energy;
  atoms.listNeighbors(atom, atoms.fractions[atom], neighbors);
  return sum - sumOverNeighbors(atom).energy;
}

LocalEam::LocalEam(const AtomsModel& model, bool)
    : LocalPotential(model),
      rows(tableOf("rows", 8 * kinds * kinds)),
      embedding(tableOf("embeddingRows", 4 * kinds)),
      intervals(rows.size() / (8 * kinds * kinds)),
      embeddingIntervals(embedding.size() / (4 * kinds)),
      inverseStep(1 / description.number("term0.distanceStep")),
      inverseDensityStep(1 / description.number("term0.densityStep")),
      isOverRoot(description.flag("term0.embedsRoot")),
      gains(composition.count()),
      isTouched(composition.count()) {
  Arguments::require(inverseStep > 0 && inverseDensityStep > 0, "term0.distanceStep");
}

// Function 0 is the density that `other` gives `atom`, and function 1 is r × φ.
LocalEam::Tabulated LocalEam::pairFunction(uint32_t atom, uint32_t other, int function, double distance) const {
  const double steps = std::min(distance * inverseStep, double(intervals));
  const auto interval = std::min(size_t(int64_t(steps)), intervals - 1);
  const double t = steps - double(interval),
               *c = &rows[8 * ((kindOf(atom) * kinds + kindOf(other)) * intervals + interval) + size_t(4 * function)];
  return {((c[0] * t + c[1]) * t + c[2]) * t + c[3], ((3 * c[0] * t + 2 * c[1]) * t + c[2]) * inverseStep};
}

// Above its table F goes on as a straight line, and below it as the first cubic.
LocalEam::Tabulated LocalEam::embed(uint32_t atom, double density) const {
  const double scaled = density * inverseDensityStep, last = double(embeddingIntervals);
  const double steps = isOverRoot ? std::sqrt(std::max(scaled, 1e-30)) : scaled;
  const auto interval = size_t(int64_t(std::min(last - 1, std::max(0.0, steps))));
  const double t = std::min(steps - double(interval), 1.0),
               *c = &embedding[4 * (kindOf(atom) * embeddingIntervals + interval)];
  const double slope = (3 * c[0] * t + 2 * c[1]) * t + c[2];
  return {((c[0] * t + c[1]) * t + c[2]) * t + c[3] + slope * std::max(steps - last, 0.0),
          slope * (isOverRoot ? inverseDensityStep / (2 * steps) : inverseDensityStep)};
}

Totals LocalEam::total(Arrangement& atoms, Memory& memory) {
  Totals sums;
  memory.assign(composition.count(), 0);
  for (uint32_t atom = 0; atom < composition.count(); atom++) {
    atoms.listNeighbors(atom, atoms.fractions[atom], neighbors);
    double densityRate = 0;
    for (const Neighbor& other : neighbors) {
      const double r = std::sqrt(other.squared);
      const Tabulated density = pairFunction(atom, other.atom, 0, r), pair = pairFunction(atom, other.atom, 1, r);
      memory[atom] += density.value, densityRate += r * density.slope;
      sums.energy += pair.value / r / 2, sums.virial -= (pair.slope - pair.value / r) / 2;
    }
    const Tabulated own = embed(atom, memory[atom]);
    sums.energy += own.value, sums.virial -= own.slope * densityRate;
    sums.hasExtrapolated |= !isOverRoot && memory[atom] * inverseDensityStep > double(embeddingIntervals);
  }
  return sums;
}

double LocalEam::change(Arrangement& atoms, const Memory& memory, uint32_t atom, const Fractions& to) {
  for (const uint32_t each : touched) gains[each] = 0, isTouched[each] = 0;
  touched.assign(1, atom);
  double sum = 0;
  for (const double sign : {-1.0, 1.0}) {
    atoms.listNeighbors(atom, sign < 0 ? atoms.fractions[atom] : to, neighbors);
    for (const Neighbor& other : neighbors) {
      if (other.atom == atom) continue;
      const double r = std::sqrt(other.squared);
      sum += sign * pairFunction(atom, other.atom, 1, r).value / r;
      gains[atom] += sign * pairFunction(atom, other.atom, 0, r).value;
      gains[other.atom] += sign * pairFunction(other.atom, atom, 0, r).value;
      if (!std::exchange(isTouched[other.atom], 1)) touched.push_back(other.atom);
    }
  }
  for (const uint32_t each : touched)
    sum += embed(each, memory[each] + gains[each]).value - embed(each, memory[each]).value;
  return sum;
}

void LocalEam::accept(Memory& memory) {
  for (const uint32_t each : touched) memory[each] += gains[each];
}

LocalStillingerWeber::LocalStillingerWeber(const AtomsModel& model, bool)
    : LocalPotential(model),
      pairRows(tableOf("pairRows", 8 * kinds * kinds)),
      tripletRows(tableOf("tripletRows", 4 * kinds * kinds * kinds)),
      classicPowers(description.flag("term0.classicPowers")) {}

Totals LocalStillingerWeber::centeredOn(Arrangement& atoms, uint32_t atom) {
  Totals sums;
  atoms.listNeighbors(atom, atoms.fractions[atom], neighbors);
  bonds.clear();
  const size_t own = kindOf(atom) * kinds;
  for (const Neighbor& other : neighbors) {
    const double r = std::sqrt(other.squared), *pair = &pairRows[8 * (own + kindOf(other.atom))], gap = r - pair[1];
    if (other.squared >= pair[0] || gap >= 0) continue;
    const double repulsion = pair[4] / (classicPowers ? other.squared * other.squared : std::pow(r, pair[6])),
                 attraction = classicPowers ? pair[5] : pair[5] / std::pow(r, pair[7]), inverse = 1 / gap;
    const double half = portableExp(pair[2] * inverse) / 2, pull = r * inverse * inverse;
    sums.energy += (repulsion - attraction) * half;
    sums.virial += (pair[6] * repulsion - pair[7] * attraction + (repulsion - attraction) * pair[2] * pull) * half;
    // Far below the smallest number that matters, and far above those that are slow.
    bonds.push_back({kindOf(other.atom), other.separation * (1 / r), portableExp(std::max(pair[3] * inverse, -200.0)),
                     -pair[3] * pull});
  }
  for (const Bond& a : bonds)
    for (const Bond& b : bonds) {
      if (&a == &b) continue;
      const double* triplet = &tripletRows[4 * ((own + a.kind) * kinds + b.kind)];
      const double deviation = a.direction.dot(b.direction) - triplet[1];
      const double half = triplet[0] * a.decay * b.decay * deviation * deviation / 2;
      sums.energy += half, sums.virial -= half * (a.decayRate + b.decayRate);
    }
  return sums;
}

Totals LocalStillingerWeber::total(Arrangement& atoms, Memory& memory) {
  Totals sums;
  memory.clear();
  for (uint32_t atom = 0; atom < composition.count(); atom++) {
    const Totals own = centeredOn(atoms, atom);
    memory.push_back(own.energy);
    sums.energy += own.energy, sums.virial += own.virial;
  }
  return sums;
}

double LocalStillingerWeber::change(Arrangement& atoms, const Memory& memory, uint32_t atom, const Fractions& to) {
  const Fractions from = atoms.fractions[atom];
  touched.assign(1, atom);
  for (const Fractions& at : {from, to}) {
    atoms.listNeighbors(atom, at, neighbors);
    for (const Neighbor& other : neighbors)
      if (std::ranges::find(touched, other.atom) == touched.end()) touched.push_back(other.atom);
  }
  atoms.move(atom, to);
  energies.clear();
  double sum = 0;
  for (const uint32_t each : touched) sum += energies.emplace_back(centeredOn(atoms, each).energy) - memory[each];
  atoms.move(atom, from);
  return sum;
}

void LocalStillingerWeber::accept(Memory& memory) const {
  for (size_t k = 0; k < touched.size(); k++) memory[touched[k]] = energies[k];
}

}  // namespace ergodic::particles
