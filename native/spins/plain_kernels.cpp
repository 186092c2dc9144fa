// The plain twins of the tuned kernels: one lane and one spin at a time, as in a textbook.
#include <algorithm>
#include <cmath>
#include <vector>

#include "spins/lanes.hpp"

namespace ergodic::plain {

namespace {

using Generator = Stretch<uint32_t>;

// Generators 16g to 16g + 15 serve the 16 elements of a word.
std::vector<Generator> generators(const Sweep& sweep, const SweptTile& tile, Chunk chunk, uint32_t count) {
  const Draw seed = draw(sweep.key, kForSweep, sweep.number, tile.id, chunk.name);
  std::vector<Generator> list;
  list.reserve(count);
  for (uint32_t stream = 0; stream < count; stream++) list.emplace_back(seed, stream);
  return list;
}

bool isNegative(const CouplingView& couplings, uint32_t bond, uint32_t lane) {
  return couplings.acrossSamples ? laneBit(couplings.signWords[bond], lane) : couplings.signs[bond] != 0;
}

size_t entry(const CouplingView& couplings, size_t index, uint32_t lane) {
  return couplings.acrossSamples ? index * kBandLanes + lane : index;
}

int unsatisfiedBonds(const CouplingView& couplings, const Word* spins, uint32_t site, uint32_t lane) {
  int count = 0;
  for (uint32_t k = couplings.firstLink[site]; k < couplings.firstLink[site + 1]; k++) {
    const Link link = couplings.links[k];
    const bool parallel = laneBit(spins[site], lane) == laneBit(spins[link.neighbor], lane);
    count += parallel == isNegative(couplings, link.bond, lane);
  }
  return count;
}

// Different samples may share a random number: one per site serves all the lanes.
void sweepMultispinSamples(const CouplingView& couplings, const Sweep& sweep, Chunk chunk) {
  for (int t = 0; t < sweep.tileCount; t++) {
    const SweptTile& tile = sweep.tiles[t];
    auto noise = generators(sweep, tile, chunk, kWordElements);
    for (uint32_t site = chunk.begin; site < chunk.end; site++) {
      const uint32_t uniform = noise[(site - chunk.begin) % kWordElements].next();
      for (uint32_t lane = 0; lane < sweep.lanes; lane++)
        flipLaneIf(tile.spins[site], lane,
                   uniform < tile.rule->threshold[unsatisfiedBonds(couplings, tile.spins, site, lane)]);
    }
  }
}

// Each replica has a 40-bit number: eight high bits of its own, and 32 that its element shares.
void sweepMultispinReplicas(const CouplingView& couplings, const Sweep& sweep, Chunk chunk) {
  for (int t = 0; t < sweep.tileCount; t++) {
    const SweptTile& tile = sweep.tiles[t];
    auto noise = generators(sweep, tile, chunk, 3 * kWordElements);
    for (uint32_t site = chunk.begin; site < chunk.end; site++) {
      Word draws[1 + kNoisePlanes];
      for (uint32_t d = 0; d <= kNoisePlanes; d++)
        for (uint32_t e = 0; e < kWordElements; e++) draws[d].element[e] = noise[d % 3 * kWordElements + e].next();
      for (uint32_t lane = 0; lane < sweep.lanes; lane++) {
        uint64_t uniform = draws[0].element[lane % kWordElements];
        for (int plane = 0; plane < kNoisePlanes; plane++)
          uniform |= uint64_t(!laneBit(draws[1 + plane], lane)) << (32 + plane);
        flipLaneIf(tile.spins[site], lane,
                   uniform < tile.rule->fineThreshold[unsatisfiedBonds(couplings, tile.spins, site, lane)]);
      }
    }
  }
}

float flipThreshold(const FlipRule& rule, int32_t spinTimesField) {
  const float exponent =
      std::clamp(float(spinTimesField) * rule.slope, -kLargestExponent, rule.heatBath ? kLargestExponent : 0);
  const auto sixteenths = int(std::nearbyint(16 * exponent));
  const float rest = exponent - float(sixteenths) / 16;
  const float weight = std::ldexp(rule.sixteenths[sixteenths & 15], sixteenths >> 4) *
                       (1 + rest * (kPowerOfTwoLinear + kPowerOfTwoQuadratic * rest));
  return rule.heatBath ? rule.ceiling * (weight / (1 + weight)) : weight;
}

// Whole bands are swept, and lanes 32 apart take turns at one generator.
void sweepReal(const CouplingView& couplings, const Sweep& sweep, Chunk chunk) {
  const uint32_t lanes = (sweep.lanes + kBandLanes - 1) / kBandLanes * kBandLanes;
  for (int t = 0; t < sweep.tileCount; t++) {
    const SweptTile& tile = sweep.tiles[t];
    auto noise = generators(sweep, tile, chunk, 2 * kWordElements);
    for (uint32_t site = chunk.begin; site < chunk.end; site++)
      for (uint32_t lane = 0; lane < lanes; lane++) {
        int64_t field = couplings.alignedFields[entry(couplings, site, lane)];
        for (uint32_t k = couplings.firstLink[site]; k < couplings.firstLink[site + 1]; k++)
          if (laneBit(tile.spins[couplings.links[k].neighbor], lane))
            field -= couplings.doubledCouplings[entry(couplings, couplings.links[k].bond, lane)];
        const int spin = laneBit(tile.spins[site], lane) ? -1 : 1;
        const auto threshold = uint32_t(flipThreshold(*tile.rule, int32_t(spin * field)));
        flipLaneIf(tile.spins[site], lane, noise[lane % noise.size()].next() >> 1 < threshold);
      }
  }
}

bool viewBit(SpinView view, uint32_t site, uint32_t lane) {
  const uint32_t partnerLane = lane + uint32_t(view.shift) * kWordElements;
  const bool partnerBit =
      view.partner != nullptr && partnerLane < kTileLanes && laneBit(view.partner[site], partnerLane);
  return laneBit(view.spins[site], lane) != partnerBit;
}

void countSites(SpinView view, const uint32_t* sites, uint32_t count, int32_t* counts) {
  for (uint32_t lane = 0; lane < kTileLanes; lane++) {
    counts[lane] = 0;
    for (uint32_t k = 0; k < count; k++) counts[lane] += viewBit(view, sites != nullptr ? sites[k] : k, lane);
  }
}

void countBonds(SpinView view, const CouplingView& couplings, int32_t* counts) {
  for (uint32_t lane = 0; lane < kTileLanes; lane++) {
    counts[lane] = 0;
    for (uint32_t bond = 0; bond < couplings.bondCount; bond++) {
      const bool differ =
          viewBit(view, couplings.bonds[bond].first, lane) != viewBit(view, couplings.bonds[bond].second, lane);
      counts[lane] += differ != (view.partner == nullptr && isNegative(couplings, bond, lane));
    }
  }
}

void sumExcitations(const Word* spins, const CouplingView& couplings, uint32_t lanes, double* sums) {
  for (uint32_t lane = 0; lane < lanes; lane++) {
    sums[lane] = 0;
    for (uint32_t bond = 0; bond < couplings.bondCount; bond++)
      if (laneBit(spins[couplings.bonds[bond].first], lane) != laneBit(spins[couplings.bonds[bond].second], lane))
        sums[lane] += couplings.couplings[entry(couplings, bond, lane)];
    for (uint32_t site = 0; couplings.fields != nullptr && site < couplings.sites; site++)
      if (laneBit(spins[site], lane)) sums[lane] += couplings.fields[site];
  }
}

void addWave(const int32_t* counts, double cosine, double sine, double* real, double* imaginary) {
  for (uint32_t lane = 0; lane < kTileLanes; lane++) {
    real[lane] += cosine * counts[lane];
    imaginary[lane] += sine * counts[lane];
  }
}

void transpose(const Word* from, Word* to) {
  for (uint32_t row = 0; row < 32; row++)
    for (uint32_t e = 0; e < kWordElements; e++) {
      to[row].element[e] = 0;
      for (uint32_t column = 0; column < 32; column++)
        to[row].element[e] |= (from[column].element[e] >> row & 1) << column;
    }
}

}  // namespace

const Kernels kernels{sweepMultispinSamples,
                      sweepMultispinReplicas,
                      sweepReal,
                      countSites,
                      countBonds,
                      sumExcitations,
                      addWave,
                      transpose};

}  // namespace ergodic::plain
