// What the terms share that work on atoms in the order of their ids.
#pragma once

#include <algorithm>

#include "molecules/kernels.hpp"
#include "particles/term.hpp"

namespace ergodic::molecules {

using particles::Buffer;
using particles::Toolkit;

inline const PairKernels& pairKernelsOf(const Toolkit& toolkit) {
  const Kernels& kernels = ERGODIC_TUNED(toolkit.instructionSet, molecularKernels);
  return toolkit.isDouble ? kernels.full : kernels.mixed;
}

// Calls body with a zero of the toolkit's precision.
template <class Body> void withReal(const Toolkit& toolkit, Body body) {
  if (toolkit.isDouble) body(0.0);
  else body(0.0f);
}

inline void addTo(Sums& total, const Sums& part) {
  total.energy += part.energy;
  for (int k = 0; k < 6; k++) total.virial[k] += part.virial[k];
}

inline void addVirial(Sums& sums, const Vector3& r, const Vector3& f) {
  for (int axis = 0; axis < 3; axis++) sums.virial[axis] += r[axis] * f[axis];
  sums.virial[3] += r[0] * f[1], sums.virial[4] += r[0] * f[2], sums.virial[5] += r[1] * f[2];
}

// A list of atoms' ids whose length is a multiple of `width`.
inline std::vector<uint32_t> idsOf(const Arguments& arguments, const std::string& name, size_t count, size_t width) {
  const auto ids = arguments.wholes(name, 0, count - 1);
  Arguments::require(ids.size() % width == 0, name);
  return {ids.begin(), ids.end()};
}

inline const std::vector<double>& numbersOf(const Arguments& arguments, const std::string& name, size_t count) {
  Arguments::require(arguments.numbers(name).size() == count, name);
  return arguments.numbers(name);
}

// Unwrapped, so that molecules are whole.
struct AtomsById {
  void gather(const particles::Atoms& atoms) {
    positions.resize(atoms.composition.count());
    forces.assign(positions.size(), Vector3{});
    const bool isOpen = !atoms.cell.periodic[0] && !atoms.cell.periodic[1] && !atoms.cell.periodic[2];
    atoms.forEach([&](size_t place, uint32_t id) {
      positions[id] = isOpen ? atoms.at(atoms.position, place) : atoms.unwrapped(place);
    });
  }

  // `adds` says whether the slots hold forces already.
  void emit(const particles::Evaluation& evaluation, bool adds) const {
    const particles::Atoms& atoms = evaluation.neighborhood.atoms;
    withReal(evaluation.neighborhood.toolkit, [&]<class Real>(Real) {
      for (const particles::Domain& domain : evaluation.neighborhood.domains) {
        Real* values = static_cast<Real*>(evaluation.output(domain).values);
        if (!adds) std::fill_n(values, 12 * domain.slots.size(), Real{0});
        for (size_t k = 0; k < size_t{4} * domain.ownCount; k++)
          if (const uint32_t id = atoms.id[domain.firstPlace() + k]; id != particles::kNoAtom)
            for (size_t axis = 0; axis < 3; axis++)
              values[k / 4 * 12 + 4 * axis + k % 4] += Real(evaluation.weight * forces[id][axis]);
      }
    });
  }

  std::vector<Vector3> positions, forces;
};

}  // namespace ergodic::molecules
