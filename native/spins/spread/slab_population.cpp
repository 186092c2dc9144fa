// One lattice over a ring of ranks (Lulli, Bernaschi and Parisi 2015, section 5). After each colour pass a rank sends
// what changed in its two outer layers. With layers of one colour, that is one layer, one way. Only counts cross for
// energies, so swaps between temperatures move no spin from one rank to another.
#include "spins/spread/counted_row.hpp"
#include "spins/spread/spread_population.hpp"

namespace ergodic {

namespace {

class SlabPopulation : public SpreadPopulation {
public:
  using SpreadPopulation::SpreadPopulation;

  uint32_t width() const override { return shape.width; }

  // Passes go in rounds of `depth`, as on one rank. Near each face they form a wedge that narrows from pass to pass,
  // and that needs the neighbour. Between the wedges a wavefront needs nothing, and runs while their messages
  // travel. Last come the notches between the two.
  void sweep(Strand, uint64_t first, uint64_t count) override {
    refreshGhosts();
    const uint32_t slabs = graph.slabs, deepest = std::clamp((slabs + 2) / 4, 1u, shard.wavefrontDepth());
    for (uint64_t done = first * graph.colors, end = (first + count) * graph.colors; done < end;) {
      const auto depth = uint32_t(std::min<uint64_t>(deepest, end - done));
      const auto over = [&](uint32_t pass, uint32_t begin, uint32_t length) {
        return SlabPass{(done + pass) / graph.colors, uint32_t((done + pass) % graph.colors), begin, length};
      };
      std::vector<SlabPass> bulk, notches;
      for (uint32_t front = depth; depth > 1 && front < slabs - depth; front++)
        for (uint32_t pass = 0; pass < depth && depth + 2 * pass <= front; pass++)
          bulk.push_back(over(pass, front - pass, 1));
      if (depth == 1) bulk.push_back(over(0, 1, slabs - 2));
      for (uint32_t pass = 0; pass < depth; pass++) {
        shard.sweepSlabs(std::array{over(pass, 0, depth - pass), over(pass, slabs - depth + pass, depth - pass)});
        exchangeFaces(over(pass, 0, 0).color, [&] {
          const size_t begin = bulk.size() * pass / depth;
          shard.sweepSlabs(std::span(bulk).subspan(begin, bulk.size() * (pass + 1) / depth - begin));
        });
        notches.push_back(over(pass, depth - pass, 2 * pass));
        notches.push_back(over(pass, slabs - depth - pass, 2 * pass));
      }
      shard.sweepSlabs(notches);
      done += depth;
    }
  }

  void updateEnergies(Strand) override {
    refreshGhosts();
    auto unsatisfied = shard.unsatisfiedBonds();
    team.addUp(unsatisfied);
    const double strength = std::abs(shard.spinModel().hamiltonian.strength);
    for (size_t k = 0; k < energies.size(); k++) energies[k] = strength * (2.0 * unsatisfied[k] - graph.wholeBonds);
  }

  std::unique_ptr<Tally> newTally(Tally::Plan plan) override;

  void copy(std::span<const Move>, uint32_t) override { Arguments::require(false, "division"); }
  void exchange(Strand, uint32_t firstRow, std::span<const uint8_t> accepted) override {
    shard.exchangeRows(firstRow, accepted);
  }

  std::vector<int8_t> readStates(Strand strand, uint32_t row) const override {
    Arguments::require(strand.count == 1, "ranks");
    auto own = local->readStates(strand, row);
    own.resize(graph.savedOrder().size());
    const auto byLayer = team.joinAtFirst(own);
    std::vector<int8_t> bySpin(byLayer.size());
    const Layers& layers = *graph.layers;  // NOLINT(bugprone-unchecked-optional-access): slabs have them
    for (uint32_t k = 0; k < byLayer.size(); k++)
      bySpin[layers.spinAt(k / layers.spinsEach, k % layers.spinsEach)] = byLayer[k];
    return bySpin;
  }

