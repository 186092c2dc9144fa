#pragma once

#include "spins/cluster.hpp"
#include "spins/sweeper.hpp"

namespace ergodic {

// The population capability of Ising-type models on the CPU.
class SpinPopulation : public HostPopulation, public Shard {
public:
  SpinPopulation(std::shared_ptr<const SpinModel> model, std::shared_ptr<const Couplings> couplings,
                 const PopulationShape& shape, Key key);

  uint32_t width() const override { return tiles.width(); }
  std::vector<Strand> strands() const override;
  void randomize() override;
  void start() override;
  void setTemperatures(std::span<const double> betas, Update update) override;
  void sweep(Strand strand, uint64_t first, uint64_t count) override;
  double workPerSweep() const override { return double(graph.sites()) * tiles.width() * shape.rows; }
  double secondsPerSweep() const override;
  void updateEnergies(Strand strand) override;
  std::unique_ptr<Tally> newTally(Tally::Plan plan) override;
  void copy(std::span<const Move> moves, uint32_t newWidth) override;
  void exchange(Strand strand, uint32_t firstRow, std::span<const uint8_t> accepted) override {
    tiles.exchange(strand, firstRow, accepted);
  }
  uint32_t stateLength() const override { return graph.sites(); }
  std::vector<int8_t> readStates(Strand strand, uint32_t row) const override;
  void writeStates(const int8_t* states) override;
  void transfer(Archive& archive) override;

  const SpinModel& spinModel() const override { return *model; }
  const TileLayout& tileLayout() const override { return tiles; }
  Word* borrow(uint32_t tile, Chunk sites, std::vector<Word>&, bool) override { return tiles[tile] + sites.begin; }
  void giveBack(uint32_t, Chunk, const Word*) override {}
  void host(std::span<const Word> words) override { guests = words.data(); }
  void sweepSlabs(std::span<const SlabPass> passes) override { sweeper.sweep(tiles.inStrand(whole()), rules, passes); }
  uint32_t wavefrontDepth() const override { return sweeper.depth(); }
  void copyReplicas(std::span<const Move> moves, uint32_t newWidth) override;
  void exchangeRows(uint32_t firstRow, std::span<const uint8_t> accepted) override {
    exchange(whole(), firstRow, accepted);
  }
  std::vector<int32_t> unsatisfiedBonds() override;
  std::vector<int32_t> count(std::span<const TileView> views) override;

private:
  CouplingView ownBonds() const;
  template <class WordAt> void fill(WordAt wordAt);

  std::shared_ptr<const SpinModel> model;
  std::shared_ptr<const Couplings> couplings;
  const Graph& graph;
  Key key;
  Tiles tiles;
  Sweeper sweeper;
  // By row; one of the two is empty.
  std::vector<FlipRule> rules;
  std::vector<ClusterUpdate> clusterUpdates;
  const Word* guests = nullptr;
};

}  // namespace ergodic
