// The constraints of molecules, solved for batches of groups of one shape.
#pragma once

#include "molecules/kernels.hpp"
#include "particles/constraints.hpp"

namespace ergodic::molecules {

class RigidGroups final : public particles::Constraints {
public:
  RigidGroups(const Arguments& description, particles::Neighborhood& neighborhood, bool hasUnitMasses);

  void project(const particles::Columns& vectors) override;
  double restore(double time, const Vector3& stretch, double squaredMove) override;
  bool settle() override;
  double unstretch(const Vector3& factors) override;
  Sums internalVirial() override;
  Sums internalKinetic(const particles::Columns& velocities) override;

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
