#include "gpu/spins/device_spin_population.hpp"

#include "spins/tile_contents.hpp"

namespace ergodic::gpu {

DeviceSpinPopulation::DeviceSpinPopulation(const Workplace& workplace, std::shared_ptr<const SpinModel> source,
                                           std::shared_ptr<const DeviceGraph> sharedGraph,
                                           std::shared_ptr<const DeviceCouplings> sharedCouplings,
                                           const PopulationShape& wanted, Key noiseKey)
    : DevicePopulation(workplace, "spins", wanted),
      model(std::move(source)),
      graph(model->hamiltonian.graph),
      tables(std::move(sharedGraph)),
      couplings(std::move(sharedCouplings)),
      layout(shape),
      spins(queue.allocate<uint32_t>(layout.count() * tileElements())),
      key(noiseKey) {}

uint32_t DeviceSpinPopulation::atOnce(size_t bytesEach, uint32_t items) const {
  const double room = std::min(queue.workplace.listing.bytes / 256, queue.workplace.listing.isCpu ? 0x1p22 : 0x1p28);
  return uint32_t(std::clamp(room / double(bytesEach), 1.0, double(items)));
}

BondStretches DeviceSpinPopulation::bondStretches(size_t views) const {
  const size_t bonds = graph.ownBonds, filling = bonds * views * kWordElements / queue.workplace.fillingThreads();
  const size_t length = std::clamp<size_t>(filling / 4 * 4, 128, kLongestStretch);
  return {uint32_t(bonds), uint32_t(length), uint32_t((bonds + length - 1) / length)};
}

void DeviceSpinPopulation::fill(const Memory<uint32_t>& given) {
  queue.launch(fillSpins, size_t{layout.count()} * graph.sites(), tiling(), key, given.size > 0, graph.isSlab(),
               tables->spinNames, tables->siteOf, given, spins);
}

void DeviceSpinPopulation::start() {
  std::vector<uint32_t> given(model->start.empty() ? 0 : graph.sites());
  for (uint32_t spin = 0; spin < given.size(); spin++) given[spin] = model->startingWord(spin).element[0];
  fill(queue.copyOf(given));
}

void DeviceSpinPopulation::countUnsatisfiedBonds() {
  queue.grow(unsatisfied, size_t{shape.rows} * width());
  const BondStretches stretches = bondStretches(layout.count());
  queue.launch(countUnsatisfied, size_t{layout.count()} * kWordElements * stretches.count, tiling(), stretches,
               shape.acrossSamples ? kWordElements : 1, tables->bonds, couplings->signs, spins, unsatisfied);
}

void DeviceSpinPopulation::updateEnergies(Strand) {
  const Hamiltonian& hamiltonian = model->hamiltonian;
  const size_t replicas = size_t{shape.rows} * width(), elements = size_t{layout.count()} * kWordElements;
  const auto bonds = uint32_t(graph.bonds.size());
  queue.fit(energies, replicas);
  if (!hamiltonian.isCountable())
    return queue.launch(sumEnergies, elements * (kTileLanes / kBandLanes), tiling(), bonds, shape.acrossSamples,
                        !hamiltonian.fields.empty(), tables->bonds, couplings->real, couplings->fields,
                        couplings->alignedEnergies, spins, energies);
  countUnsatisfiedBonds();
  queue.launch(countsToEnergies, replicas, uint32_t(replicas), bonds, std::abs(hamiltonian.strength), unsatisfied,
               energies);
}

void DeviceSpinPopulation::resize(uint32_t newWidth) {
  layout.setWidth(newWidth);
  queue.grow(spins, layout.count() * tileElements());
}

void DeviceSpinPopulation::gather(const Memory<uint32_t>& sources, uint32_t newWidth) {
  const Tiling before = tiling();
  resize(newWidth);
  const uint32_t length = before.count * kTileLanes, slices = (graph.sites() + 31) / 32,
                 batch = atOnce(sizeof(uint32_t) * length, slices);
  queue.fit(byReplica, size_t{batch} * length);
  for (uint32_t first = 0; first < slices; first += batch) {
    const uint32_t count = std::min(batch, slices - first);
    queue.launch(sliceReplicas, size_t{count} * before.count * kWordElements, before, first, count, length, spins,
                 byReplica);
    queue.launch(gatherReplicas, size_t{count} * layout.count() * kWordElements, tiling(), first, count, length,
                 sources, byReplica, spins);
  }
}

void DeviceSpinPopulation::exchange(uint32_t firstRow, const Memory<uint8_t>& accepted) {
  const uint32_t pairs = (shape.rows - firstRow) / 2, runs = (graph.sites() + kSwappedSites - 1) / kSwappedSites;
  queue.launch(swapReplicas, size_t{pairs} * layout.perRow() * runs * kWordElements, tiling(), firstRow, pairs,
               accepted, spins);
}

void DeviceSpinPopulation::unpack(const Memory<uint32_t>& complement, const Memory<int8_t>& state) {
  queue.launch(unpackReplica, graph.sites(), tiling(), complement, tables->siteOf, spins, state);
}

std::vector<int8_t> DeviceSpinPopulation::readStates(Strand strand, uint32_t row) const {
  std::vector<Word> words(graph.sites());
  return unpackStates(queue.workplace.pool, graph, layout, strand, [&](uint32_t tile) {
    queue.download(words[0].element, spins, tileElements(), (row * layout.perRow() + tile) * tileElements());
    return words.data();
  });
}

void DeviceSpinPopulation::writeStates(const int8_t* states) {
  std::vector<Word> words(graph.sites());
  for (uint32_t tile = 0; tile < layout.perRow(); tile++) {
    packStates(queue.workplace.pool, graph, layout, tile, states, words.data());
    queue.upload(spins, words[0].element, tileElements(), tile * tileElements());
  }
}

void DeviceSpinPopulation::transfer(Archive& archive) {
  resize(layout.transferWidth(archive));
  const uint32_t batch = std::clamp((1u << 18) / graph.sites(), 1u, layout.count());
  std::vector<Word> words(size_t{batch} * graph.sites());
  for (uint32_t first = 0; first < layout.count(); first += batch) {
    const uint32_t count = std::min(batch, layout.count() - first);
    if (!archive.loading()) queue.download(words[0].element, spins, count * tileElements(), first * tileElements());
    for (size_t tile = 0; tile < count; tile++)
      transferTile(queue.workplace.pool, graph, archive, &words[tile * graph.sites()]);
    if (archive.loading()) queue.upload(spins, words[0].element, count * tileElements(), first * tileElements());
  }
}

}  // namespace ergodic::gpu
