// What the plain twins of the kernels see of a domain.
#pragma once

#include <vector>

#include "core/vector3.hpp"
#include "particles/kernels.hpp"

namespace ergodic::plain {

// A domain's atoms by local number (4 × slot + place), and what is being summed for them.
class Local {
public:
  using DomainView = particles::DomainView;
  using Output = particles::Output;

  Local(const DomainView& view, const Output& to, int componentCount)
      : domain(view), output(to), components(componentCount), values(size_t{4} * view.slotCount) {}

  ~Local() {
    auto* out = static_cast<double*>(output.values);
    for (size_t atom = 0; atom < values.size(); atom++)
      for (int c = 0; c < components; c++) {
        double& value = out[(atom / 4 * components + c) * 4 + atom % 4];
        value = (output.adds ? value : 0) + output.weight * values[atom][c];
      }
    if (output.sums != nullptr) *output.sums = sums;
  }

  bool exists(uint32_t atom) const { return atom / 4 < domain.slotCount && atom % 4 < domain.slots[atom / 4].atoms; }
  size_t sorted(uint32_t atom) const { return size_t{4} * domain.slots[atom / 4].cluster + atom % 4; }
  size_t kind(uint32_t atom) const { return size_t(domain.atoms.kind[sorted(atom)]); }

  Vector3 position(uint32_t atom) const {
    Vector3 at;
    for (int axis = 0; axis < 3; axis++)
      at[axis] = domain.atoms.position[axis][sorted(atom)] + domain.shifts[domain.slots[atom / 4].image][axis];
    return at;
  }

  template <class Visit> void forPairs(Visit visit) const {
    for (uint32_t i = 0; i < 4 * domain.ownCount; i++) {
      const auto meet = [&](uint32_t j) {
        if (exists(i) && exists(j)) visit(i, j, (position(j) - position(i)).length());
      };
      for (uint32_t j = i + 1; j % 4 != 0; j++) meet(j);
      for (uint32_t k = domain.firstPair[i / 4]; k < domain.firstPair[i / 4 + 1]; k++)
        for (uint32_t place = 0; place < 4; place++) meet(4 * domain.pairs[k] + place);
    }
  }

  // Adds the force that goes with a gradient of the energy with respect to r_j − r_i.
  void addGradient(uint32_t i, uint32_t j, const Vector3& gradient) {
    const Vector3 r = position(j) - position(i);
    values[i] = values[i] + gradient;
    values[j] = values[j] - gradient;
    constexpr int first[6] = {0, 1, 2, 0, 0, 1}, second[6] = {0, 1, 2, 1, 2, 2};
    for (int k = 0; k < 6; k++) sums.virial[k] -= r[first[k]] * gradient[second[k]];
  }

  void addPair(uint32_t i, uint32_t j, double energy, double slope) {
    const Vector3 r = position(j) - position(i);
    sums.energy += energy;
    addGradient(i, j, r * (slope / r.length()));
  }

  const DomainView& domain;
  const Output& output;
  int components;
  std::vector<Vector3> values;
  Sums sums{};
};

}  // namespace ergodic::plain
