// The twin of bodies/kernels, one pair of sites at a time and in double precision.
#include <algorithm>

#include "bodies/kernels.hpp"
#include "core/vector3.hpp"

namespace ergodic::plain {

namespace {

using namespace bodies;

PairSums around(const RigidMolecules& molecules, uint32_t self, const Pose& pose) {
  PairSums sums{};
  for (size_t other = 0; other < molecules.count; other++) {
    Vector3 apart;
    for (size_t axis = 0; axis < 3; axis++)
      apart[axis] = int32_t(molecules.centers[axis * molecules.columnLength + other] - pose.center[axis]) * 0x1p-32 *
                    molecules.edge;
    if (other == self || apart.length() >= molecules.edge / 2) continue;
    for (size_t theirs = 0; theirs < molecules.sites; theirs++)
      for (size_t mine = 0; mine < molecules.sites; mine++) {
        Vector3 gap = apart;
        for (size_t axis = 0; axis < 3; axis++)
          gap[axis] +=
              double(molecules.arms[(3 * theirs + axis) * molecules.columnLength + other]) - pose.arms[mine][axis];
        const SitePair& pair = molecules.pairs[theirs * molecules.sites + mine];
        const double squared = std::max<double>(gap.dot(gap), kClosestSites);
        const double repulsion = pair.c12 / std::pow(squared, 6), attraction = pair.c6 / std::pow(squared, 3),
                     coulomb = pair.charges / std::sqrt(squared);
        sums.energy += repulsion - attraction + coulomb;
        sums.virial += (12 * repulsion - 6 * attraction + coulomb) * gap.dot(apart) / squared;
      }
  }
  return sums;
}

}  // namespace

const RigidKernels rigidKernels{around, around};

}  // namespace ergodic::plain
