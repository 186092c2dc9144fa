#include "spins/sweeper.hpp"

namespace ergodic {

namespace {

// Measured: deeper waves need more slabs in the cache than it holds.
uint32_t depthFor(const Graph& graph) { return graph.slabs == 1 ? 1 : graph.sites() / graph.slabs < 1024 ? 6 : 4; }

}  // namespace

Sweeper::Sweeper(const SpinModel& model, const CouplingView& view, const Tiles& swept, Key noiseKey)
    : pool(model.machine.pool),
      graph(model.hamiltonian.graph),
      couplings(view),
      tiles(swept),
      key(noiseKey),
      multispin(model.hamiltonian.isMultispin()),
      kernel(!multispin           ? model.kernels.sweepReal
             : view.acrossSamples ? model.kernels.sweepMultispinSamples
                                  : model.kernels.sweepMultispinReplicas),
      wavefrontDepth(model.machine.instructionSet == InstructionSet::Plain ? 1 : depthFor(graph)) {}

std::vector<Sweep> Sweeper::groupTiles(const std::vector<uint32_t>& chosen, const std::vector<FlipRule>& rules,
                                       uint32_t threads) const {
  // Tiles gain from going together only where each lane has couplings of its own to load.
  int size = couplings.acrossSamples ? Sweep::kMostTiles : 1;
  while (size > 1 && (chosen.size() + size_t(size) - 1) / size_t(size) < threads) size /= 2;
  std::vector<Sweep> groups;
  for (const uint32_t tile : chosen) {
    if (groups.empty() || groups.back().tileCount == size) groups.push_back({key, 0, tiles.lanesIn(tile), 0, {}});
    groups.back().tiles[groups.back().tileCount++] = {tiles[tile], &rules[tiles.rowOf(tile)], tiles.nameOf(tile)};
  }
  return groups;
}

void Sweeper::sweep(const std::vector<uint32_t>& chosen, const std::vector<FlipRule>& rules, uint64_t first,
                    uint64_t count) const {
  const uint32_t threads = 1 + pool.idleThreads();
  if (splitsTiles(chosen.size(), threads)) {
    const auto groups = groupTiles(chosen, rules, 1);
    for (uint64_t pass = first * graph.colors; pass < (first + count) * graph.colors; pass++)
      runSideBySide(groups, pass / graph.colors, graph.chunksOf(uint32_t(pass % graph.colors), 0, graph.slabs));
    return;
  }
  const auto groups = groupTiles(chosen, rules, threads);
  pool.forEach(groups.size(), secondsPerTile() * double(chosen.size() * count),
               [&](size_t group) { runWavefront(groups[group], first, count); });
}

void Sweeper::sweep(const std::vector<uint32_t>& chosen, const std::vector<FlipRule>& rules,
                    std::span<const SlabPass> passes) const {
  const auto chunksOf = [this](const SlabPass& pass) { return graph.chunksOf(pass.color, pass.firstSlab, pass.slabs); };
  const uint32_t threads = 1 + pool.idleThreads();
  const bool splits = splitsTiles(chosen.size(), threads);
  const auto groups = groupTiles(chosen, rules, splits ? 1 : threads);
  double share = 0;
  for (const SlabPass& pass : passes) {
    if (splits) runSideBySide(groups, pass.sweep, chunksOf(pass));
    share += double(chunksOf(pass).size()) / double(graph.chunks.size());
  }
  pool.forEach(splits ? 0 : groups.size(), secondsPerTile() * double(chosen.size()) * share, [&](size_t group) {
    for (const SlabPass& pass : passes) runChunks(groups[group], pass.sweep, chunksOf(pass));
  });
}

bool Sweeper::splitsTiles(size_t count, uint32_t threads) const {
  constexpr uint32_t kFewestSitesToSplit = 32768;
  return count < threads && graph.colors > 1 && graph.sites() >= kFewestSitesToSplit;
}

void Sweeper::runChunks(Sweep group, uint64_t number, std::span<const Chunk> chunks) const {
  group.number = number;
  for (const Chunk chunk : chunks) {
    pool.gate();
    kernel(couplings, group, chunk);
  }
}

// Several colour passes go round the ring of slabs together, each one slab behind the last, so a slab
// comes from memory once for all of them. Pass p starts at slab p, two ticks after pass p − 1: that
// pass has then done this slab and both its neighbours, and the next pass none of them.
void Sweeper::runWavefront(const Sweep& group, uint64_t first, uint64_t count) const {
  const uint64_t passes = count * graph.colors;
  for (uint64_t done = 0; done < passes; done += wavefrontDepth) {
    const auto depth = uint32_t(std::min<uint64_t>(wavefrontDepth, passes - done));
    for (uint32_t tick = 0; tick < graph.slabs + 2 * (depth - 1); tick++)
      for (uint32_t pass = 0; pass < depth && 2 * pass <= tick; pass++) {
        if (tick - 2 * pass >= graph.slabs) continue;
        const auto color = uint32_t((done + pass) % graph.colors);
        runChunks(group, first + (done + pass) / graph.colors, graph.chunksOf(color, (tick - pass) % graph.slabs, 1));
      }
  }
}

// For fewer tiles than threads.
void Sweeper::runSideBySide(const std::vector<Sweep>& groups, uint64_t number, std::span<const Chunk> chunks) const {
  constexpr size_t kBatch = 8;
  const double seconds = secondsPerTile() * double(chunks.size()) / double(graph.chunks.size());
  pool.forEach((chunks.size() + kBatch - 1) / kBatch, seconds, [&](size_t batch) {
    for (const Sweep& group : groups)
      runChunks(group, number, chunks.subspan(batch * kBatch, std::min(kBatch, chunks.size() - batch * kBatch)));
  });
}

}  // namespace ergodic
