// What a team asks of the spins on a device. Messages pass through the host's memory.
#include <numeric>

#include "gpu/spins/device_spin_population.hpp"

namespace ergodic::gpu {

Word* DeviceSpinPopulation::borrow(uint32_t tile, Chunk sites, std::vector<Word>& staging, bool isRead) {
  staging.resize(sites.end - sites.begin);
  if (isRead)
    queue.download(staging[0].element, spins, staging.size() * kWordElements,
                   tile * tileElements() + size_t{sites.begin} * kWordElements);
  return staging.data();
}

void DeviceSpinPopulation::giveBack(uint32_t tile, Chunk sites, const Word* words) {
  queue.upload(spins, words->element, size_t{sites.end - sites.begin} * kWordElements,
               tile * tileElements() + size_t{sites.begin} * kWordElements);
}

void DeviceSpinPopulation::host(std::span<const Word> guests) {
  const size_t first = layout.count() * tileElements(), elements = guests.size() * kWordElements;
  queue.grow(spins, first + elements);
  queue.upload(spins, guests[0].element, elements, first);
}

void DeviceSpinPopulation::copyReplicas(std::span<const Move> moves, uint32_t newWidth) {
  if (moves.empty()) return resize(newWidth);
  std::vector<uint32_t> sources(newWidth);
  std::iota(sources.begin(), sources.begin() + std::min(newWidth, width()), 0u);
  for (const Move& move : moves) sources[move.to] = move.from;
  queue.store(sourceList, sources);
  gather(sourceList, newWidth);
}

void DeviceSpinPopulation::exchangeRows(uint32_t firstRow, std::span<const uint8_t> accepted) {
  queue.store(verdicts, {accepted.begin(), accepted.end()});
  exchange(firstRow, verdicts);
}

std::vector<int32_t> DeviceSpinPopulation::unsatisfiedBonds() {
  countUnsatisfiedBonds();
  auto counts = queue.read(unsatisfied, size_t{shape.rows} * width());
  queue.clear(unsatisfied);
  return counts;
}

std::vector<int32_t> DeviceSpinPopulation::count(std::span<const TileView> views) {
  std::vector<View> list;
  for (const auto [tile, lanes, hasPartner, partner, shift] : views)
    list.push_back({tile, hasPartner, partner, shift, lanes, uint32_t(list.size()) * kTileLanes});
  const auto length = uint32_t(list.size()), stretches = uint32_t(tables->stretches.size);
  const size_t perView = size_t{graph.planeCount()} * kTileLanes;
  const BondStretches bonds = bondStretches(length);
  queue.store(viewList, list);
  queue.fit(planeCounts, length * perView), queue.fit(linkCounts, size_t{length} * kTileLanes);
  queue.clear(planeCounts), queue.clear(linkCounts);
  queue.launch(countSites, size_t{length} * stretches * kWordElements, tiling(), 0, length, stretches,
               graph.planeCount(), viewList, tables->stretches, tables->planeSites, spins, planeCounts);
  queue.launch(countBrokenLinks, size_t{length} * bonds.count * kWordElements, tiling(), bonds, length, viewList,
               tables->bonds, spins, linkCounts);
  const auto planes = queue.read(planeCounts, length * perView),
             links = queue.read(linkCounts, size_t{length} * kTileLanes);
  std::vector<int32_t> all;
  for (size_t k = 0; k < length; k++) {
    all.insert(all.end(), &planes[k * perView], &planes[k * perView] + perView);
    all.insert(all.end(), &links[k * kTileLanes], &links[k * kTileLanes] + kTileLanes);
  }
  return all;
}

}  // namespace ergodic::gpu
