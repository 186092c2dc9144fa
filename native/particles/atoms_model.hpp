#pragma once

#include "particles/conformation.hpp"
#include "particles/hamiltonian.hpp"
#include "particles/trajectories.hpp"

namespace ergodic::particles {

class AtomsModel;

// A model of atoms where it computes: on the CPU, or on a device.
class TrajectoryModel {
public:
  virtual ~TrajectoryModel() = default;
  virtual std::shared_ptr<const AtomsModel> atoms() const = 0;
  // One for each key. May be called from several threads at once.
  virtual std::unique_ptr<Trajectories> trajectories(std::span<const Key> keys) const = 0;
};

// A structure and the terms of its Hamiltonian, from which each task makes a system of its own.
// Masses are in units of energy × time²/length², and temperatures in units of energy.
class AtomsModel : public Service, public TrajectoryModel, public std::enable_shared_from_this<AtomsModel> {
public:
  AtomsModel(Machine machine, const Arguments& arguments);
  Reply call(const std::string& verb, const Arguments& arguments) override;
  std::shared_ptr<const AtomsModel> atoms() const override { return shared_from_this(); }
  std::unique_ptr<Trajectories> trajectories(std::span<const Key> keys) const override;

  const Machine machine;
  // The arguments that it was made from.
  const Arguments description;
  Composition composition;
  Bulk bulk{};
  // With every term active.
  Coupling coupling{};
  Cell cell{};
  int kinds;
  // About the distance between bonded atoms.
  double length;
  // Null unless the atoms are molecules.
  std::shared_ptr<const Conformation> conformation;
};

// Atoms on the CPU, with their Hamiltonian. It holds no lists until it is placed, or until a snapshot is loaded.
struct ParticleSystem {
  ParticleSystem(std::shared_ptr<const AtomsModel> model, bool forcesDouble = false);

  void place(const Configuration& configuration);
  // The forces and the Hamiltonian's sums must be up to date.
  ForceReading forces() const;
  uint32_t concerns() const;

  const std::shared_ptr<const AtomsModel> model;
  const Toolkit toolkit;
  Atoms atoms;
  Hamiltonian hamiltonian;
  Neighborhood& neighborhood = hamiltonian.neighborhood;
};

}  // namespace ergodic::particles
