// The inner loops of molecules and ions. As in particles/kernels.hpp, each exists once per instruction set and
// precision, and once as a plain twin. Charges are scaled so that two of them have the energy q q′/r.
#pragma once

#include "core/tuned.hpp"
#include "particles/walkers/local_kernels.hpp"

namespace ergodic::molecules {

using particles::DomainView;
using particles::Output;

// ---- Ewald's sum in direct space

template <class Real> constexpr int kScreeningTerms = sizeof(Real) == 4 ? 14 : 28;

// What the sum over waves has of a pair, erf(αr)/r, and its force over r. Both are smooth in r², so they are
// polynomials in 2r²/cutoff² − 1, with the lowest power first.
struct Screening {
  double alpha, cutoff;
  double potential[kScreeningTerms<double>], force[kScreeningTerms<double>];
};

enum class ShortRange {
  // Lennard-Jones from each atom's σ/2 and 2√ε, by the rules of Lorentz and Berthelot.
  Combined,
  // A row of four Reals for each ordered pair of kinds: {c12, c6, 0, 0}.
  Tabulated,
  // Two rows, which make a BuckinghamPair.
  Buckingham,
};

// u = a exp(−br) − c/r⁶ − shift; inside the guard, u = wall/r¹² + floor.
template <class Real> struct BuckinghamPair {
  Real a, b, c, shift, guardSquared, wall, floor, cutoffSquared;
};

struct PairEnergy {
  double energy, slope;
};

// The plain form of that law.
PairEnergy buckinghamAt(const double* pair, double r);

enum AtomValue : int { kCharge, kHalfSigma, kRootDepth, kKind, kAtomValues };

struct ScreenedPairs {
  const Screening* screening;
  ShortRange law;
  const void* rows;
  int kinds;
  // 1, or 0 to leave the charges out.
  double chargeFactor;
  // Reals by slot, AtomValue and place.
  const void* values;
  // For each own cluster, of itself and then of each in its list: bit 4i + j is clear if that pair is excluded.
  const uint16_t* masks;
};

// ---- The smooth particle-mesh sum over waves (Essmann et al. 1995)

constexpr uint32_t kSplineWidth = 8, kMeshPadding = 16;

struct MeshView {
  // Points along each edge: multiples of 4 with no factor above 5.
  uint32_t size[3];
  // The same, rounded up to kMeshPadding, and the length of a row of the grid, which has room for a spline's overhang.
  uint32_t padded[3], pitch;
  // 6 or 8. The weight of the k-th point from an atom's own is Σ splines[d][k] w^d, at the fraction w of a step.
  uint32_t order;
  double splines[kSplineWidth][kSplineWidth];
  double reciprocals[3][3], alpha, volume;
  // Reals along each edge: cos and sin of −2πk/size in turn; and up to `padded`, the signed number of a wave, and one
  // over the squared modulus of the spline's transform, or 0 for a wave that is left out.
  const void *twiddles[3], *waves[3], *moduli[3];
  // Reals by x, y and z; and by the lower half of x, real and imaginary part, padded y and padded z.
  void *grid, *spectrum;
};

// Scratch for each point of the longest padded edge.
constexpr std::size_t kMeshScratchBytes = 256;

// In the order of their use. Positions and forces are x, y and z of each atom.
struct MeshKernels {
  void (*spread)(const MeshView& mesh, const double* positions, const double* charges, std::size_t count);
  // Along x, for the rows y and y + 1.
  void (*forward)(const MeshView& mesh, uint32_t y, void* scratch);
  // Turns one plane of the spectrum from charge to potential. `sums` may be null.
  void (*convolve)(const MeshView& mesh, uint32_t plane, void* scratch, Sums* sums);
  void (*backward)(const MeshView& mesh, uint32_t y, void* scratch);
  void (*addForces)(const MeshView& mesh, const double* positions, const double* charges, std::size_t count,
                    double* forces);
};

// The twin of all five, in double precision.
Sums plainMeshSum(const MeshView& mesh, const double* positions, const double* charges, std::size_t count,
                  double* forces);

// ---- All pairs of atoms in free space

// These follow the AtomValues. An atom's number is −1 in the padding.
enum FreeColumn : int {
  kX = kAtomValues,
  kY,
  kZ,
  kNumber,
  // Of generalised Born: the atom's radius less the offset; that times its screening factor; its Born radius and the
  // inverse; and the derivative of the energy by its integral.
  kCoreRadius,
  kScaledRadius,
  kBornRadius,
  kInverseBornRadius,
  kIntegralSlope,
  kFreeColumns
};

enum class Medium { Vacuum, DistanceDependent, Born };

struct FreeAtoms {
  // `padded` is a multiple of 16.
  uint32_t count, padded;
  // Reals by column and atom.
  const void* columns;
  // For each atom, words for the blocks of 16 from its own on, in which a bit is set for a later atom that is not
  // excluded. Beyond its words, no atom is.
  const uint32_t* firstMask;
  const uint16_t* masks;
  ShortRange law;
  const void* rows;
  int kinds;
  Medium medium;
  // What multiplies q q′/r² in a distance-dependent medium, and −q q′/f in Born's.
  double mediumFactor;
  // Reals by atom i and padded atom j, for the derivative of i's integral by their distance, over that distance. If
  // null, they are computed twice.
  void* integralSlopes;
};

// The atoms first, first + stride and so on, with sums of their own: the force along x, y and z, and the derivative of
// the energy by the Born radius. Kernels add to them.
struct FreeShare {
  uint32_t first, stride;
  // Reals: by atom and component for the share's atoms, and by component and padded atom for their partners.
  void *own, *partners;
  // One row of integralSlopes.
  void* scratch;
};

struct FreeEnergies {
  double lennardJones, coulomb, born;
};

struct PairKernels {
  void (*screenedPairs)(const DomainView& domain, const ScreenedPairs& pairs, const Output& forces);
  // The descreening integrals of Hawkins, Cramer and Truhlar (1996), by atom.
  void (*bornIntegrals)(const FreeAtoms& atoms, const FreeShare& share, double* integrals);
  FreeEnergies (*freePairs)(const FreeAtoms& atoms, const FreeShare& share);
  // The forces that act through the Born radii.
  void (*bornForces)(const FreeAtoms& atoms, const FreeShare& share);
  MeshKernels mesh;
};

// ---- Terms that name their atoms, always in double precision

constexpr uint32_t kBatchTerms = 8;

// Rows of x, y, z and a fourth number.
struct BondedAtoms {
  const double* positions;
  double* forces;
};

// By batch, then by atom or constant, then by term. A batch has `widths` constants; spare terms have only zeros.
struct TermBatches {
  std::size_t count;
  const uint32_t *ids, *widths;
  const double* constants;
};

// Each adds its forces and returns its energy. molecules/bonded.hpp has the constants, except that an angle has the
// cosine and sine of its rest value, and a torsion its whole series.
struct BondedKernels {
  double (*springs)(const BondedAtoms& atoms, const TermBatches& terms);
  double (*angles)(const BondedAtoms& atoms, const TermBatches& terms);
  double (*torsions)(const BondedAtoms& atoms, const TermBatches& terms);
  FreeEnergies (*scaledPairs)(const BondedAtoms& atoms, const TermBatches& terms, bool isDistanceDependent);
};

// ---- Bonds of fixed length

constexpr uint32_t kBatchGroups = 8, kMostGroupAtoms = 5;

// Groups of one shape, side by side. Bond k joins atom 0 to atom k + 1, and a triangle's third joins atom 1 to atom 2.
struct RigidBatch {
  uint32_t groups, atoms;
  bool isTriangle;
  uint32_t places[kMostGroupAtoms][kBatchGroups];
  double inverseMasses[kMostGroupAtoms][kBatchGroups], squaredLengths[kMostGroupAtoms - 1][kBatchGroups];
  // The edges of the cell that lie between atom 0 and each other.
  double images[kMostGroupAtoms - 1][3][kBatchGroups];
  // As of the last projection.
  double bonds[kMostGroupAtoms - 1][3][kBatchGroups];
};

struct RigidView {
  double *position[3], *velocity[3];
  double edges[3][3];
};

constexpr double kLengthTolerance = 1e-11;

struct RigidKernels {
  // Takes from the velocities what would change a bond's length.
  void (*project)(const RigidView& atoms, RigidBatch& batch);
  // Moves the atoms along the bonds of the last projection until all lengths are right, and adds `rate` times each move
  // to the velocity. Returns the largest squared move, or NaN if there is no solution.
  double (*restore)(const RigidView& atoms, const RigidBatch& batch, double rate);
};

// ---- Moves of one ion

// The partners of an ion: floats by slot.
struct IonPartners {
  const Screening* screening;
  const float* chargeProducts;
  // By member of BuckinghamPair, `stride` apart.
  const float* pairs;
  std::size_t stride;
};

constexpr uint32_t kWavesPerRun = 8;

// Waves whose numbers along the third edge follow each other. These are indices into the tables of phases.
struct WaveRun {
  uint32_t x, y, z;
};

// A wave's structure factor is Σ q exp(2πi n·fractions); by run, the real parts come before the imaginary ones.
struct WaveView {
  const WaveRun* runs;
  std::size_t count;
  // The energy is Σ weight × |factor|².
  const double* weights;
};

// exp(2πi n fraction) along each edge.
struct PhaseTables {
  const double *cosines[3], *sines[3];
};

struct IonKernels {
  // Adds the direct energy of an ion at a place to sums[0] and, if it is wanted, Σ r·f to sums[1].
  void (*around)(const particles::Scan& scan, const IonPartners& partners, const uint32_t* at, bool withVirial,
                 double* sums);
  void (*addWaves)(const WaveView& waves, const PhaseTables& at, double charge, double* factors);
  // Writes the structure factors after a move, and returns what it adds to the energy.
  double (*moveWaves)(const WaveView& waves, const PhaseTables& from, const PhaseTables& to, double charge,
                      const double* factors, double* moved);
};

struct Kernels {
  PairKernels mixed, full;
  BondedKernels bonded;
  RigidKernels rigid;
  IonKernels ions;
};

}  // namespace ergodic::molecules

namespace ergodic {
ERGODIC_DECLARE_TUNED(molecules::Kernels, molecularKernels)
}  // namespace ergodic
