// Moving atoms, always in double precision, and the noise of the Langevin thermostat.
#include "core/normal_simd.hpp"
#include "particles/kernels/tuned.hpp"

namespace ergodic::ERGODIC_TARGET {

namespace {

using Vector = Reals<double>;
using Narrow = VectorOf<float, kLanes<double>>::Type;

template <bool Noisy, bool Scaled> double driftAtoms(const AtomView atoms, size_t first, size_t end, const Drift step) {
  Vector largest{}, sum{};
  for (size_t k = first; k < end; k += kLanes<double>) {
    const Vector inverseMass = load<Vector>(atoms.inverseMass + k);
    Vector moved[3];
    FOR_AXES(axis) {
      Vector velocity = load<Vector>(atoms.velocity[axis] + k), position = load<Vector>(atoms.position[axis] + k);
      if constexpr (Scaled) {
        Vector next = multiplyAdd(velocity, all<Vector>(step.damping),
                                  inverseMass > 0 ? all<Vector>(-step.offset[axis]) : Vector{});
        if constexpr (Noisy)
          next = multiplyAdd(__builtin_convertvector(load<Narrow>(step.impulse[axis] + k), Vector),
                             inverseMass * step.kickSize, next);
        store(atoms.velocity[axis] + k, next);
        velocity = (velocity + next) * 0.5;
      }
      position = multiplyAdd(velocity, all<Vector>(step.stride[axis]), position * step.scale[axis]);
      store(atoms.position[axis] + k, position);
      moved[axis] =
          multiplyAdd(load<Vector>(atoms.reference[axis] + k), all<Vector>(-step.scaleSinceBuild[axis]), position);
    }
    const Vector squared = dot(moved, moved);
    largest = squared > largest ? squared : largest;
    sum += squared;
  }
  double result = 0;
  for (int lane = 0; lane < kLanes<double>; lane++) result = largest[lane] > result ? largest[lane] : result;
  // A maximum passes over NaN, but a sum does not.
  return result + 0 * sumOfLanes(sum);
}

}  // namespace

void kick(const AtomView& view, uint32_t first, uint32_t end, double time, int times) {
  const AtomView atoms = view;
  for (size_t k = first; k < end; k += kLanes<double>) {
    const Vector factor = load<Vector>(atoms.inverseMass + k) * time;
    FOR_AXES(axis) {
      const Vector force = load<Vector>(atoms.force[axis] + k),
                   once = multiplyAdd(force, factor, load<Vector>(atoms.velocity[axis] + k));
      store(atoms.velocity[axis] + k, times > 1 ? multiplyAdd(force, factor, once) : once);
    }
  }
}

double drift(const AtomView& atoms, uint32_t first, uint32_t end, const Drift& step) {
  if (step.impulse[0] != nullptr) return driftAtoms<true, true>(atoms, first, end, step);
  return step.damping != 1 ? driftAtoms<false, true>(atoms, first, end, step)
                           : driftAtoms<false, false>(atoms, first, end, step);
}

Moments moments(const AtomView& atoms, uint32_t first, uint32_t end) {
  SumCollector<double> kinetic;
  Vector total[3] = {};
  for (size_t k = first; k < end; k += kLanes<double>) {
    Vector velocity[3], momentum[3];
    FOR_AXES(axis) velocity[axis] = load<Vector>(atoms.velocity[axis] + k);
    FOR_AXES(axis) total[axis] += momentum[axis] = velocity[axis] * load<Vector>(atoms.mass + k);
    kinetic.addVirial(velocity, momentum);
  }
  Moments result;
  FOR_AXES(axis) result.momentum[axis] = sumOfLanes(total[axis]);
  for (int k = 0; k < 6; k++) result.kinetic[k] = sumOfLanes(kinetic.recent[1 + k]);
  return result;
}

Phase wave(const AtomView& view, uint32_t first, uint32_t end, const double* vector, double* __restrict cosines,
           double* __restrict sines) {
  const AtomView atoms = view;
  const double kx = vector[0], ky = vector[1], kz = vector[2];
  for (size_t k = first; k < end; k++) {
    const Phase own = phaseOfTurns(atoms.position[0][k] * kx + atoms.position[1][k] * ky + atoms.position[2][k] * kz);
    const double present = atoms.mass[k] > 0 ? 1 : 0;
    cosines[k] = own.cosine * present;
    sines[k] = own.sine * present;
  }
  Vector cosine{}, sine{};
  for (size_t k = first; k < end; k += kLanes<double>)
    cosine += load<Vector>(cosines + k), sine += load<Vector>(sines + k);
  return {sumOfLanes(cosine), sumOfLanes(sine)};
}

// Box and Muller's method, twice, with the fourth number unused.
void drawImpulses(const AtomView& atoms, uint32_t first, uint32_t end, const Draw& draw, float* const* impulse,
                  double* total) {
  const Draw seed = draw;
  const uint32_t* const ids = atoms.id;
  const double* const masses = atoms.mass;
  float* const to[3] = {impulse[0], impulse[1], impulse[2]};
  for (size_t k = first; k < end; k += kWidth) {
    Stretch<Bits> noise(seed, load(ids + k));
    const Floats mass = __builtin_convertvector(load<Widened<float>>(masses + k), Floats);
    const Floats rootMass = mass > 0 ? mass * inverseRoot(mass) : Floats{};
    const Floats radius = rootMass * rayleigh(noise.next()), otherRadius = rootMass * rayleigh(noise.next());
    const auto [across, along] = onCircle(radius, noise.next());
    store(to[0] + k, across);
    store(to[1] + k, along);
    store(to[2] + k, otherRadius * sine(halfTurn(noise.next())));
  }
  Vector sums[3] = {};
  for (size_t k = first; k < end; k += kLanes<double>)
    FOR_AXES(axis) sums[axis] += __builtin_convertvector(load<Narrow>(to[axis] + k), Vector);
  FOR_AXES(axis) total[axis] = sumOfLanes(sums[axis]);
}

}  // namespace ergodic::ERGODIC_TARGET
