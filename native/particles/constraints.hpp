// Bonds of fixed length, in small groups: an atom with its hydrogens, or a water molecule. A barostat moves each group
// as a whole, so the pressure is that of their centres and needs no forces of constraint.
#pragma once

#include "particles/neighborhood.hpp"

namespace ergodic::particles {

class Constraints {
public:
  virtual ~Constraints() = default;

  // Takes from velocities, or from forces on unit masses, what would change a length.
  virtual void project(const Columns& vectors) = 0;
  // After the atoms have drifted for this time since a projection, and the cell has been stretched. Returns a bound on
  // the squared move from the references, given that of the drift; NaN if the lengths cannot be restored.
  virtual double restore(double time, const Vector3& stretch, double squaredMove) = 0;
  // Gives a new configuration the right lengths. One that has them keeps every bit, and then this is false.
  virtual bool settle() = 0;
  // Undoes what a stretch of all positions did within the groups. Returns the longest move.
  virtual double unstretch(const Vector3& factors) = 0;

  // The parts of Σ r ⊗ f and of Σ m v ⊗ v that lie within the groups.
  virtual Sums internalVirial() = 0;
  virtual Sums internalKinetic(const Columns& velocities) = 0;

  size_t bondCount = 0;
  // Atoms that are in none count as one each.
  size_t groupCount = 0;
};

// From native/molecules. Null if the model has none. A descent weighs all atoms alike.
std::unique_ptr<Constraints> makeConstraints(const Arguments& description, Neighborhood& neighborhood,
                                             bool hasUnitMasses);

}  // namespace ergodic::particles
