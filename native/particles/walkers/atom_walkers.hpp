// Atoms as walkers, by Metropolis moves or by dynamics. x is the potential energy over k_B, and y the volume.
// With Bragg waves, y is their order instead, and x takes in the work against a pressure.
#pragma once

#include "particles/atoms_model.hpp"
#include "particles/walkers/cage.hpp"
#include "samplers/surface.hpp"
#include "walkers/pack.hpp"

namespace ergodic::particles {

// As lib/models/atom-observables.ts reads them. With bins of g(r), Q6 and those bins follow.
enum AtomReading : size_t { kVolume, kVirialPressure, kInverseVolume, kKineticEnergy, kConcerns, kAtomReadings };

StructureRequest structureRequestOf(const Arguments& arguments);

inline uint32_t readingCountOf(const StructureRequest& structure) {
  return uint32_t(kAtomReadings + (structure.bins > 0 ? 1 + structure.bins : 0));
}

// Fills the readings that follow from where the atoms are.
void readArrangement(const AtomsModel& atoms, const StructureRequest& structure, const Cell& cell,
                     const std::vector<double>& positions, double virial, double* readings);

// Makes the model that of these atoms.
void shapeAtoms(SurfaceModel& model, std::shared_ptr<const AtomsModel> atoms, const Arguments& arguments);

class AtomWalkers : public WalkerModel {
public:
  AtomWalkers(std::shared_ptr<const AtomsModel> atoms, const Arguments& arguments);

  std::unique_ptr<Pack> newPack(Key key) const override;
  // The cell's edges, then the positions.
  static std::vector<int8_t> stateOf(const Cell& cell, std::vector<double> positions);

  const std::shared_ptr<const AtomsModel> atoms;
  const double boltzmann;
  const CellMotion cellMotion;
  const StructureRequest structure;
  const bool cutoffFollowsCell;
  // Their periods modulo 2³², and that pressure over k_B.
  std::vector<uint64_t> waves;
  double heldField = 0;
  // Null for free atoms. Its reading comes last.
  std::shared_ptr<const Cage> cage;

  // Of dynamics. If the bath keeps its temperature, the forces are scaled to each ensemble instead.
  Conditions conditions{};
  bool keepsBath = false;
  uint64_t stepsPerSweep = 0;
};

std::unique_ptr<Pack> newMetropolisWalker(const AtomWalkers& model, Key key);
std::unique_ptr<Pack> newDynamicsWalker(const AtomWalkers& model, Key key);

}  // namespace ergodic::particles
