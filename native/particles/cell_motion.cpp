#include "particles/cell_motion.hpp"

#include <algorithm>
#include <stdexcept>

namespace ergodic::particles {

double affineStiffness(Hamiltonian& hamiltonian) {
  constexpr double kStrain = 2e-3;
  Atoms& atoms = hamiltonian.neighborhood.atoms;
  const auto stretchBy = [&](double factor) {
    for (auto& column : atoms.position)
      for (size_t place = 0; place < atoms.places; place++) column[place] *= factor;
    hamiltonian.neighborhood.stretch({factor, factor, factor});
  };
  const auto meanVirial = [&] {
    hamiltonian.neighborhood.rebuild();
    hamiltonian.evaluate(true);
    const Sums sums = hamiltonian.sums();
    return (sums.virial[0] + sums.virial[1] + sums.virial[2]) / 3;
  };
  const Cell original = atoms.cell;
  stretchBy(1 - kStrain);
  const double squeezed = meanVirial();
  stretchBy(1 / (1 - kStrain));
  // An edge that no barostat moves must keep its last bit.
  atoms.cell = original;
  return std::abs(squeezed - meanVirial()) / kStrain;
}

void requireSolidShape(const Cell& cell, const Cell& first, uint64_t step) {
  Vector3 stretches;
  for (int edge = 0; edge < 3; edge++) stretches[edge] = cell.edges[edge].length() / first.edges[edge].length();
  if (std::ranges::max(stretches) > 2 * std::ranges::min(stretches))
    throw std::runtime_error("The cell lost its shape at step " + std::to_string(step) +
                             ", so the atoms are a fluid or have melted. Set method.barostat to isotropic.");
}

void requireSoundCell(const Atoms& atoms, double firstVolume, double length, const std::string& when) {
  const double volume = atoms.cell.volume();
  if (!(volume < 1e9 * firstVolume))
    throw std::runtime_error(
        "The cell grew without bound " + when +
        ". Nothing holds the atoms together at this pressure and temperature; raise method.pressure.");
  if (volume < firstVolume / 2 && double(atoms.composition.count()) * length * length * length > 50 * volume)
    throw std::runtime_error("The cell collapsed " + when +
                             ". The potential cannot bear this pressure; lower method.pressure, and check its unit.");
  const Cell& cell = atoms.cell;
  for (int edge = 0; edge < 3; edge++)
    if (cell.reciprocal(edge).length() * length > 20)
      throw std::runtime_error("The cell became flat " + when +
                               ". A fluid does not keep its shape; set method.barostat to isotropic.");
}

}  // namespace ergodic::particles
