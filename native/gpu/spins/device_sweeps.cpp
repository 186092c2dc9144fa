// Which kernels sweep a population, and in how many launches.
#include "gpu/spins/device_spin_population.hpp"
#include "spins/sweeper.hpp"

namespace ergodic::gpu {

namespace {

#define VARIANTS_OF(name)                                                                \
  std::array{&name##2Metropolis, &name##2HeatBath, &name##4Metropolis, &name##4HeatBath, \
             &name##6Metropolis, &name##6HeatBath, &name##8Metropolis, &name##8HeatBath}

constexpr auto kReplicaKernels = VARIANTS_OF(sweepReplicas);
constexpr auto kSeededKernels = VARIANTS_OF(sweepSeeded);
constexpr auto kSampleKernels = VARIANTS_OF(sweepSamples);

Pass passOver(const Graph& graph, Key key, uint64_t number, uint32_t firstSite, uint32_t endSite) {
  const auto first = std::ranges::upper_bound(graph.chunks, firstSite, {}, &Chunk::end),
             end = std::ranges::lower_bound(graph.chunks, endSite, {}, &Chunk::begin);
  return {key, number, uint32_t(first - graph.chunks.begin()), uint32_t(end - first), firstSite, endSite};
}

}  // namespace

void DeviceSpinPopulation::setTemperatures(std::span<const double> betas, Update update) {
  Arguments::require(betas.size() == shape.rows && std::ranges::min(betas) >= 0, "betas");
  if (update == Update::Cluster)
    throw Refusal("invalid-option", "Cluster updates run on the CPU alone. Use another update, or the device \"cpu\".");
  std::vector<FlipRule> byRow;
  for (const double beta : betas) byRow.push_back(couplings->source->flipRule(beta, update));
  queue.store(rules, byRow);
  variant = size_t(graph.degree - 2) + (update == Update::HeatBath);
}

double DeviceSpinPopulation::secondsPerSweep() const {
  const double onCore = sweepSeconds(couplings->source->view(), model->hamiltonian.isMultispin(), layout.lanesIn(0));
  return 2e-5 + onCore * layout.count() * (queue.workplace.listing.isCpu ? 16 : 0.1);
}

void DeviceSpinPopulation::sweep(Strand, uint64_t first, uint64_t count) {
  const bool isMultispin = model->hamiltonian.isMultispin();
  // Seeding makes a sweep a few times as costly, so it pays only where most of the device would idle.
  const size_t chunkThreads = graph.chunks.size() / graph.colors * layout.count() * kWordElements;
  const bool hasEnoughChunks = graph.colors > 1 && 8 * chunkThreads >= queue.workplace.fillingThreads();
  for (uint64_t number = first; number < first + count; number++) {
    if (isMultispin && shape.acrossSamples)
      for (size_t layer = 0; layer + 1 < tables->layerStarts.size(); layer++)
        sweepSites(number, tables->layerStarts[layer], tables->layerStarts[layer + 1]);
    else if (isMultispin && hasEnoughChunks)
      for (uint32_t color = 0; color < graph.colors; color++)
        sweepSlabs(std::array{SlabPass{number, color, 0, graph.slabs}});
    else sweepSeeded(number);
  }
}

void DeviceSpinPopulation::sweepSlabs(std::span<const SlabPass> passes) {
  for (const SlabPass& pass : passes) {
    const auto chunks = graph.chunksOf(pass.color, pass.firstSlab, pass.slabs);
    if (!chunks.empty()) sweepSites(pass.sweep, chunks.front().begin, chunks.back().end);
  }
}

void DeviceSpinPopulation::sweepSites(uint64_t number, uint32_t firstSite, uint32_t endSite) {
  const Pass pass = passOver(graph, key, number, firstSite, endSite);
  const size_t groups = (layout.count() + kTilesSharingSigns - 1) / kTilesSharingSigns;
  if (shape.acrossSamples)
    queue.launch(*kSampleKernels[variant], groups * pass.chunks * kWordElements * kWordElements, tiling(), pass,
                 tables->chunks, rules, tables->links, couplings->signs, spins, spins);
  else
    queue.launch(*kReplicaKernels[variant], size_t{layout.count()} * pass.chunks * kWordElements, tiling(), pass,
                 tables->chunks, rules, couplings->signedLinks, spins, spins);
}

void DeviceSpinPopulation::sweepSeeded(uint64_t number) {
  const bool isMultispin = model->hamiltonian.isMultispin();
  const uint32_t generators = isMultispin ? 3 : 2, groupSize = queue.workplace.groupSize,
                 chunks = uint32_t(graph.chunks.size());
  const size_t seedsPerTile = generators * tileElements();
  const uint32_t batch = atOnce(seedsPerTile * sizeof(Romu), layout.count());
  queue.fit(seeds, batch * seedsPerTile);
  const auto& starts = tables->layerStarts;
  const auto layers = uint32_t(starts.size() - 1);

  for (uint32_t firstTile = 0; firstTile < layout.count(); firstTile += batch) {
    const uint32_t tiles = std::min(batch, layout.count() - firstTile);
    queue.launch(seedSites, size_t{tiles} * chunks * generators * kWordElements, tiling(), key, number, firstTile,
                 tiles, chunks, generators, tables->chunks, seeds);
    // A layer gets a launch of its own where more groups than one to a tile would help.
    const size_t helpful = (4 * queue.workplace.fillingThreads() - 1) / groupSize / tiles + 1;
    const auto groupsFor = [&](uint32_t layer) {
      const size_t full = size_t{starts[layer + 1] - starts[layer]} * kWordElements / groupSize;
      return full < 4 ? 1 : uint32_t(std::min(full, helpful));
    };
    for (Stage stage{firstTile, 0, 0, 0}; stage.endLayer < layers;) {
      stage = {firstTile, stage.endLayer, stage.endLayer + 1, groupsFor(stage.endLayer)};
      while (stage.groupsPerTile == 1 && stage.endLayer < layers && groupsFor(stage.endLayer) == 1) stage.endLayer++;
      const size_t threads = size_t{tiles} * stage.groupsPerTile * groupSize;
      if (isMultispin)
        queue.launch(*kSeededKernels[variant], threads, tiling(), stage, tables->firstSites, rules,
                     couplings->signedLinks, seeds, spins);
      else
        queue.launch(sweepReal, threads, tiling(), stage, shape.acrossSamples, tables->firstSites, rules,
                     tables->firstLink, tables->links, couplings->doubled, couplings->alignedFields, seeds, spins);
    }
  }
}

}  // namespace ergodic::gpu
