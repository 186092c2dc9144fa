#include "particles/conformation.hpp"

#include "molecules/by_id.hpp"
#include "molecules/dihedral.hpp"
#include "shared/portable_math.h"

namespace ergodic::molecules {

class Solute final : public particles::Conformation {
public:
  Solute(const Arguments& description, const particles::Composition& composition);
  double measure(std::span<const double> positions, std::span<double> map) const override;

private:
  // Its atoms; and for each residue of the map, the five of its backbone from the carbon before it.
  std::vector<uint32_t> members, backbones;
  std::vector<double> massShares;
};

Solute::Solute(const Arguments& description, const particles::Composition& composition)
    : members(idsOf(description, "soluteAtoms", composition.count(), 1)),
      backbones(idsOf(description, "backboneAtoms", composition.count(), 5)) {
  double total = 0;
  for (const uint32_t id : members) total += composition.massOf(id);
  for (const uint32_t id : members) massShares.push_back(composition.massOf(id) / total);
}

double Solute::measure(std::span<const double> positions, std::span<double> map) const {
  const auto* at = reinterpret_cast<const Vector3*>(positions.data());
  const double side = std::floor(std::sqrt(double(map.size())));
  const auto binOf = [&](const uint32_t* ids) {
    return std::fmin(std::floor((Dihedral(at, ids).angle() + PI) / (2 * PI) * side), side - 1);
  };
  for (size_t first = 0; side > 0 && first < backbones.size(); first += 5)
    map[size_t(binOf(&backbones[first]) * side + binOf(&backbones[first + 1]))] += 5 / double(backbones.size());

  Vector3 center{};
  for (size_t k = 0; k < members.size(); k++) center = center + at[members[k]] * massShares[k];
  double squared = 0;
  for (size_t k = 0; k < members.size(); k++)
    squared += (at[members[k]] - center).dot(at[members[k]] - center) * massShares[k];
  return std::sqrt(squared);
}

}  // namespace ergodic::molecules

namespace ergodic::particles {

std::shared_ptr<const Conformation> makeConformation(const Arguments& description, const Composition& composition) {
  return description.has("soluteAtoms") ? std::make_shared<molecules::Solute>(description, composition) : nullptr;
}

}  // namespace ergodic::particles
