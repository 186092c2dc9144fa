#include "spins/spin_population.hpp"

#include "spins/lanes.hpp"
#include "spins/observables.hpp"
#include "spins/tile_contents.hpp"

namespace ergodic {

SpinPopulation::SpinPopulation(std::shared_ptr<const SpinModel> source, std::shared_ptr<const Couplings> shared,
                               const PopulationShape& wanted, Key noiseKey)
    : HostPopulation(source->machine.pool, wanted),
      model(std::move(source)),
      couplings(std::move(shared)),
      graph(model->hamiltonian.graph),
      key(noiseKey),
      tiles(pool, graph.sites(), shape),
      sweeper(*model, couplings->view(), tiles, key) {}

template <class WordAt> void SpinPopulation::fill(WordAt wordAt) {
  constexpr uint32_t kBatch = 4096;
  const size_t batches = (graph.sites() + kBatch - 1) / kBatch;
  pool.forEach(tiles.count() * batches, 3e-8 * graph.sites() * tiles.count(), [&](size_t item) {
    const auto tile = uint32_t(item / batches), first = uint32_t(item % batches) * kBatch;
    for (uint32_t spin = first; spin < std::min(first + kBatch, graph.sites()); spin++)
      tiles[tile][graph.siteOf[spin]] = wordAt(tile, spin);
  });
}

std::vector<Strand> SpinPopulation::strands() const {
  std::vector<Strand> columns;
  columns.reserve(tiles.perRow());
  for (uint32_t tile = 0; tile < tiles.perRow(); tile++)
    columns.push_back({tiles.firstReplica(tile), tiles.lanesIn(tile)});
  return columns;
}

void SpinPopulation::randomize() {
  fill([this](uint32_t tile, uint32_t spin) {
    return randomWord(key, kForStart, tiles.nameOf(tile), graph.spinName(spin));
  });
}

void SpinPopulation::start() {
  if (model->start.empty()) return randomize();
  fill([this](uint32_t, uint32_t spin) { return model->startingWord(spin); });
}

void SpinPopulation::setTemperatures(std::span<const double> betas, Update update) {
  Arguments::require(betas.size() == shape.rows && std::ranges::min(betas) >= 0, "betas");
  Arguments::require(update != Update::Cluster || shape.samples == 1, "update");
  rules.clear();
  clusterUpdates.clear();
  for (const double beta : betas) {
    if (update == Update::Cluster) clusterUpdates.emplace_back(model->hamiltonian, shape.firstSample, beta);
    else rules.push_back(couplings->flipRule(beta, update));
  }
}

void SpinPopulation::sweep(Strand strand, uint64_t first, uint64_t count) {
  const auto chosen = tiles.inStrand(strand);
  if (clusterUpdates.empty()) return sweeper.sweep(chosen, rules, first, count);
  pool.forEach(chosen.size(), secondsPerSweep() * double(count), [&](size_t item) {
    const uint32_t tile = chosen[item];
    for (uint32_t lane = 0; lane < tiles.lanesIn(tile); lane++)
      clusterUpdates[tiles.rowOf(tile)].sweep(pool, {tiles[tile], nullptr, tiles.nameOf(tile)}, lane, key, first,
                                              count);
  });
}

double SpinPopulation::secondsPerSweep() const {
  if (clusterUpdates.empty()) return sweeper.secondsPerTile() * tiles.count();
  return 5e-9 * double(graph.sites() + graph.bonds.size()) * tiles.width() * shape.rows;
}

void SpinPopulation::updateEnergies(Strand strand) {
  const auto chosen = tiles.inStrand(strand);
  pool.forEach(chosen.size(), sweeper.secondsPerTile() * double(chosen.size()) / 2, [&](size_t item) {
    const uint32_t tile = chosen[item];
    couplings->energies(model->kernels, tiles[tile], tiles.lanesIn(tile),
                        &energies[size_t{tiles.rowOf(tile)} * tiles.width() + tiles.firstReplica(tile)]);
  });
}

std::unique_ptr<Tally> SpinPopulation::newTally(Tally::Plan plan) {
  return newSpinTally(*model, couplings->view(), tiles, energies, std::move(plan));
}

void SpinPopulation::copy(std::span<const Move> moves, uint32_t newWidth) {
  tiles.resize(std::max(newWidth, tiles.width()));
  tiles.copy(model->kernels, moves);
  tiles.resize(newWidth);
}

std::vector<int8_t> SpinPopulation::readStates(Strand strand, uint32_t row) const {
  return unpackStates(pool, graph, tiles, strand, [&](uint32_t tile) { return tiles[row * tiles.perRow() + tile]; });
}

void SpinPopulation::writeStates(const int8_t* states) {
  for (uint32_t tile = 0; tile < tiles.perRow(); tile++) packStates(pool, graph, tiles, tile, states, tiles[tile]);
}

void SpinPopulation::transfer(Archive& archive) {
  tiles.resize(tiles.transferWidth(archive));
  for (uint32_t tile = 0; tile < tiles.count(); tile++) transferTile(pool, graph, archive, tiles[tile]);
}

void SpinPopulation::copyReplicas(std::span<const Move> moves, uint32_t newWidth) {
  copy(moves, newWidth);
  energies.resize(newWidth);
}

CouplingView SpinPopulation::ownBonds() const {
  CouplingView view = couplings->view();
  view.bondCount = graph.ownBonds;
  return view;
}

std::vector<int32_t> SpinPopulation::unsatisfiedBonds() {
  std::vector<int32_t> all(size_t{shape.rows} * width());
  pool.forEach(tiles.count(), secondsPerSweep() / 2, [&](size_t item) {
    const auto tile = uint32_t(item);
    alignas(64) int32_t counts[kTileLanes];
    model->kernels.countBonds({tiles[tile]}, ownBonds(), counts);
    std::copy_n(counts, tiles.lanesIn(tile), &all[size_t{tiles.rowOf(tile)} * width() + tiles.firstReplica(tile)]);
  });
  return all;
}

std::vector<int32_t> SpinPopulation::count(std::span<const TileView> views) {
  const size_t perView = (graph.planeCount() + size_t{1}) * kTileLanes;
  std::vector<int32_t> all(views.size() * perView);
  pool.forEach(views.size(), 1e-8 * graph.sites() * double(views.size()), [&](size_t k) {
    const auto [tile, lanes, hasPartner, partner, shift] = views[k];
    const Word* other =
        partner < tiles.count() ? tiles[partner] : guests + size_t{partner - tiles.count()} * graph.sites();
    const SpinView view{tiles[tile], hasPartner ? other : nullptr, int(shift)};
    alignas(64) int32_t counts[kTileLanes];
    int32_t* next = &all[k * perView];
    const auto countSites = [&](const uint32_t* sites, size_t length) {
      model->kernels.countSites(view, sites, uint32_t(length), counts);
      next = std::copy_n(counts, kTileLanes, next);
    };
    if (graph.axes.empty()) countSites(nullptr, graph.sites());
    for (const auto& axis : graph.axes)
      for (const Plane& plane : axis) countSites(plane.sites.data(), plane.sites.size());
    if (!hasPartner) return;
    model->kernels.countBonds(view, ownBonds(), counts);
    std::copy_n(counts, kTileLanes, next);
  });
  return all;
}

}  // namespace ergodic
