// Ions as single-atom moves need them; particles/walkers/local_potentials.hpp says what each function does. The waves
// are summed one by one, and the memory holds their structure factors, which a move changes by one term each.
#pragma once

#include "molecules/splitting.hpp"
#include "particles/walkers/local_potentials.hpp"

namespace ergodic::molecules {

class LocalIons : particles::LocalPotential {
public:
  using Arrangement = particles::Arrangement;
  using Memory = particles::Memory;

  LocalIons(const particles::AtomsModel& model, bool);
  double fit(const particles::Cell& cell);
  particles::Totals total(Arrangement& atoms, Memory& memory);
  double change(Arrangement& atoms, const Memory& memory, uint32_t atom, const particles::Fractions& to);
  void accept(Memory& memory) { std::swap(memory, moved); }

private:
  using Phases = std::array<std::vector<double>, 6>;

  void listWaves(double largest);
  Vector3 waveOf(const particles::Cell& cell, const WaveRun& run, uint32_t lane) const;
  PhaseTables phasesAt(const particles::Fractions& at, Phases& tables) const;
  void describeSlots(const Arrangement& atoms);
  particles::Totals around(Arrangement& atoms, uint32_t atom, const particles::Fractions& at, bool withVirial);

  const IonKernels& kernels;
  const std::vector<double>&rows, &charges;
  const ChargeTotals chargeTotals;
  const particles::Cell firstCell;
  const bool isTuned;
  double shortCutoff = 0;
  Screening firstScreening{}, screening{};
  // The cell that the screening and the weights are for.
  particles::Cell fitted{};

  // Along each edge, waves have numbers from −highest to highest.
  std::array<int, 3> highest{};
  std::vector<WaveRun> runs;
  // By wave; the second is what its energy is multiplied by in Σ r·f.
  std::vector<double> weights, virialFactors, moved;
  Phases fromPhases, toPhases;

  // For each kind of moving ion: the members of its pairs, and then the products of the charges, by slot.
  std::vector<float> partners;
  bool areSlotsKnown = false;
};

}  // namespace ergodic::molecules
