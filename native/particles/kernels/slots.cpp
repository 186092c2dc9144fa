// The kernels that search among slots and gather from them, and the table of all kernels.
#include "particles/kernels/tuned.hpp"

namespace ergodic::ERGODIC_TARGET {

namespace {

template <class Real, int Components>
void collectComponents(const Real* values, const uint32_t* firstSource, const uint32_t* sources, size_t first,
                       size_t end, double* const* out) {
  double* to[Components];
  for (int c = 0; c < Components; c++) to[c] = out[c];
  for (size_t cluster = first; cluster < end; cluster++) {
    Quad<double> sums[Components] = {};
    for (const uint32_t *source = sources + firstSource[cluster], *last = sources + firstSource[cluster + 1];
         source != last; source++)
      ERGODIC_UNROLL
    for (int c = 0; c < Components; c++)
      sums[c] +=
          __builtin_convertvector(load<Quad<Real>>(values + 4 * (size_t{*source} * Components + c)), Quad<double>);
    ERGODIC_UNROLL
    for (int c = 0; c < Components; c++) store(to[c] + 4 * cluster, sums[c]);
  }
}

template <class Real>
void collect(const void* values, int components, const uint32_t* firstSource, const uint32_t* sources, uint32_t first,
             uint32_t end, double* const* out) {
  (components == 1 ? collectComponents<Real, 1> : collectComponents<Real, 3>)(static_cast<const Real*>(values),
                                                                              firstSource, sources, first, end, out);
}

void pack(const DomainView& domain, float* packed) { packSlots(domain, packed); }

// Every candidate is written, and kept by advancing the count, so the loop has no branch to mispredict.
uint32_t findNear(const float* packed, uint32_t center, const SlotRange* ranges, size_t rangeCount, float radius,
                  uint32_t* near, uint16_t* masks) {
  constexpr int vectors = 16 / kWidth;
  Floats own[vectors][3];
  for (int v = 0; v < vectors; v++) spreadAtoms(packed + size_t{16} * center, v * kWidth / 4, own[v]);
  const Floats limit = all<Floats>(radius * radius);
  size_t count = 0;
  for (const SlotRange* range = ranges; range != ranges + rangeCount; range++)
    for (size_t slot = range->begin, end = range->end; slot < end; slot++) {
      uint32_t mask = 0;
      ERGODIC_UNROLL
      for (int v = 0; v < vectors; v++) {
        Floats separation[3];
        FOR_AXES(axis) separation[axis] = own[v][axis] - repeatQuad(packed + 16 * slot + 4 * axis);
        mask |= lanesBelow(dot(separation, separation), limit) << v * kWidth;
      }
      near[count] = uint32_t(slot);
      masks[count] = uint16_t(mask);
      count += mask != 0;
    }
  return uint32_t(count);
}

template <class Real>
constexpr ForceKernels kForceKernels{lennardJones<Real>, softSpheres<Real>,     softCores<Real>, eamDensities<Real>,
                                     eamForces<Real>,    stillingerWeber<Real>, collect<Real>};

}  // namespace

const particles::Kernels particleKernels{
    kForceKernels<float>, kForceKernels<double>, {kick, drift, moments, drawImpulses, wave}, {pack, findNear}};

}  // namespace ergodic::ERGODIC_TARGET
