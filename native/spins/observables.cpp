#include "spins/observables.hpp"

#include <cmath>

namespace ergodic {

namespace {

// By replica, or by pair of replicas.
struct Readings {
  explicit Readings(size_t count) : setBits(count), waves(count) {}
  std::vector<int32_t> setBits;
  std::vector<double> waves;
};

// Two independent replicas of one sample in each of the first `lanes` lanes.
struct Pairing {
  SpinView view;
  uint32_t lanes;
};

// Partners stand half a row apart, where resampling is least likely to have put relatives.
std::vector<Pairing> pairUp(const Tiles& tiles, uint32_t row, bool acrossSamples) {
  const uint32_t first = row * tiles.perRow(), half = tiles.width() / tiles.lanesPerTile() / 2;
  std::vector<Pairing> pairings;
  for (uint32_t tile = first; tile < first + half; tile++)
    pairings.push_back({{tiles[tile], tiles[tile + half]}, tiles.lanesPerTile()});
  const uint32_t shift = tiles.lanesIn(first) / (2 * kWordElements);
  if (half == 0 && !acrossSamples && shift > 0)
    pairings.push_back({{tiles[first], tiles[first], int(shift)}, shift * kWordElements});
  return pairings;
}

void read(const SpinModel& model, SpinView view, uint32_t lanes, Readings& readings, size_t first) {
  const Graph& graph = model.hamiltonian.graph;
  alignas(64) int32_t counts[kTileLanes];
  model.kernels.countSites(view, nullptr, graph.sites(), counts);
  std::copy_n(counts, lanes, &readings.setBits[first]);
  // Σ s exp(ikx) = −2 Σ (set bits) exp(ikx), since the phases alone sum to zero.
  const double scale = 4 / (double(graph.sites()) * graph.sites() * double(std::max<size_t>(graph.axes.size(), 1)));
  for (const auto& axis : graph.axes) {
    alignas(64) double real[kTileLanes] = {}, imaginary[kTileLanes] = {};
    for (const Plane& plane : axis) {
      model.machine.pool.gate();
      model.kernels.countSites(view, plane.sites.data(), uint32_t(plane.sites.size()), counts);
      model.kernels.addWave(counts, plane.phase.cosine, plane.phase.sine, real, imaginary);
    }
    for (uint32_t lane = 0; lane < lanes; lane++)
      readings.waves[first + lane] += scale * (real[lane] * real[lane] + imaginary[lane] * imaginary[lane]);
  }
}

// Entries `samples` apart belong to one sample.
template <class Value> void writeContrasts(double* contrasts, size_t count, size_t samples, Value value) {
  for (size_t series = 0; series < Tally::kContrastSeries; series++) {
    const size_t entry = series / samples * 2 * samples + series % samples;
    contrasts[series] = entry + samples < count ? value(entry) - value(entry + samples) : 0;
  }
}

}  // namespace

void measureSpins(const SpinModel& model, const CouplingView& couplings, const Tiles& tiles, uint32_t row,
                  std::span<const double> energies, const Tally& tally) {
  const auto pairings = pairUp(tiles, row, couplings.acrossSamples);
  const size_t pairs = pairings.empty() ? 0 : pairings.size() * pairings[0].lanes;
  Readings spins(tiles.width()), overlaps(pairs);
  std::vector<int32_t> brokenLinks(pairs);
  const size_t items = tiles.perRow() + pairings.size();
  model.machine.pool.forEach(items, 1e-8 * couplings.sites * double(items), [&](size_t item) {
    if (item < tiles.perRow()) {
      const uint32_t tile = row * tiles.perRow() + uint32_t(item);
      return read(model, {tiles[tile]}, tiles.lanesIn(tile), spins, tiles.firstReplica(tile));
    }
    const auto [view, lanes] = pairings[item - tiles.perRow()];
    const size_t first = (item - tiles.perRow()) * lanes;
    read(model, view, lanes, overlaps, first);
    alignas(64) int32_t counts[kTileLanes];
    model.kernels.countBonds(view, couplings, counts);
    std::copy_n(counts, lanes, &brokenLinks[first]);
  });

  const double perSpin = 1.0 / couplings.sites, perBond = 1.0 / std::max(couplings.bondCount, 1u);
  const auto magnetization = [&](size_t replica) {
    return (double(couplings.sites) - 2.0 * spins.setBits[replica]) * perSpin;
  };
  const auto overlap = [&](size_t pair) { return (double(couplings.sites) - 2.0 * overlaps.setBits[pair]) * perSpin; };
  const size_t stride = kSpinSums + tally.histogramBins;
  for (size_t unit = 0; unit < tally.units; unit++) {
    double own[kSpinSums] = {};
    double* sums = tally.sums + unit * stride;
    if (sums[kMeasurements] == 0) sums[kEnergyOrigin] = energies[unit];
    for (size_t replica = unit; replica < tiles.width(); replica += tally.units) {
      const double m = magnetization(replica), excess = energies[replica] - sums[kEnergyOrigin];
      own[kMeasurements] += 1;
      own[kEnergy] += excess;
      own[kEnergySquared] += excess * excess;
      own[kMagnetization] += m;
      own[kAbsoluteMagnetization] += std::abs(m);
      own[kMagnetizationSquared] += m * m;
      own[kMagnetizationFourth] += (m * m) * (m * m);
      own[kMagnetizationWave] += spins.waves[replica];
    }
    for (size_t pair = unit; pair < pairs; pair += tally.units) {
      const double q = overlap(pair);
      own[kPairs] += 1;
      own[kOverlapSquared] += q * q;
      own[kOverlapFourth] += (q * q) * (q * q);
      own[kOverlapWave] += overlaps.waves[pair];
      own[kLinkOverlap] += 1 - 2 * perBond * brokenLinks[pair];
      if (tally.histogramBins > 0)
        sums[kSpinSums +
             overlapBin(couplings.sites - uint32_t(overlaps.setBits[pair]), couplings.sites, tally.histogramBins)] += 1;
    }
    for (size_t k = 0; k < kSpinSums; k++) sums[k] += own[k];
  }

  if (tally.contrasts == nullptr) return;
  const size_t samples = couplings.acrossSamples ? tiles.lanesPerTile() : 1;
  writeContrasts(tally.contrasts, tiles.width(), samples, [&](size_t replica) { return energies[replica]; });
  writeContrasts(tally.contrasts + Tally::kContrastSeries, tiles.width(), samples,
                 [&](size_t replica) { return std::abs(magnetization(replica)); });
  writeContrasts(tally.contrasts + 2 * Tally::kContrastSeries, pairs, samples,
                 [&](size_t pair) { return overlap(pair) * overlap(pair); });
}

}  // namespace ergodic
