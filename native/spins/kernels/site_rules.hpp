// What each model proposes at a site, for one vector of lanes. `words` points at the vector's first lane.
#pragma once

#include "core/simd.hpp"
#include "spins/walkers/site_kernels.hpp"

namespace ergodic::ERGODIC_TARGET {

ERGODIC_INLINE Floats floatsOf(Integers value) { return __builtin_convertvector(value, Floats); }
ERGODIC_INLINE Integers wholePartOf(Floats value) { return __builtin_convertvector(value, Integers); }

struct SiteMove {
  const SiteView& view;
  int32_t* words;
  uint32_t site, sharedNoise;
  Bits noise;
  Floats step;

  template <class Vector = Integers> ERGODIC_INLINE Vector at(size_t index) const {
    return load<Vector>(words + index * kSiteLanes);
  }
  template <class Vector> ERGODIC_INLINE void set(size_t index, Integers where, Vector value) const {
    store(words + index * kSiteLanes, where ? value : at<Vector>(index));
  }
  template <class Visit> ERGODIC_INLINE void forLinks(uint32_t of, Visit visit) const {
    for (const SiteLink *link = view.links + view.firstLink[of], *end = view.links + view.firstLink[of + 1]; link < end;
         link++)
      visit(link->neighbor, link->coupling);
  }
};

struct IsingTrial {
  ERGODIC_INLINE void propose(const SiteMove& move) {
    Integers field = Integers{} + move.view.fields[move.site];
    move.forLinks(move.site, [&](uint32_t neighbor, int32_t coupling) { field += coupling * move.at(neighbor); });
    spin = move.at(move.site);
    dx = (spin + spin) * field, dy = spin * (-2 * move.view.reference[move.site]);
  }
  ERGODIC_INLINE void apply(const SiteMove& move, Integers accepted) const { move.set(move.site, accepted, -spin); }

  Integers dx, dy, spin;
};

// A comparison is −1 where it holds.
struct UnstableTrial {
  ERGODIC_INLINE void propose(const SiteMove& move) {
    const int32_t tie = move.view.tie;
    spin = move.at(size_t{2} * move.site);
    const Integers bound = spin * move.at(size_t{2} * move.site + 1);
    dx = bound + bound, dy = (bound < tie) - (-bound < tie);
    move.forLinks(move.site, [&](uint32_t neighbor, int32_t coupling) {
      const Integers own = move.at(size_t{2} * neighbor), field = move.at(size_t{2} * neighbor + 1);
      dy += (own * field < tie) - (own * (field - 2 * coupling * spin) < tie);
    });
  }
  ERGODIC_INLINE void apply(const SiteMove& move, Integers accepted) const {
    move.set(size_t{2} * move.site, accepted, -spin);
    move.forLinks(move.site, [&](uint32_t neighbor, int32_t coupling) {
      move.set(size_t{2} * neighbor + 1, accepted, move.at(size_t{2} * neighbor + 1) - 2 * coupling * spin);
    });
  }

  Integers dx, dy, spin;
};

// A step of 1 to states − 1 around the circle of states, either way, which is exactly symmetric.
struct PottsTrial {
  ERGODIC_INLINE void propose(const SiteMove& move) {
    const int32_t states = move.view.states, reference = move.view.reference[move.site];
    const Integers old = move.at(move.site), step = 1 + Integers((move.noise >> 16) * uint32_t(states - 1) >> 16);
    state = old + (Integers(move.noise << 16) < 0 ? states - step : step);
    state = state >= states ? state - states : state;
    dx = Integers{}, dy = (old == reference) - (state == reference);
    move.forLinks(move.site, [&](uint32_t neighbor, int32_t) {
      const Integers other = move.at(neighbor);
      dx = other == old ? dx + 1 : dx;
      dx = other == state ? dx - 1 : dx;
    });
  }
  ERGODIC_INLINE void apply(const SiteMove& move, Integers accepted) const { move.set(move.site, accepted, state); }

