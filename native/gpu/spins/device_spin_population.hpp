#pragma once

#include "gpu/sampling/device_population.hpp"
#include "gpu/spins/tables.hpp"
#include "spins/shard.hpp"

namespace ergodic::gpu {

// The population capability of Ising-type models on a device.
class DeviceSpinPopulation : public DevicePopulation, public Shard {
public:
  DeviceSpinPopulation(const Workplace& workplace, std::shared_ptr<const SpinModel> model,
                       std::shared_ptr<const DeviceGraph> graph, std::shared_ptr<const DeviceCouplings> couplings,
                       const PopulationShape& shape, Key key);

  uint32_t width() const override { return layout.width(); }
  void randomize() override { fill({}); }
  void start() override;
  void setTemperatures(std::span<const double> betas, Update update) override;
  void sweep(Strand, uint64_t first, uint64_t count) override;
  double workPerSweep() const override { return double(graph.sites()) * width() * shape.rows; }
  double secondsPerSweep() const override;
  void updateEnergies(Strand) override;
  std::unique_ptr<Tally> newTally(Tally::Plan plan) override;
  void gather(const Memory<uint32_t>& sources, uint32_t newWidth) override;
  void exchange(uint32_t firstRow, const Memory<uint8_t>& accepted) override;
  void unpack(const Memory<uint32_t>& complement, const Memory<int8_t>& state) override;
  uint32_t stateLength() const override { return graph.sites(); }
  std::vector<int8_t> readStates(Strand strand, uint32_t row) const override;
  void writeStates(const int8_t* states) override;
  void transfer(Archive& archive) override;

  const SpinModel& spinModel() const override { return *model; }
  const TileLayout& tileLayout() const override { return layout; }
  Word* borrow(uint32_t tile, Chunk sites, std::vector<Word>& staging, bool isRead) override;
  void giveBack(uint32_t tile, Chunk sites, const Word* words) override;
  void host(std::span<const Word> guests) override;
  void sweepSlabs(std::span<const SlabPass> passes) override;
  uint32_t wavefrontDepth() const override { return 1; }
  void copyReplicas(std::span<const Move> moves, uint32_t newWidth) override;
  void exchangeRows(uint32_t firstRow, std::span<const uint8_t> accepted) override;
  std::vector<int32_t> unsatisfiedBonds() override;
  std::vector<int32_t> count(std::span<const TileView> views) override;

  Tiling tiling() const {
    return {graph.sites(), width(), layout.lanesPerTile(), layout.perRow(), layout.count(), layout.nameOf(0)};
  }
  // For counting bonds in this many views.
  BondStretches bondStretches(size_t views) const;
  // How many items of this size to work on at once, where each needs scratch space.
  uint32_t atOnce(size_t bytesEach, uint32_t items) const;

  const std::shared_ptr<const SpinModel> model;
  const Graph& graph;
  // Declared before all memory of the population's own, freeing which waits for the kernels that read these.
  const std::shared_ptr<const DeviceGraph> tables;
  const std::shared_ptr<const DeviceCouplings> couplings;
  TileLayout layout;
  Memory<uint32_t> spins;

private:
  size_t tileElements() const { return size_t{graph.sites()} * kWordElements; }
  void fill(const Memory<uint32_t>& given);
  void resize(uint32_t newWidth);
  void countUnsatisfiedBonds();
  // Of sites that share no bond. For replicas, of whole chunks.
  void sweepSites(uint64_t number, uint32_t firstSite, uint32_t endSite);
  void sweepSeeded(uint64_t number);

  const Key key;
  // Into the tables of multispin kernels.
  size_t variant = 0;
  Memory<FlipRule> rules;
  Memory<Romu> seeds;
  Memory<int32_t> unsatisfied;
  Memory<uint32_t> byReplica;
  // For a team.
  Memory<uint32_t> sourceList;
  Memory<uint8_t> verdicts;
  Memory<View> viewList;
  Memory<int32_t> planeCounts, linkCounts;
};

}  // namespace ergodic::gpu
