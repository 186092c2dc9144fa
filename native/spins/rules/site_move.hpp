// What a rule's tuned `Trial` works with: one vector of lanes at one site. `words` points at the vector's first lane.
// A trial has propose(move), which sets its changes dx and dy, and apply(move, accepted).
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

}  // namespace ergodic::ERGODIC_TARGET
