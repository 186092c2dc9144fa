#include "spins/graph.hpp"

#include <algorithm>
#include <numeric>

namespace ergodic {

namespace {

template <class Body> void gatedFor(ThreadPool& pool, size_t count, Body body) {
  for (size_t index = 0; index < count; index++) {
    if (index % 65536 == 0) pool.gate();
    body(uint32_t(index));
  }
}

void buildLinks(ThreadPool& pool, Graph& graph, uint32_t sites) {
  graph.firstLink.assign(sites + 1, 0);
  for (const Bond& bond : graph.bonds) graph.firstLink[bond.first + 1]++, graph.firstLink[bond.second + 1]++;
  const bool regular = std::all_of(graph.firstLink.begin() + 1, graph.firstLink.end(),
                                   [&](uint32_t count) { return count == graph.firstLink[1]; });
  graph.degree = regular ? int(graph.firstLink[1]) : 0;
  std::partial_sum(graph.firstLink.begin(), graph.firstLink.end(), graph.firstLink.begin());
  graph.links.resize(2 * graph.bonds.size());
  std::vector<uint32_t> next = graph.firstLink;
  gatedFor(pool, graph.bonds.size(), [&](uint32_t bond) {
    const auto [first, second] = graph.bonds[bond];
    graph.links[next[first]++] = {second, bond};
    graph.links[next[second]++] = {first, bond};
  });
}

// Sorts the spins by group, renames the ends of the bonds, and returns where each group starts.
std::vector<uint32_t> sortIntoSites(ThreadPool& pool, Graph& graph, const std::vector<uint32_t>& groupOf,
                                    uint32_t groups) {
  std::vector<uint32_t> starts(groups + 1, 0);
  for (const uint32_t group : groupOf) starts[group + 1]++;
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  std::vector<uint32_t> next = starts;
  for (const uint32_t group : groupOf) graph.siteOf.push_back(next[group]++);
  for (Bond& bond : graph.bonds) bond = {graph.siteOf[bond.first], graph.siteOf[bond.second]};
  buildLinks(pool, graph, graph.sites());
  graph.wholeSites = graph.sites(), graph.wholeBonds = graph.ownBonds = uint32_t(graph.bonds.size());
  return starts;
}

void cutIntoChunks(Graph& graph, const std::vector<uint32_t>& starts) {
  for (size_t group = 0; group + 1 < starts.size(); group++) {
    graph.firstChunk.push_back(uint32_t(graph.chunks.size()));
    for (uint32_t begin = starts[group]; begin < starts[group + 1]; begin += kChunkSites)
      graph.chunks.push_back({begin, std::min(begin + kChunkSites, starts[group + 1]), begin});
  }
  graph.firstChunk.push_back(uint32_t(graph.chunks.size()));
}

// Of the first `spins`.
void findPlanes(ThreadPool& pool, Graph& graph, const std::vector<uint32_t>& edges, uint32_t spins) {
  uint32_t stride = 1;
  for (const uint32_t edge : edges) {
    if (edge == std::ranges::max(edges)) {
      auto& planes = graph.axes.emplace_back(edge);
      for (uint32_t x = 0; x < edge; x++) planes[x].phase = portablePhase(double(x) / edge);
      gatedFor(pool, spins, [&](uint32_t spin) {
        planes[graph.spinName(spin) / stride % edge].sites.push_back(graph.siteOf[spin]);
      });
    }
    stride *= edge;
  }
}

// An odd ring needs a third colour, which its last spin takes. Summing the rings' colours
// modulo their number then colours the whole lattice.
uint32_t colorCount(const std::vector<uint32_t>& edges, bool periodic) {
  return periodic && std::ranges::any_of(edges, [](uint32_t edge) { return edge % 2 == 1; }) ? 3 : 2;
}

uint32_t colorSum(const std::vector<uint32_t>& edges, bool periodic, uint32_t spin) {
  uint32_t sum = 0;
  for (const uint32_t edge : edges) {
    const uint32_t x = spin % edge;
    sum += periodic && edge % 2 == 1 && x + 1 == edge ? 2 : x % 2;
    spin /= edge;
  }
  return sum;
}

// Calls body(axis, the next spin along it).
template <class Body> void forBondsOf(const std::vector<uint32_t>& edges, bool periodic, uint32_t spin, Body body) {
  for (uint32_t axis = 0, stride = 1; axis < edges.size(); stride *= edges[axis++]) {
    const uint32_t x = spin / stride % edges[axis];
    if (x + 1 < edges[axis]) body(axis, spin + stride);
    else if (periodic) body(axis, spin - x * stride);
  }
}

}  // namespace

Graph Graph::lattice(ThreadPool& pool, const std::vector<uint64_t>& lengths, bool periodic) {
  const Layers layering(lengths);
  if (periodic && layering.areLarge()) return layered(pool, layering, 0, layering.count);
  const auto& edges = layering.edges;
  const uint32_t spins = layering.spins, layerSpins = spins / edges.back();
  const uint32_t layersPerSlab = (Layers::kFewestSpins + layerSpins - 1) / layerSpins;

  Graph graph;
  graph.colors = colorCount(edges, periodic);
  graph.slabs = edges.back() / layersPerSlab >= Layers::kFewestLayers ? edges.back() / layersPerSlab : 1;
  graph.bonds.reserve(size_t{spins} * edges.size());
  std::vector<uint32_t> groupOf(spins);
  gatedFor(pool, spins, [&](uint32_t spin) {
    forBondsOf(edges, periodic, spin, [&](uint32_t, uint32_t next) { graph.bonds.push_back({spin, next}); });
    groupOf[spin] = colorSum(edges, periodic, spin) % graph.colors * graph.slabs +
                    std::min(spin / layerSpins / layersPerSlab, graph.slabs - 1);
  });
  cutIntoChunks(graph, sortIntoSites(pool, graph, groupOf, graph.colors * graph.slabs));
  if (periodic) findPlanes(pool, graph, edges, spins);
  return graph;
}

// Bonds lie in the order of the layers too, so a sweep reads their couplings in order.
Graph Graph::layered(ThreadPool& pool, const Layers& layers, uint32_t first, uint32_t count) {
  const auto& edges = layers.edges;
  const bool isWhole = count == layers.count;
  const uint32_t each = layers.spinsEach, own = count * each, spins = own + (isWhole ? 0 : 2 * each);
  const uint32_t below = (first + layers.count - 1) % layers.count, above = (first + count) % layers.count;
  Graph graph;
  graph.layers = layers, graph.firstLayer = first, graph.slabs = count, graph.colors = colorCount(edges, true);
  graph.bonds.reserve(size_t{spins} * edges.size()), graph.bondNames.reserve(size_t{spins} * edges.size());
  std::vector<uint32_t> groupOf(spins), names(spins);
  gatedFor(pool, spins, [&](uint32_t spin) {
    const uint32_t slab = spin / each, layer = slab < count ? first + slab : slab == count ? below : above;
    const uint32_t name = names[spin] = layers.spinAt(layer, spin % each);
    const uint32_t color = colorSum(edges, true, name) % graph.colors;
    groupOf[spin] = slab < count ? color * count + slab : graph.colors * count + 2 * color + slab - count;
    forBondsOf(edges, true, name, [&](uint32_t axis, uint32_t next) {
      const uint32_t nextLayer = layers.layerOf(next), nextSlab = nextLayer - first;
      if (slab >= count && nextSlab >= count) return;
      graph.bonds.push_back({spin, (nextSlab < count ? nextSlab : count + 1) * each + layers.placeOf(next)});
      graph.bondNames.push_back(name * uint32_t(edges.size()) + axis);
    });
  });
  graph.groupStarts = sortIntoSites(pool, graph, groupOf, graph.colors * (count + 2));
  cutIntoChunks(graph, {graph.groupStarts.begin(), graph.groupStarts.begin() + graph.colors * count + 1});
  for (uint32_t slab = 0; slab < count; slab++)
    for (uint32_t group = slab, name = (first + slab) * each; group < graph.colors * count; group += count)
      for (uint32_t chunk = graph.firstChunk[group]; chunk < graph.firstChunk[group + 1]; chunk++)
        graph.chunks[chunk].name = name, name += graph.chunks[chunk].end - graph.chunks[chunk].begin;

  graph.degree = 2 * int(edges.size());
  graph.wholeSites = layers.spins, graph.wholeBonds = layers.spins * uint32_t(edges.size());
  graph.ownBonds = own * uint32_t(edges.size());
  graph.sitesByLayer.assign(graph.siteOf.begin(), graph.siteOf.begin() + own);
  if (isWhole)
    for (uint32_t spin = 0; spin < spins; spin++) graph.siteOf[names[spin]] = graph.sitesByLayer[spin];
  else graph.spinNames = std::move(names);
  findPlanes(pool, graph, edges, own);
  for (auto& axis : graph.axes)
    pool.forEach(axis.size(), 3e-8 * own, [&](size_t x) { std::ranges::sort(axis[x].sites); });
  return graph;
}

Graph Graph::complete(ThreadPool& pool, uint32_t spins) {
  std::vector<Bond> bonds;
  bonds.reserve(size_t{spins} * (spins - 1) / 2);
  for (uint32_t i = 0; i < spins; i++)
    for (uint32_t j = 0; j < i; j++) bonds.push_back({i, j});
  return fromBonds(pool, spins, std::move(bonds));
}

// Greedy colours keep bonded sites apart in the order, so that successive updates overlap in the
// processor. They are too many and too small to be units of parallel work.
Graph Graph::fromBonds(ThreadPool& pool, uint32_t spins, std::vector<Bond> bonds) {
  Graph graph;
  graph.bonds = std::move(bonds);
  buildLinks(pool, graph, spins);
  std::vector<uint32_t> colorOf(spins), barredFor(spins, spins);
  gatedFor(pool, spins, [&](uint32_t spin) {
    for (uint32_t k = graph.firstLink[spin]; k < graph.firstLink[spin + 1]; k++)
      if (graph.links[k].neighbor < spin) barredFor[colorOf[graph.links[k].neighbor]] = spin;
    while (barredFor[colorOf[spin]] == spin) colorOf[spin]++;
  });
  sortIntoSites(pool, graph, colorOf, std::ranges::max(colorOf) + 1);
  cutIntoChunks(graph, {0, spins});
  return graph;
}

}  // namespace ergodic
