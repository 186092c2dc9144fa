// What the move of one ion does to the two parts of Ewald's sum.
#include "molecules/kernels/tuned.hpp"

namespace ergodic::ERGODIC_TARGET::molecular {

namespace {

template <bool WithVirial>
void sumAround(const Scan& scan, const IonPartners& partners, const uint32_t* at, double* sums) {
  const ScreenedCoulomb<float> coulomb(*partners.screening);
  Floats energy{}, virial{};
  for (uint32_t range = 0; range < scan.rangeCount; range++)
    for (uint32_t slot = scan.ranges[range].begin, end = scan.ranges[range].end; slot < end; slot += kWidth) {
      Floats separation[3];
      FOR_AXES(axis) separation[axis] = all<Floats>(scan.shift[axis]);
      FOR_AXES(edge) {
        const Floats gap = __builtin_convertvector(Integers(load(scan.fractions[edge] + slot) - at[edge]), Floats);
        FOR_AXES(axis) separation[axis] = multiplyAdd(gap, all<Floats>(scan.edges[edge][axis]), separation[axis]);
      }
      const Bits slots = ascending(slot);
      const Floats squared = dot(separation, separation);
      const Floats limit =
          (Integers(slots) < int32_t(end)) & (slots != scan.self) ? all<Floats>(coulomb.cutoffSquared) : Floats{};
      const Floats inverse = squared < limit ? inverseRoot(squared) : Floats{};
      const auto member = [&](size_t k) { return load<Floats>(partners.pairs + k * partners.stride + slot); };
      const auto core = buckinghamLaw<float>(
          {member(0), member(1), member(2), member(3), member(4), member(5), member(6), member(7)}, squared, inverse);
      const auto screened = coulomb.at(squared, inverse);
      const Floats product = load<Floats>(partners.chargeProducts + slot);
      energy += squared < limit ? multiplyAdd(product, screened.energy, core.energy) : Floats{};
      if constexpr (WithVirial)
        virial += squared < limit ? multiplyAdd(product, screened.forceOverDistance, core.forceOverDistance) * squared
                                  : Floats{};
    }
  sums[0] += sumOfLanes(energy);
  if constexpr (WithVirial) sums[1] += sumOfLanes(virial);
}

using Vector = Reals<double>;

// Adds charge × exp(2πi n·fractions), for a vector of a run's waves.
ERGODIC_INLINE void addPhases(const PhaseTables& at, WaveRun run, size_t lane, double charge, Vector& re, Vector& im) {
  const double cosX = at.cosines[0][run.x] * charge, sinX = at.sines[0][run.x] * charge;
  const double cosY = at.cosines[1][run.y], sinY = at.sines[1][run.y];
  const Vector cosine = all<Vector>(cosX * cosY - sinX * sinY), sine = all<Vector>(cosX * sinY + sinX * cosY);
  const Vector cosZ = load<Vector>(at.cosines[2] + run.z + lane), sinZ = load<Vector>(at.sines[2] + run.z + lane);
  re = multiplyAdd(cosine, cosZ, multiplyAdd(-sine, sinZ, re));
  im = multiplyAdd(cosine, sinZ, multiplyAdd(sine, cosZ, im));
}

}  // namespace

void around(const Scan& scan, const IonPartners& partners, const uint32_t* at, bool withVirial, double* sums) {
  (withVirial ? sumAround<true> : sumAround<false>)(scan, partners, at, sums);
}

void addWaves(const WaveView& view, const PhaseTables& tables, double charge, double* factors) {
  const WaveView waves = view;
  const PhaseTables at = tables;
  for (size_t run = 0; run < waves.count; run++)
    for (size_t lane = 0; lane < kWavesPerRun; lane += kLanes<double>) {
      double* own = factors + 2 * kWavesPerRun * run + lane;
      Vector re = load<Vector>(own), im = load<Vector>(own + kWavesPerRun);
      addPhases(at, waves.runs[run], lane, charge, re, im);
      store(own, re), store(own + kWavesPerRun, im);
    }
}

double moveWaves(const WaveView& view, const PhaseTables& fromTables, const PhaseTables& toTables, double charge,
                 const double* factors, double* moved) {
  const WaveView waves = view;
  const PhaseTables from = fromTables, to = toTables;
  Vector sum{};
  for (size_t run = 0; run < waves.count; run++)
    for (size_t lane = 0; lane < kWavesPerRun; lane += kLanes<double>) {
      const size_t index = 2 * kWavesPerRun * run + lane;
      const Vector re = load<Vector>(factors + index), im = load<Vector>(factors + index + kWavesPerRun);
      Vector newRe = re, newIm = im;
      addPhases(from, waves.runs[run], lane, -charge, newRe, newIm);
      addPhases(to, waves.runs[run], lane, charge, newRe, newIm);
      store(moved + index, newRe), store(moved + index + kWavesPerRun, newIm);
      sum = multiplyAdd(multiplyAdd(newRe - re, newRe + re, (newIm - im) * (newIm + im)),
                        load<Vector>(waves.weights + kWavesPerRun * run + lane), sum);
    }
  return foldLanes(sum);
}

}  // namespace ergodic::ERGODIC_TARGET::molecular
