#include "spins/observables.hpp"

#include "core/fold.hpp"

namespace ergodic {

void addUpRow(RowShape shape, RowReadings readings, uint32_t histogramBins, double* sums, const Division& replicas,
              uint32_t wholeWidth) {
  const Team& team = replicas.team;
  const size_t perUnit = kSpinSums + histogramBins;
  std::vector<double> partials(size_t{partialsPerUnit(shape)} * shape.units * kSpinSums), firstEnergies(shape.units);
  for (uint32_t unit = 0; unit < shape.units; unit++) {
    double* own = sums + unit * perUnit;
    firstEnergies[unit] = team.ofFirst(readings.energies[unit]);
    for (uint32_t k = unit; k < partialsPerUnit(shape) * shape.units; k += shape.units)
      spinPartial(shape, readings, energyOrigin(own, firstEnergies[unit]), k, &partials[size_t{k} * kSpinSums]);
    // All members have the earlier counts, which must enter the team's sum once.
    if (team.index() > 0) std::fill_n(own + kSpinSums, histogramBins, 0.0);
    for (uint32_t pair = unit; histogramBins > 0 && pair < shape.pairs; pair += shape.units) {
      const uint32_t agreeing = shape.sites - uint32_t(readings.setBits[shape.width + pair]);
      own[kSpinSums + overlapBin(agreeing, shape.sites, histogramBins)] += 1;
    }
  }
  if (!team.isAlone()) {
    std::vector counts(sums + kSpinSums, sums + perUnit);
    team.addUp(counts);
    std::ranges::copy(counts, sums + kSpinSums);
  }
  fold(team, partials, shape.units * kSpinSums, 0, replicas.first() / kFoldedAtOnce, partialsFor(wholeWidth));
  for (size_t unit = 0; unit < shape.units; unit++)
    addToUnit(sums + unit * perUnit, firstEnergies[unit], &partials[unit * kSpinSums]);
}

RowTally::RowTally(ThreadPool& threads, Plan wanted, double seconds)
    : plan(std::move(wanted)), pool(threads), secondsPerRow(seconds) {
  kept.sums.resize(plan.rows.size() * plan.units * (kSpinSums + plan.histogramBins));
}

void RowTally::measure() {
  const size_t rows = plan.rows.size(), first = kept.contrasts.size();
  if (plan.keepsContrasts) kept.contrasts.resize(first + rows * kContrastsPerRow);
  pool.forEach(rows, secondsPerRow * double(rows), [&](size_t k) {
    measureRow(uint32_t(plan.rows[k]), &kept.sums[k * plan.units * (kSpinSums + plan.histogramBins)],
               plan.keepsContrasts ? &kept.contrasts[first + k * kContrastsPerRow] : nullptr);
  });
}

void RowTally::add(RowShape shape, RowReadings readings, double* sums, double* contrasts) const {
  addUpRow(shape, readings, plan.histogramBins, sums, Division({}, shape.width, 1), shape.width);
  for (uint32_t index = 0; contrasts != nullptr && index < kContrastsPerRow; index++)
    contrasts[index] = contrastOf(shape, readings, index);
}

namespace {

class SpinTally : public RowTally {
public:
  SpinTally(const SpinModel& source, const CouplingView& view, const Tiles& measured, const std::vector<double>& all,
            Plan wanted)
      : RowTally(source.machine.pool, std::move(wanted), 5e-6 + 1e-8 * view.sites * measured.perRow()),
        model(source),
        couplings(view),
        tiles(measured),
        energies(all) {}

private:
  void read(SpinView view, uint32_t lanes, int32_t* setBits, double* waves) const {
    alignas(64) int32_t all[kTileLanes];
    model.kernels.countSites(view, nullptr, couplings.sites, all);
    std::copy_n(all, lanes, setBits);
    addWaves(model, lanes, waves, [&](const Plane& plane, int32_t* counts) {
      model.kernels.countSites(view, plane.sites.data(), uint32_t(plane.sites.size()), counts);
    });
  }

  void measureRow(uint32_t row, double* sums, double* contrasts) override {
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
    add(shape, readings, sums, contrasts);
  }

  const SpinModel& model;
  const CouplingView& couplings;
  const Tiles& tiles;
  const std::vector<double>& energies;
};

}  // namespace

std::unique_ptr<Tally> newSpinTally(const SpinModel& model, const CouplingView& couplings, const Tiles& tiles,
                                    const std::vector<double>& energies, Tally::Plan plan) {
  return std::make_unique<SpinTally>(model, couplings, tiles, energies, std::move(plan));
}

}  // namespace ergodic
