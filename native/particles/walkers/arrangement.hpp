// Atoms in a periodic cell, sorted into a grid of boxes for moves of one at a time.
#pragma once

#include <vector>

#include "core/instruction_set.hpp"
#include "particles/cell.hpp"
#include "particles/walkers/local_kernels.hpp"

namespace ergodic::particles {

using Fractions = std::array<uint32_t, 3>;

struct Neighbor {
  uint32_t atom;
  Vector3 separation;
  double squared;
};

class Arrangement {
public:
  // The plain instruction set has no kernels and no grid: it looks at every atom, in double precision.
  Arrangement(InstructionSet instructionSet, size_t count);

  void place(const Cell& box, std::span<const double> positions);
  std::vector<double> positions() const;

  // Everything below holds until an atom has gone further than `step` from where this found it.
  void sort(double cutoff, double step);
  void move(uint32_t atom, const Fractions& to);
  uint32_t atomInSlot(uint32_t slot) const { return atomIn[slot]; }

  // Calls visit(scan) with the atoms near this one, for each image that can be within the cutoff.
  template <class Visit> void forScans(uint32_t atom, Visit visit) {
    aimAt(atom);
    for (const Vector3& shift : shifts) {
      for (int axis = 0; axis < 3; axis++) scan.shift[axis] = float(shift[axis]);
      visit(scan, shift);
    }
  }

  // All that is within the cutoff of an atom if it is at this place, its own images included.
  void listNeighbors(uint32_t atom, const Fractions& at, std::vector<Neighbor>& list);
  // Appends just those images.
  void listOwnImages(uint32_t atom, std::vector<Neighbor>& list) const;

  const LocalKernels* const kernels;
  Cell cell{};
  std::vector<Fractions> fractions;
  // Between opposite faces, as of the last sort.
  Vector3 widths{};

private:
  void aimAt(uint32_t atom);

  double reach = 0;
  std::array<uint32_t, 3> boxes{};
  // By atom; by slot; by box.
  std::vector<std::array<uint16_t, 3>> boxOf;
  std::vector<uint32_t> slotOf, atomIn, firstSlot, found;
  std::array<std::vector<uint32_t>, 3> sorted;
  std::vector<Vector3> shifts;
  Scan scan{};
};

}  // namespace ergodic::particles
