// What holds a crystal to its sites in a Frenkel-Ladd integration: λ Σ u², or λ times a periodic field.
// The centre of mass is free. Under springs it separates exactly, and what is measured leaves it out.
#pragma once

#include "spheres/packing.hpp"

namespace ergodic::spheres {

class Tether {
public:
  Tether(Packing& packing, const Arguments& arguments);

  // Displacements are measured from where the spheres are now.
  void markSites();
  Proposal proposal(Draw seed, double step) const;
  // Springs draw a sphere afresh at this step, if it is alone.
  double largestStep() const;

  // Σ (u − ū)² over the count, with a mean for each sublattice that slides.
  double measureSpread();
  // Moves the centre of mass, as the last spread found it. Returns the reference's energy per sphere, without λ.
  double moveCenter(Key key, uint64_t time, double spread);
  // λU, if it depends on where a sublattice is.
  double fieldEnergy() const { return kind == Proposal::Kind::Field ? strength * sumField(field) : 0; }
  // An estimate of ∫ exp(−λU) over the shifts of the field about its wells, for another λ.
  double weighUmbrella(Key key, uint64_t time, double atStrength) const;

  // The sites about the crystal's centre, or the spheres' own places where they are off the leash.
  Words likelyAnchors() const;
  void transfer(Archive& archive);

  // The first sphere of the second sublattice; the count if there is none that slides.
  const uint32_t firstSliding;

private:
  double sumField(const Field& shifted) const {
    return packing.kernels.sumField(shifted, packing.rows.data(), packing.count);
  }

  Packing& packing;
  const double strength;
  Proposal::Kind kind = Proposal::Kind::Free;
  Words sites;
  // The mean displacement, of each sublattice.
  Place centers[2]{};
  // The same, as the springs feel it.
  std::array<float, kMostAxes> offset{};
  Field field{};
};

}  // namespace ergodic::spheres
