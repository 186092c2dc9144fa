// Ewald's sum over waves, on a mesh.
#pragma once

#include "molecules/by_id.hpp"

namespace ergodic::molecules {

class Mesh {
public:
  // The mesh is as fine as the tolerance asks in the first cell, and gets more points if the cell outgrows it.
  Mesh(const Toolkit& toolkit, double alpha, double tolerance, const particles::Cell& firstCell);

  // Adds to the forces. Returns the sums if they are wanted.
  Sums addForces(const particles::Cell& cell, std::span<const double> charges, AtomsById& atoms, bool withSums);

private:
  std::array<uint32_t, 3> sizesFor(const particles::Cell& cell, double spacing) const;
  void resize(const std::array<uint32_t, 3>& sizes);

  const Toolkit& toolkit;
  MeshView view{};
  double widestSpacing;
  std::array<uint32_t, 3> firstSizes{};
  std::array<Buffer<std::byte>, 3> twiddles, waves, moduli;
  Buffer<std::byte> grid, spectrum;
  std::vector<Sums> byPlane;
};

}  // namespace ergodic::molecules
