// The tuned kernels of one instruction set. particles/kernels.hpp says what each does.
#pragma once

#include "core/real_simd.hpp"
#include "particles/kernels.hpp"

namespace ergodic::ERGODIC_TARGET {

using namespace particles;

template <class Real> void lennardJones(const DomainView& domain, const LennardJonesTable& table, const Output& forces);
template <class Real> void softSpheres(const DomainView& domain, double diameter, const Output& forces);
template <class Real> void softCores(const DomainView& domain, const SoftCore& core, const Output& forces);
template <class Real> void eamDensities(const DomainView& domain, const EamTable& table, const Output& densities);
template <class Real>
void eamForces(const DomainView& domain, const EamTable& table, const double* slopes, const Output& forces);
template <class Real>
void stillingerWeber(const DomainView& domain, const StillingerWeberTable& table, const Output& forces);

void kick(const AtomView& atoms, uint32_t first, uint32_t end, double time, int times);
double drift(const AtomView& atoms, uint32_t first, uint32_t end, const Drift& drift);
Moments moments(const AtomView& atoms, uint32_t first, uint32_t end);
void drawImpulses(const AtomView& atoms, uint32_t first, uint32_t end, const Draw& seed, float* const* impulse,
                  double* total);
Phase wave(const AtomView& atoms, uint32_t first, uint32_t end, const double* vector, double* cosines, double* sines);

void pack(const DomainView& domain, float* packed);
void bound(const float* packed, uint32_t count, const Boxes& boxes);
uint32_t findTouching(const Boxes& boxes, uint32_t center, const SlotRange* ranges, size_t rangeCount, float radius,
                      uint32_t* touching);
uint32_t findNear(const float* packed, uint32_t center, const uint32_t* candidates, size_t candidateCount, float radius,
                  uint32_t* near, uint16_t* masks);

// The one of shared/box.h, unrolled.
#undef FOR_AXES
#define FOR_AXES(axis) \
  ERGODIC_UNROLL       \
  for (int axis = 0; axis < 3; axis++)

// x, y, z and the kind of a slot's four atoms, in the domain's own coordinates.
template <class Real> ERGODIC_INLINE void loadSlot(const DomainView& domain, uint32_t index, Quad<Real> (&quads)[4]) {
  static constexpr Real kPadding[8] = {0, 0, 0, 0, kFarAway, kFarAway, kFarAway, kFarAway};
  const Slot slot = domain.slots[index];
  const size_t first = size_t{slot.cluster} * kClusterAtoms;
  FOR_AXES(axis)
    quads[axis] = __builtin_convertvector(
        load<Quad<double>>(domain.atoms.position[axis] + first) + domain.shifts[slot.image][axis], Quad<Real>);
  quads[0] += load<Quad<Real>>(kPadding + kClusterAtoms - slot.atoms);
  quads[3] = __builtin_convertvector(load<Quad<int32_t>>(domain.atoms.kind + first), Quad<Real>);
}

template <class Real> ERGODIC_INLINE void packSlots(const DomainView& view, Real* packed) {
  const DomainView domain = view;
  for (uint32_t slot = 0; slot < domain.slotCount; slot++) {
    Quad<Real> quads[4];
    loadSlot<Real>(domain, slot, quads);
    ERGODIC_UNROLL
    for (int k = 0; k < 4; k++) store(packed + size_t{16} * slot + 4 * k, quads[k]);
  }
}

// The atoms of a packed slot from `place` on, one to a quad. Empty places go to the other far side,
// so that two of them are never close.
template <class Real> ERGODIC_INLINE void spreadAtoms(const Real* slot, int place, Reals<Real> (&position)[3]) {
  FOR_AXES(axis) position[axis] = spread(slot + 4 * axis + place);
  position[0] = position[0] > Real(kFarAway / 2) ? -position[0] : position[0];
}

template <class Real> ERGODIC_INLINE void emit(const Output& output, size_t index, Quad<Real> value) {
  Real* to = static_cast<Real*>(output.values) + 4 * index;
  value *= Real(output.weight);
  store(to, output.adds ? value + load<Quad<Real>>(to) : value);
}

// Sums of energy and virial: a few terms in the kernel's precision, and then in double.
template <class Real> struct SumCollector {
  using Vector = Reals<Real>;

  ERGODIC_INLINE void addVirial(const Vector (&r)[3], const Vector (&f)[3]) {
    FOR_AXES(axis) recent[1 + axis] = multiplyAdd(r[axis], f[axis], recent[1 + axis]);
    recent[4] = multiplyAdd(r[0], f[1], recent[4]);
    recent[5] = multiplyAdd(r[0], f[2], recent[5]);
    recent[6] = multiplyAdd(r[1], f[2], recent[6]);
  }

  ERGODIC_INLINE void addEnergy(Vector energy) { recent[0] += energy; }

  ERGODIC_INLINE void flush(Widened<Real> (&totals)[7]) {
    ERGODIC_UNROLL
    for (int k = 0; k < 7; k++) totals[k] += __builtin_convertvector(recent[k], Widened<Real>);
  }

  static ERGODIC_INLINE void write(const Widened<Real> (&totals)[7], Sums& sums) {
    sums.energy = sumOfLanes(totals[0]);
    for (int k = 0; k < 6; k++) sums.virial[k] = sumOfLanes(totals[1 + k]);
  }

  Vector recent[7] = {};
};

}  // namespace ergodic::ERGODIC_TARGET
