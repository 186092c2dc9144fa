// The size of a conformation.
#pragma once

#include "peptides/skeleton.hpp"

namespace ergodic::peptides {

class Shape {
public:
  Shape(const Skeleton& skeleton, const Arguments& arguments);

  double radiusOfGyration(const Conformation& conformation) const;
  bool hasVolume() const { return !radii.empty(); }
  // Of the union of the atoms' spheres.
  double volume(const Conformation& conformation) const;

private:
  Vector centerOf(const Conformation& conformation) const;

  const Skeleton& skeleton;
  // By atom: its share of the mass, and its radius with that of the probe.
  const std::vector<double> massShares, radii;
  AlignedNumbers dots;
};

}  // namespace ergodic::peptides
