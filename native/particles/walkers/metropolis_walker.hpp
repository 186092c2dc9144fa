// A sweep tries to move each atom once, in the order of their ids, and then the cell if it is free.
#pragma once

#include "particles/faults.hpp"
#include "particles/start.hpp"
#include "particles/walkers/atom_walkers.hpp"
#include "particles/walkers/bragg_order.hpp"
#include "particles/walkers/local_potentials.hpp"

namespace ergodic::particles {

// The running sum of the changes is replaced by a fresh total this often, and after any this large in k_B T.
constexpr uint64_t kSweepsPerTotal = 32;
constexpr double kLargeChange = 1000;

template <class Potential> class MetropolisWalker : public Pack {
public:
  MetropolisWalker(const AtomWalkers& source, Key noiseKey)
      : model(source),
        key(noiseKey),
        count(uint32_t(source.atoms->composition.count())),
        atoms(source.machine.instructionSet, count),
        potential(*source.atoms, source.cutoffFollowsCell),
        order(source.waves) {
    atoms.cell = source.atoms->cell;
  }

  void start(Start) override {
    const Configuration configuration = startingConfiguration(*model.atoms, key);
    atoms.place(configuration.cell, configuration.positions);
    order.recount(atoms.fractions);
    x = freshX(memory);
    if (!std::isfinite(x))
      throw Refusal("invalid-job", "The starting energy is not finite. Check model.structure for atoms that overlap.");
  }

  Acceptance sweep(const Course& course, const Ensemble* ensemble, uint64_t first, uint64_t sweeps) override {
    Acceptance acceptance;
    for (uint64_t time = first; time < first + sweeps; time++) {
      Romu noise = seedRomu(draw(key, kForSweep, time, 0, 0), 0);
      Judge judge(course, *ensemble, x, y());
      if (moveAtoms(judge, noise, acceptance) || time % kSweepsPerTotal == 0)
        judge.now = pointAt(course, freshX(memory), judge.now.y);
      if (model.cellMotion != kFixedCell) moveCell(judge, noise, time, acceptance);
      x = judge.now.x;
    }
    return acceptance;
  }

  Point point(uint32_t, const Course& course) const override { return pointAt(course, x, y()); }

  void read(double* readings) override {
    const Totals now = total(spare);
    readArrangement(*model.atoms, model.structure, atoms.cell,
                    model.structure.bins > 0 ? atoms.positions() : std::vector<double>(), now.virial, readings);
    readings[kKineticEnergy] = 0, readings[kConcerns] = now.hasExtrapolated;
    if (model.cage) readings[model.readingCount - 1] = model.cage->touchingShare(atoms.fractions);
  }

  void copy(uint32_t, Pack& source, uint32_t) override {
    const auto& other = static_cast<MetropolisWalker&>(source);
    atoms.cell = other.atoms.cell, atoms.fractions = other.atoms.fractions, memory = other.memory, x = other.x;
    order = other.order;
  }

  std::vector<int8_t> state(uint32_t) override { return AtomWalkers::stateOf(atoms.cell, atoms.positions()); }

  void transfer(Archive& archive) override {
    archive.bytes(atoms.cell.edges.data(), sizeof atoms.cell.edges);
    archive.bytes(atoms.fractions.data(), count * sizeof(Fractions));
    order.recount(atoms.fractions);
    archive.numbers(x);
    archive.list(memory);
    Archive::require(faultOfCell() == kSound);
    if (!archive.loading() || std::is_same_v<Potential, LocalPairs>) return;
    total(spare);
    Archive::require(memory.size() == spare.size());
  }

private:
  Fault faultOfCell() const {
    return cellFault(atoms.cell.box(), model.atoms->cell.volume(), count, model.atoms->length);
  }

  Totals total(Memory& into) {
    atoms.sort(potential.fit(atoms.cell), 0);
    return potential.total(atoms, into);
  }

  double freshX(Memory& into) { return total(into).energy / model.boltzmann + model.heldField * atoms.cell.volume(); }
  double y() const { return order.exists() ? order.now() : atoms.cell.volume(); }

  // True if a change was so large that its rounding matters.
  bool moveAtoms(Judge& judge, Romu& noise, Acceptance& acceptance) {
    const double step = judge.ensemble.step, perEnergy = 1 / model.boltzmann;
    atoms.sort(potential.fit(atoms.cell), step);
    double reach[3], largest = 0;
    for (int edge = 0; edge < 3; edge++) reach[edge] = std::min(step / atoms.widths[edge], 0.5) * 0x1p32;
    for (uint32_t atom = 0; atom < count; atom++) {
      if (atom % 1024 == 0) model.machine.pool.gate();
      Fractions to = atoms.fractions[atom];
      for (int edge = 0; edge < 3; edge++) to[edge] += uint32_t(int64_t(centered(nextOf(&noise)) * reach[edge]));
      if (model.cage && !model.cage->allows(atoms.fractions, atom, to)) {
        judge.refuse();
        continue;
      }
      const double change = potential.change(atoms, memory, atom, to) * perEnergy;
      const double trialY = order.exists() ? order.after(atoms.fractions[atom], to) : judge.now.y;
      if (!judge.accepts(judge.now.x + change, trialY, nextOf(&noise))) continue;
      order.accept();
      atoms.move(atom, to);
      potential.accept(memory);
      acceptance.accepted++;
      largest = std::max(largest, std::abs(change));
      if (!swampsSum(change, judge.now.x, count / model.steps.beta)) continue;
      judge.now = pointAt(judge.course, freshX(memory), judge.now.y);
      atoms.sort(potential.fit(atoms.cell), step);
    }
    acceptance.moves += count;
    return largest * model.steps.beta > kLargeChange;
  }

  // Steps are uniform in ln V, so the Jacobian is V^(N + 1).
  void moveCell(Judge& judge, Romu& noise, uint64_t time, Acceptance& acceptance) {
    const Cell before = atoms.cell;
    const double logGrowth = centered(nextOf(&noise)) * judge.ensemble.volumeStep;
    Vector3 factors{1, 1, 1};
    if (model.cellMotion == kIsotropic) factors = factors * portableExp(logGrowth / 3);
    else factors[model.cellMotion == kAlongZ ? 2 : uint64_t{nextOf(&noise)} * 3 >> 32] = portableExp(logGrowth);
    atoms.cell.stretch(factors);
    acceptance.volumeMoves++;
    if (!judge.accepts(freshX(spare), y(), nextOf(&noise), (count + 1.0) * logGrowth)) {
      atoms.cell = before;
      return;
    }
    std::swap(memory, spare);
    acceptance.volumeAccepted++;
    requireSound(faultOfCell(), time);
    if (model.cellMotion == kPerAxis && hasLostShape(atoms.cell.box(), model.atoms->cell.box()))
      requireSound(kCellLostShape, time);
  }

  const AtomWalkers& model;
  const Key key;
  const uint32_t count;
  Arrangement atoms;
  Potential potential;
  BraggOrder order;
  Memory memory, spare;
  double x = 0;
};

// From native/molecules.
std::unique_ptr<Pack> newIonWalker(const AtomWalkers& model, Key key);

}  // namespace ergodic::particles
