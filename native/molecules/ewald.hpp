// The non-bonded pairs of a periodic cell: a short-range law to a cutoff, and Coulomb's by particle-mesh Ewald.
#pragma once

#include "molecules/mesh.hpp"
#include "molecules/pair_table.hpp"
#include "molecules/splitting.hpp"

namespace ergodic::molecules {

class Ewald {
public:
  // The table must outlive it.
  Ewald(const Toolkit& toolkit, const PairTable& table, const Arguments& arguments, const std::string& prefix);

  // Puts the direct sum in the evaluation's slots, and adds the forces of the waves to `atoms`.
  void evaluate(const particles::Evaluation& evaluation, AtomsById& atoms);
  // Of the short-range law alone, with its tail.
  double shortRangeEnergy(const particles::Neighborhood& neighborhood);

  const Screening screening;

private:
  // What the kernel needs of a domain beside its lists.
  struct Extras {
    Buffer<std::byte> values;
    std::vector<uint16_t> masks;
  };

  void describe(const particles::Neighborhood& neighborhood);
  void markExclusions(const particles::Atoms& atoms, const particles::Domain& domain,
                      std::vector<uint16_t>& masks) const;
  void sumPairs(const particles::Evaluation& evaluation, double chargeFactor);

  const Toolkit& toolkit;
  const PairTable& table;
  const ChargeTotals totals;
  // What the short-range law would add beyond the cutoff, times the volume.
  const double tailEnergy, tailVirial;
  Mesh mesh;
  uint64_t build = 0;
  std::vector<uint32_t> placeOf;
  std::vector<Extras> byDomain;
};

}  // namespace ergodic::molecules
