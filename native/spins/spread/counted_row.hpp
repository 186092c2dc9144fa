// The readings of one row, from the counts that shards give.
#pragma once

#include "spins/observables.hpp"
#include "spins/shard.hpp"

namespace ergodic {

class CountedRow {
public:
  // The views that are counted at once, which bounds the memory of their counts and guests.
  static constexpr size_t kBatch = 8;

  CountedRow(const SpinModel& source, RowShape rowShape)
      : shape(rowShape),
        model(source),
        setBits(shape.width + shape.pairs),
        brokenLinks(shape.pairs),
        waves(setBits.size()) {}

  // Takes the views of the replicas in order, and then those of the pairs.
  void add(std::span<const TileView> views, const std::vector<int32_t>& counts) {
    const Graph& graph = model.hamiltonian.graph;
    const int32_t* next = counts.data();
    for (const TileView& view : views) {
      const int32_t* plane = next;
      for (uint32_t k = 0; k < (graph.axes.empty() ? 1 : graph.axes[0].size()); k++)
        for (uint32_t lane = 0; lane < view.lanes; lane++) setBits[filled + lane] += next[k * kTileLanes + lane];
      addWaves(model, view.lanes, &waves[filled],
               [&](const Plane&, int32_t* into) { std::copy_n(plane, kTileLanes, into), plane += kTileLanes; });
      next += size_t{graph.planeCount()} * kTileLanes;
      if (view.hasPartner) std::copy_n(next, view.lanes, &brokenLinks[filled - shape.width]);
      next += kTileLanes, filled += view.lanes;
    }
  }

  RowReadings readings(const double* energies) const {
    return {energies, waves.data(), setBits.data(), brokenLinks.data()};
  }

  const RowShape shape;

private:
  const SpinModel& model;
  std::vector<int32_t> setBits, brokenLinks;
  std::vector<double> waves;
  size_t filled = 0;
};

// Calls body(span) with the items, a batch at a time.
template <class Item, class Body> void inBatches(const std::vector<Item>& items, Body body) {
  for (size_t first = 0; first < items.size(); first += CountedRow::kBatch)
    body(std::span(items).subspan(first, std::min(CountedRow::kBatch, items.size() - first)));
}

}  // namespace ergodic
