// Potentials as single-atom moves need them. Each has:
//
//   fit(cell)                        adapts to the cell, and returns its cutoff
//   total(atoms, memory)             the energy and Σ r·f; refills what it remembers about each atom
//   change(atoms, memory, atom, to)  what a move would add to the energy
//   accept(memory)                   takes on the last of those
//
// Their tables are those of particles/kernels.hpp.
#pragma once

#include "particles/atoms_model.hpp"
#include "particles/walkers/arrangement.hpp"

namespace ergodic::particles {

struct Totals {
  double energy = 0, virial = 0;
  bool hasExtrapolated = false;
};

using Memory = std::vector<double>;

class LocalPotential {
protected:
  explicit LocalPotential(const AtomsModel& model);
  const std::vector<double>& tableOf(const char* name, size_t multipleOf) const;
  size_t kindOf(uint32_t atom) const { return size_t(composition.speciesKind[composition.speciesOf[atom]]); }

  const Arguments& description;
  const Composition& composition;
  const size_t kinds;
  const double givenCutoff;
  std::vector<Neighbor> neighbors;
};

class LocalPairs : LocalPotential {
public:
  // With `followsCell`, the cutoff grows with the cell's edges.
  LocalPairs(const AtomsModel& model, bool followsCell);
  double fit(const Cell& cell);
  Totals total(Arrangement& atoms, Memory& memory);
  double change(Arrangement& atoms, const Memory& memory, uint32_t atom, const Fractions& to);
  void accept(Memory&) {}

private:
  Totals sumOverNeighbors(uint32_t atom) const;

  const bool isLennardJones;
  // Of the model's own cell; 0 if the cutoff is fixed.
  const double firstVolume;
  bool isSimple = false;
  SoftCore core{};
  std::vector<double> rows;
  SimpleLennardJones simple{};
  Totals tail;
};

class LocalEam : LocalPotential {
public:
  LocalEam(const AtomsModel& model, bool);
  double fit(const Cell&) const { return givenCutoff; }
  // The memory is each atom's density.
  Totals total(Arrangement& atoms, Memory& memory);
  double change(Arrangement& atoms, const Memory& memory, uint32_t atom, const Fractions& to);
  void accept(Memory& memory);

private:
  struct Tabulated {
    double value, slope;
  };
  Tabulated pairFunction(uint32_t atom, uint32_t other, int function, double distance) const;
  Tabulated embed(uint32_t atom, double density) const;

  const std::vector<double>&rows, &embedding;
  const size_t intervals, embeddingIntervals;
  const double inverseStep, inverseDensityStep;
  const bool isOverRoot;
  // What the last move would add to the densities of these atoms.
  std::vector<double> gains;
  std::vector<uint8_t> isTouched;
  std::vector<uint32_t> touched;
};

class LocalStillingerWeber : LocalPotential {
public:
  LocalStillingerWeber(const AtomsModel& model, bool);
  double fit(const Cell&) const { return givenCutoff; }
  // The memory is the energy of the bonds and angles that each atom is the centre of.
  Totals total(Arrangement& atoms, Memory& memory);
  double change(Arrangement& atoms, const Memory& memory, uint32_t atom, const Fractions& to);
  void accept(Memory& memory) const;

private:
  struct Bond {
    size_t kind;
    Vector3 direction;
    // The second is r d/dr of the logarithm of the first.
    double decay, decayRate;
  };
  Totals centeredOn(Arrangement& atoms, uint32_t atom);

  const std::vector<double>&pairRows, &tripletRows;
  const bool classicPowers;
  std::vector<Bond> bonds;
  // The atoms whose energies the last move would change, and what those would be.
  std::vector<uint32_t> touched;
  std::vector<double> energies;
};

}  // namespace ergodic::particles
