// The inner loops of atoms. Each exists once per instruction set and precision, and once as a plain
// twin in double precision. `Real` below is float for mixed precision and double otherwise.
//
// Atoms are sorted into clusters of four, and clusters into domains. A domain works on its own copy
// of the clusters that it needs, periodic images included, with coordinates measured from its centre.
// That keeps single precision accurate in any box, and no two threads ever write to one force.
#pragma once

#include <cstddef>
#include <cstdint>

#include "core/random.hpp"
#include "core/tuned.hpp"
#include "shared/external_terms.h"
#include "shared/motion.h"

namespace ergodic::particles {

constexpr uint32_t kClusterAtoms = 4;
// A domain's own atoms are padded to a multiple of this.
constexpr uint32_t kGroupAtoms = 16;
// Where the empty places of a cluster are put.
constexpr double kFarAway = 1e15;

// One cluster in one periodic image, as a domain sees it.
struct Slot {
  uint32_t cluster;
  uint32_t image : 24, atoms : 8;
};

// Sorted atoms, by component.
struct AtomView {
  double *position[3], *velocity[3], *force[3];
  // Where they were when the lists were built.
  const double* reference[3];
  // Both are zero in an empty place.
  const double *mass, *inverseMass;
  const uint32_t* id;
  const int32_t* kind;
};

struct DomainView {
  AtomView atoms;
  // The domain's own clusters come first.
  const Slot* slots;
  uint32_t slotCount, ownCount;
  // By image: what to add to a position.
  const double (*shifts)[3];
  // For each own cluster, the slots that it meets. Each pair of clusters is listed once in all the
  // domains together; a cluster's pairs within itself are not listed.
  const uint32_t *firstPair, *pairs;
  // For each group of own atoms, rows of 16 local atoms (4 × slot + place): each atom's neighbours,
  // roughly nearest first, and then 4 × slotCount. Each pair of atoms is listed from both ends.
  const uint32_t *firstRow, *rows;
  // The most pairs of one cluster, or rows of one group.
  uint32_t longestList;
  // For each slot and one more, and for each entry of the longest list and two more.
  void *scratch, *listScratch;
};

constexpr std::size_t kScratchBytesPerSlot = 384, kListScratchBytes = 1024;

// Where a kernel puts its results.
struct Output {
  // Reals by slot, component and place.
  void* values;
  double weight;
  bool adds;
  // Null if only the forces are wanted. The weight does not apply.
  Sums* sums;
};

// Rows of four Reals, two for each ordered pair of kinds: {c12, c6, cutoff², shift} and {slope, 0, 0, 0}.
// u = c12/r¹² − c6/r⁶ + slope × r − shift.
struct LennardJonesTable {
  const void* rows;
  int kinds;
  bool shiftsForce;
};

// Cubics in the fraction of a step, as rows of four Reals with the highest power first. For each
// ordered pair of kinds (i, j) and each interval: the density that j gives i, and r × φ.
struct EamTable {
  const void* rows;
  int kinds;
  uint32_t intervals;
  double inverseStep, cutoff;
};

// Rows of four Reals. Two for each ordered pair of kinds: {cutoff², aσ, σ, γσ} and {εABσ^p, εAσ^q, p, q}.
// One for each triplet: {ελ, cos θ₀, 0, 0}.
struct StillingerWeberTable {
  const void *pairRows, *tripletRows;
  int kinds;
  // Every p is 4 and every q is 0.
  bool classicPowers;
};

struct SlotRange {
  uint32_t begin, end;
};

struct ForceKernels {
  void (*lennardJones)(const DomainView& domain, const LennardJonesTable& table, const Output& forces);
  // u = (1 − r/diameter)²/2 inside the diameter.
  void (*softSpheres)(const DomainView& domain, double diameter, const Output& forces);
  void (*softCores)(const DomainView& domain, const SoftCore& core, const Output& forces);
  void (*eamDensities)(const DomainView& domain, const EamTable& table, const Output& densities);
  // `slopes` has F′(ρ) of each sorted atom. The sums leave out F.
  void (*eamForces)(const DomainView& domain, const EamTable& table, const double* slopes, const Output& forces);
  void (*stillingerWeber)(const DomainView& domain, const StillingerWeberTable& table, const Output& forces);
  // For each cluster from `first` to `end`, adds up the values of the slots sources[firstSource[cluster]...].
  void (*collect)(const void* values, int components, const uint32_t* firstSource, const uint32_t* sources,
                  uint32_t first, uint32_t end, double* const* out);
};

struct Drift : Motion {
  // Null without noise.
  const float* impulse[3];
  // Of the cell since the lists were built.
  double scaleSinceBuild[3];
};

// Each works on the sorted atoms from `first` to `end`, which are multiples of kGroupAtoms.
struct MotionKernels {
  // v += time × f/m, `times` times over, so that two half kicks are the same bits together or apart.
  void (*kick)(const AtomView& atoms, uint32_t first, uint32_t end, double time, int times);
  // Returns the largest squared distance of an atom from its reference; not finite if any position is not.
  double (*drift)(const AtomView& atoms, uint32_t first, uint32_t end, const Drift& drift);
  Moments (*moments)(const AtomView& atoms, uint32_t first, uint32_t end);
  // Draws √m times a standard normal for each axis, from the seed and the atom's id, and sums them.
  void (*drawImpulses)(const AtomView& atoms, uint32_t first, uint32_t end, const Draw& seed, float* const* impulse,
                       double* total);
  // Writes exp(2πi vector·r) of each atom, or 0 for an empty place, and returns their sum.
  Phase (*wave)(const AtomView& atoms, uint32_t first, uint32_t end, const double* vector, double* cosines,
                double* sines);
};

// By axis and slot, the corners of the smallest box round its atoms.
struct Boxes {
  float *low[3], *high[3];
};

// Boxes and lists are read and written up to kGroupAtoms entries past their ends.
struct SearchKernels {
  // Writes x, y and z of each slot as quads of floats, 16 floats to a slot.
  void (*pack)(const DomainView& domain, float* packed);
  // Of packed slots that have atoms.
  void (*bound)(const float* packed, uint32_t count, const Boxes& boxes);
  // Lists the slots in the ranges whose boxes are within the radius of slot `center`'s. Returns how many.
  uint32_t (*findTouching)(const Boxes& boxes, uint32_t center, const SlotRange* ranges, std::size_t rangeCount,
                           float radius, uint32_t* touching);
  // Keeps the candidates that have an atom within the radius of one of slot `center`'s, with bit 4i + j of
  // the mask set for each such pair. Returns how many. `near` may be `candidates`.
  uint32_t (*findNear)(const float* packed, uint32_t center, const uint32_t* candidates, std::size_t candidateCount,
                       float radius, uint32_t* near, uint16_t* masks);
};

struct Kernels {
  ForceKernels mixed, full;
  MotionKernels motion;
  SearchKernels search;
};

}  // namespace ergodic::particles

namespace ergodic {
ERGODIC_DECLARE_TUNED(particles::Kernels, particleKernels)
}  // namespace ergodic
