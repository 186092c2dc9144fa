#include "spins/graph.hpp"

#include <algorithm>
#include <numeric>

namespace ergodic {

namespace {

constexpr uint32_t kSmallestSlab = 256, kFewestSlabs = 8;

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
  return starts;
}

void cutIntoChunks(Graph& graph, const std::vector<uint32_t>& starts) {
  for (size_t group = 0; group + 1 < starts.size(); group++) {
    graph.firstChunk.push_back(uint32_t(graph.chunks.size()));
    for (uint32_t begin = starts[group]; begin < starts[group + 1]; begin += kChunkSites)
      graph.chunks.push_back({begin, std::min(begin + kChunkSites, starts[group + 1])});
  }
  graph.firstChunk.push_back(uint32_t(graph.chunks.size()));
}

std::vector<Plane> planesAlong(ThreadPool& pool, const Graph& graph, uint32_t stride, uint32_t edge) {
  std::vector<Plane> planes(edge);
  for (uint32_t x = 0; x < edge; x++) planes[x].phase = portablePhase(double(x) / edge);
  gatedFor(pool, graph.sites(),
           [&](uint32_t spin) { planes[spin / stride % edge].sites.push_back(graph.siteOf[spin]); });
  return planes;
}

}  // namespace

Graph Graph::lattice(ThreadPool& pool, const std::vector<uint64_t>& edges, bool periodic) {
  uint32_t spins = 1;
  for (const uint64_t edge : edges) spins *= uint32_t(edge);
  const auto layers = uint32_t(edges.back());
  const uint32_t layerSpins = spins / layers, layersPerSlab = (kSmallestSlab + layerSpins - 1) / layerSpins;

  Graph graph;
  // An odd ring needs a third colour, which its last spin takes. Summing the rings' colours
  // modulo their number then colours the whole lattice.
  const auto isOddRing = [periodic](uint64_t edge) { return periodic && edge % 2 == 1; };
  graph.colors = std::ranges::any_of(edges, isOddRing) ? 3 : 2;
  graph.slabs = layers / layersPerSlab >= kFewestSlabs ? layers / layersPerSlab : 1;
  graph.bonds.reserve(size_t{spins} * edges.size());
  std::vector<uint32_t> groupOf(spins);
  gatedFor(pool, spins, [&](uint32_t spin) {
    uint32_t stride = 1, color = 0;
    for (const uint64_t wideEdge : edges) {
      const auto edge = uint32_t(wideEdge), x = spin / stride % edge;
      color += x + 1 == edge && isOddRing(edge) ? 2 : x % 2;
      if (x + 1 < edge) graph.bonds.push_back({spin, spin + stride});
      else if (periodic) graph.bonds.push_back({spin, spin - x * stride});
      stride *= edge;
    }
    groupOf[spin] = color % graph.colors * graph.slabs + std::min(spin / layerSpins / layersPerSlab, graph.slabs - 1);
  });
  cutIntoChunks(graph, sortIntoSites(pool, graph, groupOf, graph.colors * graph.slabs));

  uint32_t stride = 1;
  for (const uint64_t edge : edges) {
    if (periodic && edge == std::ranges::max(edges))
      graph.axes.push_back(planesAlong(pool, graph, stride, uint32_t(edge)));
    stride *= uint32_t(edge);
  }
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
