// The inner loops of a peptide, in double precision. A pair of atoms at a distance r has the energy
//
//   repulsion/r¹² − bonding/r¹⁰ − dispersion/r⁶ + charges/r
//
// and is a hydrogen bond if its `bonding` is not 0.
#pragma once

#include <cstddef>
#include <cstdint>

#include "core/tuned.hpp"

namespace ergodic {

// The triangle of pairs i < j is cut into columns of so many j, and column c has a row for each i below its end.
constexpr size_t kColumnWidth = 8;

// Where j ≤ i, or j is padding, all are 0.
struct PairRow {
  double repulsion[kColumnWidth], bonding[kColumnWidth], dispersion[kColumnWidth], charges[kColumnWidth];
};

// Added to r², so that an atom's distance from itself gives 0 and not NaN.
constexpr double kLeastSquare = 1e-30;

// Some rows of one column. The column's atoms start at `atom`, and its row 0 is row `base` of the whole table.
struct Strip {
  uint32_t atom, base, firstRow, endRow;
};

struct Pairs {
  const PairRow* table;
  const Strip* strips;
  size_t stripCount;
  // Of positions and gradients, which come axis by axis. It is a multiple of kColumnWidth.
  size_t stride;
};

// x → matrix x + shift
struct RigidMotion {
  double matrix[3][3], shift[3];
};

struct PairEnergies {
  double coulomb, lennardJones, hydrogenBond;
};

constexpr size_t kSphereDots = 256;

// The part of a unit sphere where dot · toward > height.
struct Cap {
  double toward[3], height;
};

// Of the dots that no cap covers: their number and their sum.
struct Exposure {
  double dots, sum[3];
};

struct PeptideKernels {
  // Copies all positions, and moves those of the atoms from `first` to before `end`.
  void (*move)(const double* from, double* to, size_t stride, const RigidMotion& motion, uint32_t first, uint32_t end);
  // Writes the energy of each pair, strip after strip. Returns their sum, less that of the same pairs in `before`,
  // which is null or has the layout of the whole table.
  double (*pairEnergies)(const Pairs& pairs, const double* position, const double* before, double* energies);
  // Sets the gradient and returns the energy. The scratch has 3 × stride × kColumnWidth numbers.
  double (*pairGradient)(const Pairs& pairs, const double* position, double* gradient, double* scratch);
  PairEnergies (*pairComponents)(const Pairs& pairs, const double* position);
  // The dots come axis by axis.
  Exposure (*exposure)(const double* dots, const Cap* caps, size_t capCount);
};

ERGODIC_DECLARE_TUNED(PeptideKernels, peptideKernels)

}  // namespace ergodic
