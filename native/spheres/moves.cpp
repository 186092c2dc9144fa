#include "spheres/moves.hpp"

#include <algorithm>

namespace ergodic::spheres {

namespace {

// Trials are made for so many spheres at once: none depends on where another sphere is.
constexpr uint32_t kChunk = 256;
// A chain has about a hundred.
constexpr uint32_t kMostEvents = 1 << 16;

}  // namespace

uint32_t sweep(Packing& packing, const Proposal& proposal) {
  alignas(64) uint32_t trials[kChunk * rowOf(kMostAxes)], marks[kChunk];
  uint32_t accepted = 0;
  for (uint32_t first = 0; first < packing.count; first += kChunk) {
    packing.machine.pool.gate();
    const uint32_t end = std::min(first + kChunk, packing.count);
    packing.kernels.propose(packing.torus, proposal, packing.rows.data(), first, end, trials, marks);
    const auto trialOf = [&](uint32_t sphere) { return trials + packing.rowLength * (sphere - first); };
    const auto decide = [&](uint32_t from, uint32_t to) {
      return packing.kernels.decide(packing.torus, packing.lists(), packing.rows.data(), from, to, trialOf(from),
                                    marks + (from - first), &accepted);
    };
    for (uint32_t stray = decide(first, end); stray < end; stray = decide(stray + 1, end)) {
      packing.cover(stray, trialOf(stray));
      marks[stray - first] = 0;
      decide(stray, stray + 1);
      packing.cover(stray, packing.rowAt(stray));
    }
  }
  return accepted;
}

double runEventChains(Packing& packing, Romu& noise, uint32_t chains, double length, double longestFlight) {
  const auto below = [&](uint32_t end) { return uint32_t(uint64_t{nextOf(&noise)} * end >> 32); };
  double lead = 0;
  for (uint32_t chain = 0; chain < chains; chain++) {
    packing.machine.pool.gate();
    uint32_t sphere = below(packing.count);
    const uint32_t heading = below(2 * uint32_t(packing.dimension));
    const int axis = int(heading / 2);
    const float sign = heading % 2 == 1 ? -1 : 1;
    // A closed row of spheres that touch to within rounding would pass the chain round for ever.
    uint32_t events = 0;
    for (double left = length; left > 1e-6 * length && events++ < kMostEvents;) {
      uint32_t* own = packing.rowAt(sphere);
      const auto most = float(std::min(left, longestFlight));
      Collision hit;
      Place end;
      for (bool isSure = false; !isSure;) {
        hit = packing.kernels.collide(packing.torus, packing.lists(), packing.rows.data(), sphere, axis, sign, most);
        hit.distance = std::max(hit.distance, 0.0f);
        std::copy_n(own, packing.rowLength, end.data());
        end[axis] += packing.unitsOf(sign * hit.distance, axis);
        isSure = packing.isCovered(sphere, end.data());
        if (!isSure) packing.coverPath(sphere, end.data());
      }
      own[axis] = end[axis];
      left -= hit.distance;

      if (hit.entry == kNoSphere) continue;
      sphere = packing.sphereOf(hit.entry);
      lead += sign * double(int32_t(packing.rowAt(sphere)[axis] - own[axis])) * double(packing.torus.scale[axis]);
    }
  }
  return lead / (length * chains);
}

void slideBack(Packing& packing, uint32_t first, int axis, uint32_t units) {
  for (uint32_t sphere = first; sphere < packing.count; sphere++) {
    packing.rowAt(sphere)[axis] -= units;
    packing.cover(sphere, packing.rowAt(sphere));
  }
}

bool slide(Packing& packing, uint32_t first, int axis, uint32_t units) {
  slideBack(packing, first, axis, -units);
  const uint32_t mark = 0;
  for (uint32_t sphere = first; sphere < packing.count; sphere++) {
    uint32_t isFree = 0;
    packing.kernels.decide(packing.torus, packing.lists(), packing.rows.data(), sphere, sphere + 1,
                           packing.rowAt(sphere), &mark, &isFree);
    if (!isFree) return false;
  }
  return true;
}

// Each goes more than its half of the way. The pushes are whole numbers, so the order of a list does not matter.
bool pushApart(Packing& packing) {
  Words pushed = packing.rows;
  bool hasOverlaps = false;
  for (uint32_t sphere = 0; sphere < packing.count; sphere++) {
    if (sphere % 256 == 0) packing.machine.pool.gate();
    for (const uint32_t entry : packing.listOf(sphere)) {
      const Separation gap =
          separationOf(packing.torus, packing.dimension, packing.rowAt(sphere), &packing.rows[size_t{2} * entry]);
      if (gap.squared >= kPushedDiameter * kPushedDiameter) continue;
      hasOverlaps |= gap.squared < 1.00001f;
      const double push = 0.55 * (1 - kPushedDiameter / std::sqrt(std::max(gap.squared, 1e-12f)));
      for (int axis = 0; axis < packing.dimension; axis++)
        pushed[size_t{packing.rowLength} * sphere + axis] += packing.unitsOf(push * gap.along[axis], axis);
    }
  }
  if (!hasOverlaps) return false;
  packing.rows = std::move(pushed);
  for (uint32_t sphere = 0; sphere < packing.count; sphere++) packing.cover(sphere, packing.rowAt(sphere));
  return true;
}

}  // namespace ergodic::spheres
