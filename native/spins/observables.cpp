#include "spins/observables.hpp"

#include "core/fold.hpp"
#include "shared/spin_sums.h"

namespace ergodic {

namespace {

class SpinTally : public Tally {
public:
  SpinTally(const SpinModel& source, const CouplingView& view, const Tiles& measured, const std::vector<double>& all,
            Plan wanted)
      : model(source),
        couplings(view),
        tiles(measured),
        energies(all),
        plan(std::move(wanted)),
        perUnit(kSpinSums + plan.histogramBins) {
    kept.sums.resize(plan.rows.size() * plan.units * perUnit);
  }

  void measure() override {
    const size_t rows = plan.rows.size(), first = kept.contrasts.size();
    if (plan.keepsContrasts) kept.contrasts.resize(first + rows * kContrastsPerRow);
    model.machine.pool.forEach(rows, (5e-6 + 1e-8 * couplings.sites * tiles.perRow()) * double(rows), [&](size_t k) {
      measureRow(uint32_t(plan.rows[k]), &kept.sums[k * plan.units * perUnit],
                 plan.keepsContrasts ? &kept.contrasts[first + k * kContrastsPerRow] : nullptr);
    });
  }

  Totals& totals() override { return kept; }

private:
  void read(SpinView view, uint32_t lanes, int32_t* setBits, double* waves) const {
    const Graph& graph = model.hamiltonian.graph;
    alignas(64) int32_t counts[kTileLanes];
    model.kernels.countSites(view, nullptr, graph.sites(), counts);
    std::copy_n(counts, lanes, setBits);
    const double scale = waveScale(graph.sites(), uint32_t(graph.axes.size()));
    for (const auto& axis : graph.axes) {
      alignas(64) double real[kTileLanes] = {}, imaginary[kTileLanes] = {};
      for (const Plane& plane : axis) {
        model.machine.pool.gate();
        model.kernels.countSites(view, plane.sites.data(), uint32_t(plane.sites.size()), counts);
        model.kernels.addWave(counts, plane.phase.cosine, plane.phase.sine, real, imaginary);
      }
      for (uint32_t lane = 0; lane < lanes; lane++)
        waves[lane] += scale * (real[lane] * real[lane] + imaginary[lane] * imaginary[lane]);
    }
  }

  void measureRow(uint32_t row, double* sums, double* contrasts) const {
    const auto pairings = tiles.pairUp(row);
    const uint32_t width = tiles.width(), pairs = pairings.empty() ? 0 : uint32_t(pairings.size()) * pairings[0].lanes;
    std::vector<int32_t> setBits(width + pairs), brokenLinks(pairs);
    std::vector<double> waves(width + pairs);
    const size_t items = tiles.perRow() + pairings.size();
    model.machine.pool.forEach(items, 1e-8 * couplings.sites * double(items), [&](size_t item) {
      if (item < tiles.perRow()) {
        const uint32_t tile = row * tiles.perRow() + uint32_t(item), first = tiles.firstReplica(tile);
        return read({tiles[tile]}, tiles.lanesIn(tile), &setBits[first], &waves[first]);
      }
      const auto [tile, partner, shift, lanes] = pairings[item - tiles.perRow()];
      const SpinView view{tiles[tile], tiles[partner], int(shift)};
      const size_t first = (item - tiles.perRow()) * lanes;
      read(view, lanes, &setBits[width + first], &waves[width + first]);
      alignas(64) int32_t counts[kTileLanes];
      model.kernels.countBonds(view, couplings, counts);
      std::copy_n(counts, lanes, &brokenLinks[first]);
    });

    const RowShape shape{couplings.sites, couplings.bondCount, width, pairs, plan.units, tiles.samples()};
    const RowReadings readings{&energies[size_t{row} * width], waves.data(), setBits.data(), brokenLinks.data()};
    addUp(shape, readings, sums);
    for (uint32_t index = 0; contrasts != nullptr && index < kContrastsPerRow; index++)
      contrasts[index] = contrastOf(shape, readings, index);
  }

  void addUp(RowShape shape, RowReadings readings, double* sums) const {
    std::vector<double> partials(size_t{partialsPerUnit(shape)} * shape.units * kSpinSums);
    for (uint32_t unit = 0; unit < shape.units; unit++) {
      double* own = sums + unit * perUnit;
      for (uint32_t k = unit; k < partialsPerUnit(shape) * shape.units; k += shape.units)
        spinPartial(shape, readings, energyOrigin(own, readings.energies[unit]), k, &partials[size_t{k} * kSpinSums]);
      for (uint32_t pair = unit; plan.histogramBins > 0 && pair < shape.pairs; pair += shape.units) {
        const uint32_t agreeing = shape.sites - uint32_t(readings.setBits[shape.width + pair]);
        own[kSpinSums + overlapBin(agreeing, shape.sites, plan.histogramBins)] += 1;
      }
    }
    fold(partials, shape.units * kSpinSums, 0);
    for (size_t unit = 0; unit < shape.units; unit++)
      addToUnit(sums + unit * perUnit, readings.energies[unit], &partials[unit * kSpinSums]);
  }

  const SpinModel& model;
  const CouplingView& couplings;
  const Tiles& tiles;
  const std::vector<double>& energies;
  const Plan plan;
  const size_t perUnit;
  Totals kept;
};

}  // namespace

std::unique_ptr<Tally> newSpinTally(const SpinModel& model, const CouplingView& couplings, const Tiles& tiles,
                                    const std::vector<double>& energies, Tally::Plan plan) {
  return std::make_unique<SpinTally>(model, couplings, tiles, energies, std::move(plan));
}

}  // namespace ergodic
