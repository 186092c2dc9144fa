#include "gpu/sampling/reducer.hpp"
#include "gpu/spins/device_spin_population.hpp"

namespace ergodic::gpu {

namespace {

class DeviceTally : public Tally {
public:
  DeviceTally(DeviceSpinPopulation& source, Plan wanted)
      : population(source),
        tables(*source.tables),
        queue(source.queue),
        reducer(queue),
        plan(std::move(wanted)),
        rowCount(uint32_t(plan.rows.size())),
        units(size_t{rowCount} * plan.units),
        rows(queue.copyOf(std::vector<uint32_t>(plan.rows.begin(), plan.rows.end()))),
        newCounts(queue.allocate<uint64_t>(units * plan.histogramBins)) {
    kept.sums.resize(units * perUnit());
    const size_t perMeasurement = size_t{rowCount} * kContrastsPerRow;
    if (plan.keepsContrasts && rowCount > 0)
      newContrasts = queue.allocate<double>(perMeasurement * std::max<size_t>((1 << 17) / perMeasurement, 1));
  }

  void measure() override {
    if (rowCount == 0) return;
    if (custody.passToDevice()) uploadSums();
    if (shape.width != population.width()) listViews();
    readViews();
    const uint32_t entries = partialsPerUnit(shape);
    queue.fit(partials, units * entries * kSpinSums);
    queue.launch(sumSpinPartials, units * entries, shape, rowCount, rows, population.energies, waves, setBits,
                 brokenLinks, sums, partials);
    reducer.fold(partials, rowCount, entries, plan.units * kSpinSums, 0);
    queue.launch(addToUnits, units, shape, rowCount, rows, population.energies, partials, sums);
    if (plan.histogramBins > 0)
      queue.launch(countOverlaps, size_t{rowCount} * shape.pairs, shape, rowCount, plan.histogramBins, setBits,
                   newCounts);
    if (!plan.keepsContrasts) return;
    if (contrastCount == newContrasts.size) collectContrasts();
    queue.launch(noteContrasts, size_t{rowCount} * kContrastsPerRow, shape, rowCount, contrastCount, rows,
                 population.energies, waves, setBits, brokenLinks, newContrasts);
    contrastCount += rowCount * kContrastsPerRow;
  }

  Totals& totals() override {
    if (!custody.passToHost()) return kept;
    collectContrasts();
    const auto values = queue.read(sums, units * kSpinSums);
    const auto counts = queue.read(newCounts, newCounts.size);
    for (size_t unit = 0; unit < units; unit++) {
      double* own = &kept.sums[unit * perUnit()];
      std::copy_n(&values[unit * kSpinSums], kSpinSums, own);
      for (size_t bin = 0; bin < plan.histogramBins; bin++)
        own[kSpinSums + bin] += double(counts[unit * plan.histogramBins + bin]);
    }
    return kept;
  }

private:
  size_t perUnit() const { return kSpinSums + plan.histogramBins; }

  void uploadSums() {
    std::vector<double> values(units * kSpinSums);
    for (size_t unit = 0; unit < units; unit++)
      std::copy_n(&kept.sums[unit * perUnit()], kSpinSums, &values[unit * kSpinSums]);
    queue.store(sums, values);
    queue.clear(newCounts);
  }

  void collectContrasts() {
    const auto values = queue.read(newContrasts, std::exchange(contrastCount, 0));
    kept.contrasts.insert(kept.contrasts.end(), values.begin(), values.end());
  }

  void listViews() {
    const TileLayout& layout = population.layout;
    std::vector<View> list;
    size_t entries = 0;
    for (const uint64_t row : plan.rows) {
      const auto add = [&](View view) {
        view.first = uint32_t(entries);
        list.push_back(view);
        entries += view.lanes;
      };
      for (uint32_t column = 0; column < layout.perRow(); column++)
        add({uint32_t(row) * layout.perRow() + column, false, 0, 0, layout.lanesIn(column), 0});
      for (const auto [tile, partner, shift, lanes] : layout.pairUp(uint32_t(row)))
        add({tile, true, partner, shift, lanes, 0});
    }
    Arguments::require(entries <= UINT32_MAX, "width");
    viewCount = uint32_t(list.size());
    queue.store(views, list);
    queue.fit(setBits, entries), queue.fit(brokenLinks, entries), queue.fit(waves, entries);
    shape = {population.graph.sites(),
             uint32_t(population.graph.bonds.size()),
             layout.width(),
             uint32_t(entries / rowCount) - layout.width(),
             plan.units,
             layout.samples()};
  }

  void readViews() {
    const uint32_t planes = std::max(tables.axes, 1u) * tables.planesPerAxis,
                   stretches = uint32_t(tables.stretches.size);
    const uint32_t batch = population.atOnce(sizeof(int32_t) * kTileLanes * planes, viewCount);
    queue.fit(planeCounts, size_t{batch} * planes * kTileLanes);
    for (uint32_t first = 0; first < viewCount; first += batch) {
      const uint32_t count = std::min(batch, viewCount - first);
      queue.clear(planeCounts);
      queue.launch(countSites, size_t{count} * stretches * kWordElements, population.tiling(), first, count, stretches,
                   planes, views, tables.stretches, tables.planeSites, population.spins, planeCounts);
      queue.launch(readPlanes, size_t{count} * kTileLanes, shape.sites, first, count, tables.axes, tables.planesPerAxis,
                   views, tables.phases, planeCounts, setBits, waves);
    }
    if (shape.pairs == 0) return;
    const BondStretches bonds = population.bondStretches(viewCount / 3);
    queue.clear(brokenLinks);
    queue.launch(countBrokenLinks, size_t{viewCount} * bonds.count * kWordElements, population.tiling(), bonds,
                 viewCount, views, tables.bonds, population.spins, brokenLinks);
  }

  DeviceSpinPopulation& population;
  const DeviceGraph& tables;
  Queue& queue;
  Reducer reducer;
  const Plan plan;
  const uint32_t rowCount;
  // Of all measured rows.
  const size_t units;
  Totals kept;
  Custody custody;
  RowShape shape{};
  uint32_t viewCount = 0, contrastCount = 0;
  Memory<uint32_t> rows;
  Memory<uint64_t> newCounts;
  Memory<View> views;
  Memory<int32_t> planeCounts, setBits, brokenLinks;
  Memory<double> waves, partials, sums, newContrasts;
};

}  // namespace

std::unique_ptr<Tally> DeviceSpinPopulation::newTally(Tally::Plan plan) {
  return std::make_unique<DeviceTally>(*this, std::move(plan));
}

}  // namespace ergodic::gpu