  void transfer(Archive& archive) override {
    const TileLayout& layout = shard.tileLayout();
    Archive::require(layout.transferWidth(archive) == shape.width);
    // NOLINTNEXTLINE(bugprone-unchecked-optional-access): slabs have them.
    const size_t before = size_t{graph.firstLayer} * graph.layers->spinsEach;
    for (uint32_t tile = 0; tile < layout.count(); tile++) {
      archive.skip(before * sizeof(Word));
      transferOwnTile(archive, tile);
      archive.skip((graph.wholeSites - before - graph.savedOrder().size()) * sizeof(Word));
    }
    areGhostsStale |= archive.loading();
  }

  CountedRow measure(uint32_t row, uint32_t units) {
    const TileLayout& layout = shard.tileLayout();
    std::vector<TileView> views;
    views.reserve(layout.perRow());
    for (uint32_t column = 0; column < layout.perRow(); column++)
      views.push_back({row * layout.perRow() + column, layout.lanesIn(column)});
    uint32_t pairs = 0;
    for (const auto [tile, partner, shift, lanes] : layout.pairUp(row))
      views.push_back({tile, lanes, true, partner, shift}), pairs += lanes;
    CountedRow counted(shard.spinModel(),
                       {graph.wholeSites, graph.wholeBonds, width(), pairs, units, layout.samples()});
    inBatches(views, [&](auto batch) {
      auto counts = shard.count(batch);
      team.addUp(counts);
      counted.add(batch, counts);
    });
    return counted;
  }

private:
  template <class Meanwhile> void exchangeFaces(uint32_t color, Meanwhile meanwhile) {
    const uint32_t tiles = shard.tileLayout().count();
    const uint32_t neighbors[] = {(team.index() + team.size() - 1) % team.size(), (team.index() + 1) % team.size()};
    staging.resize(size_t{4} * tiles);
    std::vector<Word*> landed(size_t{2} * tiles);
    Transfers transfers;
    for (uint32_t side = 0; side < 2; side++) {
      const Chunk ghosts = graph.ghostsOf(color, side), face = graph.sitesOf(color, side * (graph.slabs - 1));
      for (uint32_t tile = 0, k = side * tiles; tile < tiles; tile++, k++) {
        if (ghosts.end > ghosts.begin)
          team.receive(transfers, neighbors[side], side == 0 ? kUpwardTag : kDownwardTag,
                       landed[k] = shard.borrow(tile, ghosts, staging[2 * k], false),
                       (ghosts.end - ghosts.begin) * sizeof(Word));
        if (face.end > face.begin)
          team.send(transfers, neighbors[side], side == 0 ? kDownwardTag : kUpwardTag,
                    shard.borrow(tile, face, staging[2 * k + 1], true), (face.end - face.begin) * sizeof(Word));
      }
    }
    meanwhile();
    transfers.wait();
    for (uint32_t k = 0; k < landed.size(); k++)
      if (landed[k] != nullptr) shard.giveBack(k % tiles, graph.ghostsOf(color, k / tiles), landed[k]);
  }

  // A snapshot has none.
  void refreshGhosts() {
    for (uint32_t color = 0; areGhostsStale && color < graph.colors; color++) exchangeFaces(color, [] {});
    areGhostsStale = false;
  }

  std::vector<std::vector<Word>> staging;
  bool areGhostsStale = false;
};

// Rows go one after another, since the team meets within each.
class SlabTally : public RowTally {
public:
  SlabTally(SlabPopulation& source, Plan wanted) : RowTally(source.pool, std::move(wanted), 0), population(source) {}

private:
  void measureRow(uint32_t row, double* sums, double* contrasts) override {
    const CountedRow counted = population.measure(row, plan.units);
    add(counted.shape, counted.readings(&population.energies[size_t{row} * population.width()]), sums, contrasts);
  }

  SlabPopulation& population;
};

std::unique_ptr<Tally> SlabPopulation::newTally(Tally::Plan plan) {
  return std::make_unique<SlabTally>(*this, std::move(plan));
}

}  // namespace

std::unique_ptr<Population> slabPopulation(const Team& team, PopulationModel& model, const PopulationShape& shape,
                                           Key key) {
  auto population =
      std::make_unique<SlabPopulation>(team, model.populate(shape, key), shape, Division({}, shape.width, 1));
  Arguments::require(population->graph.isSlab() && population->shard.spinModel().hamiltonian.isMultispin(), "division");
  return population;
}

}  // namespace ergodic
