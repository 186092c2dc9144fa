// One population over many ranks. The lineage says which replicas change ranks, and they go as one bit per spin.
#include "spins/spread/counted_row.hpp"
#include "spins/spread/spread_population.hpp"

namespace ergodic {

namespace {

class DealtPopulation : public SpreadPopulation {
public:
  using SpreadPopulation::SpreadPopulation;

  uint32_t width() const override { return replicas; }
  void sweep(Strand, uint64_t first, uint64_t count) override { local->sweep(local->whole(), first, count); }

  void updateEnergies(Strand) override {
    local->updateEnergies(local->whole());
    energies = local->readEnergies();
  }

  std::unique_ptr<Tally> newTally(Tally::Plan plan) override;

  void copy(std::span<const Move> moves, uint32_t newWidth) override {
    if (newWidth <= division.firstOf(team.size() - 1))
      throw std::runtime_error("the population has shrunk by more than the share of a rank");
    replicas = newWidth;
    shard.copyReplicas(moves, division.countOf(replicas));
  }

  void exchange(Strand, uint32_t, std::span<const uint8_t>) override { Arguments::require(false, "division"); }

  std::vector<uint32_t> pack(std::span<const uint32_t> chosen) override {
    std::vector<uint32_t> packed(chosen.size() * slices());
    visit(chosen, false, [&](size_t at, uint32_t& spins) { packed[at] = spins; });
    return packed;
  }

  void unpack(std::span<const uint32_t> places, std::span<const uint32_t> packed) override {
    Arguments::require(packed.size() == places.size() * slices(), "ranks");
    visit(places, true, [&](size_t at, uint32_t& spins) { spins = packed[at]; });
  }

  std::vector<int8_t> readStates(Strand strand, uint32_t) const override {
    Arguments::require(strand.count == 1, "ranks");
    const bool isHere = division.owns(strand.first);
    return team.join(isHere ? local->readStates({strand.first - division.first(), 1}, 0) : std::vector<int8_t>());
  }

  void transfer(Archive& archive) override {
    TileLayout layout(shape);
    layout.setWidth(replicas);
    copy({}, layout.transferWidth(archive));
    layout.setWidth(replicas);
    const size_t tileBytes = graph.sites() * sizeof(Word), before = division.first() / kTileLanes;
    archive.skip(before * tileBytes);
    for (uint32_t tile = 0; tile < shard.tileLayout().count(); tile++) transferOwnTile(archive, tile);
    archive.skip((layout.count() - before - shard.tileLayout().count()) * tileBytes);
  }

  // Partners stand half the population apart, so the upper half sends its tiles to be compared.
  CountedRow measure() {
    const uint32_t half = replicas / kTileLanes / 2, tiles = shard.tileLayout().count();
    const uint32_t first = division.first() / kTileLanes, paired = std::min(half - std::min(half, first), tiles);
    const auto ownerOf = [this](uint32_t tile) { return division.ownerOf(tile * kTileLanes); };
    CountedRow row(shard.spinModel(), {graph.sites(), graph.wholeBonds, local->width(), paired * kTileLanes, 1, 1});
    std::vector<TileView> own, pairs;
    for (uint32_t tile = 0; tile < tiles; tile++) own.push_back({tile, shard.tileLayout().lanesIn(tile)});
    for (uint32_t tile = 0; tile < paired; tile++) pairs.push_back({tile, kTileLanes, true, tile + half});

    Transfers sent;
    std::deque<std::vector<Word>> staged;
    for (uint32_t tile = std::max(first, half); tile < std::min(first + tiles, 2 * half); tile++)
      if (ownerOf(tile - half) != team.index())
        team.send(sent, ownerOf(tile - half), kDownwardTag,
                  shard.borrow(tile - first, allSites(), staged.emplace_back(), true), graph.sites() * sizeof(Word));
    inBatches(own, [&](auto views) { row.add(views, shard.count(views)); });
    std::vector<Word> guests(std::min(pairs.size(), CountedRow::kBatch) * graph.sites());
    inBatches(pairs, [&](auto batch) {
      std::vector<TileView> views(batch.begin(), batch.end());
      Transfers received;
      for (uint32_t k = 0; k < views.size(); k++) {
        if (views[k].partner < tiles) continue;
        team.receive(received, ownerOf(first + views[k].partner), kDownwardTag, &guests[size_t{k} * graph.sites()],
                     graph.sites() * sizeof(Word));
        views[k].partner = tiles + k;
      }
      received.wait();
      if (views.back().partner >= tiles) shard.host(guests);
      row.add(views, shard.count(views));
    });
    sent.wait();
    return row;
  }

private:
  uint32_t slices() const { return (graph.sites() + 31) / 32; }

  // Calls body(k × slices + slice, its 32 spins) for the k-th of the chosen replicas, which must be in order.
  template <class Body> void visit(std::span<const uint32_t> chosen, bool writes, Body body) {
    const Kernels& kernels = shard.spinModel().kernels;
    std::vector<Word> staging;
    for (size_t first = 0, end = 0; first < chosen.size(); first = end) {
      const uint32_t tile = chosen[first] / kTileLanes;
      while (end < chosen.size() && chosen[end] / kTileLanes == tile) end++;
      Word* words = shard.borrow(tile, allSites(), staging, true);
      pool.forEach(slices(), 6e-9 * graph.sites(), [&](size_t slice) {
        const size_t count = std::min<size_t>(32, graph.sites() - 32 * slice);
        Word bySite[32], byLane[32];
        std::fill(std::copy_n(words + 32 * slice, count, bySite), bySite + 32, Word{});
        kernels.transpose(bySite, byLane);
        for (size_t k = first; k < end; k++)
          body(k * slices() + slice, byLane[chosen[k] % kTileLanes / kWordElements].element[chosen[k] % kWordElements]);
        if (!writes) return;
        kernels.transpose(byLane, bySite);
        std::copy_n(bySite, count, words + 32 * slice);
      });
      if (writes) shard.giveBack(tile, allSites(), words);
    }
  }

  uint32_t replicas = shape.width;
};

class DealtTally : public Tally {
public:
  DealtTally(DealtPopulation& source, uint32_t histogramBins) : population(source), bins(histogramBins) {
    kept.sums.resize(kSpinSums + bins);
  }

  void measure() override {
    const CountedRow row = population.measure();
    addUpRow(row.shape, row.readings(population.energies.data()), bins, kept.sums.data(), population.division,
             population.width());
  }

  Totals& totals() override { return kept; }

private:
  DealtPopulation& population;
  const uint32_t bins;
  Totals kept;
};

std::unique_ptr<Tally> DealtPopulation::newTally(Tally::Plan plan) {
  Arguments::require(plan.rows.size() == 1 && plan.units == 1 && !plan.keepsContrasts, "division");
  return std::make_unique<DealtTally>(*this, plan.histogramBins);
}

}  // namespace

std::unique_ptr<Population> dealtPopulation(const Team& team, PopulationModel& model, const PopulationShape& shape,
                                            Key key) {
  Arguments::require(shape.rows == 1 && !shape.acrossSamples && shape.width >= 4 * kTileLanes, "division");
  const Division division(team, shape.width, kTileLanes);
  PopulationShape own = shape;
  own.firstReplica = division.first(), own.width = division.countOf(shape.width);
  return std::make_unique<DealtPopulation>(team, model.populate(own, key), shape, division);
}

}  // namespace ergodic
