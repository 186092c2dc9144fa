// What is measured of the shape of a model's largest molecule.
#pragma once

#include "particles/atoms.hpp"

namespace ergodic::molecules {

class Conformation {
public:
  // Null if the model has no such molecule.
  static std::shared_ptr<const Conformation> of(const Arguments& description,
                                                const particles::Composition& composition);
  Conformation(const Arguments& description, const particles::Composition& composition);

  // Returns the radius of gyration, and adds each residue's share to its bin of a square map over φ and ψ, from −π.
  double measure(std::span<const double> positions, std::span<double> map) const;

private:
  // Its atoms; and for each residue of the map, the five of its backbone from the carbon before it.
  std::vector<uint32_t> members, backbones;
  std::vector<double> massShares;
};

}  // namespace ergodic::molecules