  Integers dx, dy, state;
};

ERGODIC_INLINE Integers neighborSum(const SiteMove& move, uint32_t site) {
  Integers sum{};
  move.forLinks(site, [&](uint32_t neighbor, int32_t) { sum += move.at(neighbor); });
  return sum;
}

struct BlumeCapelTrial {
  ERGODIC_INLINE void propose(const SiteMove& move) {
    const Integers old = move.at(move.site);
    spin = old + 1 + Integers(move.noise >> 31);
    spin = spin > 1 ? spin - 3 : spin;
    dx = (old - spin) * neighborSum(move, move.site), dy = (spin & 1) - (old & 1);
  }
  ERGODIC_INLINE void apply(const SiteMove& move, Integers accepted) const { move.set(move.site, accepted, spin); }

  Integers dx, dy, spin;
};

// Keeps the number of spins that are not 0: it reverses one, or trades two. Each is its own inverse.
struct BlumeCapelTrade {
  ERGODIC_INLINE void propose(const SiteMove& move) {
    partner = uint32_t(uint64_t{move.sharedNoise} * move.view.sites >> 32);
    int32_t bonds = 0;
    move.forLinks(move.site, [&](uint32_t neighbor, int32_t) { bonds += neighbor == partner; });
    trades = Integers(move.noise) < 0;
    own = move.at(move.site), other = move.at(partner);
    const Integers field = neighborSum(move, move.site), gap = own - other;
    dx = trades ? gap * (field - neighborSum(move, partner) + bonds * gap) : 2 * own * field, dy = Integers{};
  }
  ERGODIC_INLINE void apply(const SiteMove& move, Integers accepted) const {
    move.set(partner, accepted & trades, own);
    move.set(move.site, accepted, trades ? other : -own);
  }

  Integers dx, dy, trades, own, other;
  uint32_t partner;
};

// Barker's rotation about x, y or z, by an angle within ±step. With t = tan(angle/2) from its series, the
// cosine and sine are rational.
struct LebwohlLasherTrial {
  ERGODIC_INLINE void propose(const SiteMove& move) {
    const size_t first = size_t{3} * move.site;
    const Floats old[3] = {move.at<Floats>(first), move.at<Floats>(first + 1), move.at<Floats>(first + 2)};
    const Floats half = floatsOf(Integers(move.noise) >> 8 | 1) * 0x1p-24f * move.step, square = half * half;
    const Floats t = half * (1 + square * (1.0f / 3 + square * (2.0f / 15 + square * (17.0f / 315))));
    const Floats inverse = 1 / (1 + t * t), cosine = (1 - t * t) * inverse, sine = (t + t) * inverse;
    const auto a = uint32_t(uint64_t{move.sharedNoise} * 3 >> 32), b = (a + 1) % 3;
    ERGODIC_UNROLL
    for (uint32_t k = 0; k < 3; k++) {
      const Floats other = move.at<Floats>(first + (k == a ? b : a));
      turned[k] = k == a ? cosine * old[k] - sine * other : k == b ? cosine * old[k] + sine * other : old[k];
    }
    // One step of Newton's method keeps the length at 1.
    const Floats length = 1.5f - 0.5f * product(turned, turned);
    ERGODIC_UNROLL
    for (int k = 0; k < 3; k++) turned[k] *= length;
    const auto term = [&](Floats cosineOfAngle) {
      return wholePartOf(cosineOfAngle * cosineOfAngle * move.view.scale + 0.5f);
    };
    dx = Integers{}, dy = term(turned[2]) - term(old[2]);
    move.forLinks(move.site, [&](uint32_t neighbor, int32_t) {
      const size_t index = size_t{3} * neighbor;
      const Floats other[3] = {move.at<Floats>(index), move.at<Floats>(index + 1), move.at<Floats>(index + 2)};
      dx += term(product(old, other)) - term(product(turned, other));
    });
  }
  ERGODIC_INLINE void apply(const SiteMove& move, Integers accepted) const {
    ERGODIC_UNROLL
    for (size_t k = 0; k < 3; k++) move.set(size_t{3} * move.site + k, accepted, turned[k]);
  }
  static ERGODIC_INLINE Floats product(const Floats (&a)[3], const Floats (&b)[3]) {
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  }

  Integers dx, dy;
  Floats turned[3];
};

}  // namespace ergodic::ERGODIC_TARGET
