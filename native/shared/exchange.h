// What replica exchange computes for each replica. Rows run from hot to cold.
#pragma once

#include "shared/portable_math.h"
#include "shared/random.h"

OPEN_NAMESPACE

enum { kHeadingUnknown, kHeadingColder, kHeadingHotter };

FUNCTION Draw swapSeed(Key key, uint64_t round, uint32_t hotterRow) {
  return draw(key, kForExchange, round, hotterRow, 0);
}

// With probability min(1, exp[(β_cold − β_hot)(E_cold − E_hot)]).
FUNCTION bool acceptsSwap(Draw seed, uint32_t replica, double betaGap, double hotEnergy, double coldEnergy) {
  return (int32_t)(seedRomu(seed, replica).x >> 1) + 0.5 < 0x1p31 * portableExp(betaGap * (coldEnergy - hotEnergy));
}

// Turns the replicas at the two ends round. True if one has come back from the coldest row to the hottest.
FUNCTION bool completesRoundTrip(GLOBAL uint8_t* hottest, GLOBAL uint8_t* coldest) {
  const bool isBack = *hottest == kHeadingHotter;
  *hottest = kHeadingColder;
  *coldest = *coldest == kHeadingUnknown ? kHeadingUnknown : kHeadingHotter;
  return isBack;
}

CLOSE_NAMESPACE
