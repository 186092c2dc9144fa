// The kernels that gather from slots, and the table of all kernels.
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

template <class Real>
constexpr ForceKernels kForceKernels{lennardJones<Real>, softSpheres<Real>,     softCores<Real>, eamDensities<Real>,
                                     eamForces<Real>,    stillingerWeber<Real>, collect<Real>};

}  // namespace

const particles::Kernels particleKernels{kForceKernels<float>,
                                         kForceKernels<double>,
                                         {kick, drift, moments, drawImpulses, wave},
                                         {pack, bound, findTouching, findNear}};

}  // namespace ergodic::ERGODIC_TARGET
