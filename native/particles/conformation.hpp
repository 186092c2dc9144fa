// What is measured of the shape of a model's largest molecule.
#pragma once

#include "particles/atoms.hpp"

namespace ergodic::particles {

class Conformation {
public:
  virtual ~Conformation() = default;
  // Returns the radius of gyration, and adds each residue's share to its bin of a square map over φ and ψ, from −π.
  virtual double measure(std::span<const double> positions, std::span<double> map) const = 0;
};

// From native/molecules. Null if the model has no such molecule.
std::shared_ptr<const Conformation> makeConformation(const Arguments& description, const Composition& composition);

}  // namespace ergodic::particles
