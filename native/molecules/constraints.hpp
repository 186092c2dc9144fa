// Bonds of fixed length, in small groups: an atom with its hydrogens, or a water molecule. A barostat moves each group
// as a whole, so the pressure is that of their centres and needs no forces of constraint.
#pragma once

#include "molecules/kernels.hpp"
#include "particles/neighborhood.hpp"

namespace ergodic::molecules {

class Constraints {
public:
  // Null if the model has none. A descent weighs all atoms alike.
  static std::unique_ptr<Constraints> of(const Arguments& description, particles::Neighborhood& neighborhood,
                                         bool hasUnitMasses);
  Constraints(const Arguments& description, particles::Neighborhood& neighborhood, bool hasUnitMasses);

  // Takes from velocities, or from forces on unit masses, what would change a length.
  void project(const particles::Columns& vectors);
  // After the atoms have drifted for this time since a projection, and the cell has been stretched. Returns a bound on
  // the squared move from the references, given that of the drift; NaN if the lengths cannot be restored.
  double restore(double time, const particles::Vector3& stretch, double squaredMove);
  // Gives a new configuration the right lengths. One that has them keeps every bit, and then this is false.
  bool settle();
  // Undoes what a stretch of all positions did within the groups. Returns the longest move.
  double unstretch(const particles::Vector3& factors);

  // The parts of Σ r ⊗ f and of Σ m v ⊗ v that lie within the groups.
  Sums internalVirial();
  Sums internalKinetic(const particles::Columns& velocities);

  size_t bondCount = 0;
  // Atoms that are in none count as one each.
  size_t groupCount = 0;

private:
  struct Group {
    uint32_t size, ids[kMostGroupAtoms];
    bool isTriangle;
    double lengths[kMostGroupAtoms - 1];
  };

  void followAtoms();
  RigidView viewWith(const particles::Columns& velocities) const;
  // Calls visit(place, mass, value less the group's mean) for each atom of each group.
  template <class Visit> void forOffsets(const particles::Columns& values, bool arePositions, Visit visit);
  template <class Body> void forBatches(Body body);

  particles::Neighborhood& neighborhood;
  particles::Atoms& atoms;
  const RigidKernels& kernels;
  // In the order of the batches.
  std::vector<Group> groups;
  std::vector<RigidBatch> batches;
  std::vector<uint32_t> placeOf;
  std::vector<double> moves;
  uint64_t build = 0;
};

}  // namespace ergodic::molecules
