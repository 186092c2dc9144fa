#pragma once

#include "particles/hamiltonian.hpp"

namespace ergodic::particles {

// A structure and the terms of its Hamiltonian, from which each task makes a system of its own.
// Masses are in units of energy × time²/length², and temperatures in units of energy.
class AtomsModel : public Service, public std::enable_shared_from_this<AtomsModel> {
public:
  AtomsModel(Machine machine, const Arguments& arguments);
  Reply call(const std::string& verb, const Arguments& arguments) override;

  const Machine machine;
  // The arguments that it was made from.
  const Arguments description;
  Composition composition;
  Cell cell{};
  int kinds;
  // About the distance between bonded atoms.
  double length;
};

// Atoms with their Hamiltonian. It holds no lists until `start`, or until a snapshot is loaded.
struct ParticleSystem {
  ParticleSystem(std::shared_ptr<const AtomsModel> model, bool forcesDouble = false);

  // Goes to the model's positions, or to random ones that are pushed apart if it has none.
  void start(Key key);
  // Sets "cell", and "positions" unwrapped.
  void report(Reply& reply) const;
  // What may have spoilt any evaluation so far, as the bits that lib/methods/atom-keys.ts explains.
  uint32_t concerns() const;

  const std::shared_ptr<const AtomsModel> model;
  const Toolkit toolkit;
  Atoms atoms;
  Hamiltonian hamiltonian;
  Neighborhood& neighborhood = hamiltonian.neighborhood;
};

}  // namespace ergodic::particles
