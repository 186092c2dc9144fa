#include "spins/cluster.hpp"

#include <cmath>
#include <numeric>

#include "spins/lanes.hpp"

namespace ergodic {

namespace {

// Disjoint sets in which a parent never has a higher index than its child.
class Forest {
public:
  explicit Forest(uint32_t size) : parent(size) {}

  void reset() { std::iota(parent.begin(), parent.end(), 0u); }

  // Rem's algorithm with splicing.
  void join(uint32_t a, uint32_t b) {
    while (parent[a] != parent[b]) {
      if (parent[a] < parent[b]) std::swap(a, b);
      const uint32_t above = parent[a];
      parent[a] = parent[b];
      if (above == a) return;
      a = above;
    }
  }

  // Afterwards every parent is a root.
  const std::vector<uint32_t>& flatten() {
    for (uint32_t& above : parent) above = parent[above];
    return parent;
  }

private:
  std::vector<uint32_t> parent;
};

}  // namespace

ClusterUpdate::ClusterUpdate(const Hamiltonian& source, uint32_t sample, double inverseTemperature)
    : hamiltonian(source), beta(inverseTemperature) {
  for (uint32_t bond = 0; bond < hamiltonian.graph.bonds.size(); bond++) {
    const double coupling = hamiltonian.coupling(sample, bond);
    const double probability = 1 - portableExp(-2 * beta * std::abs(coupling));
    freezing.push_back({uint32_t(std::min(probability * 0x1p32 + 0.5, 0x1p32 - 1)), coupling < 0});
  }
}

void ClusterUpdate::sweep(ThreadPool& pool, const SweptTile& tile, uint32_t lane, Key key, uint64_t first,
                          uint64_t count) const {
  const Graph& graph = hamiltonian.graph;
  const uint32_t sites = graph.sites();
  std::vector<uint8_t> down(sites), reversed(sites);
  std::vector<Bond> frozen(graph.bonds.size() + 1);
  std::vector<double> alignment(hamiltonian.fields.size());
  Forest clusters(sites);
  for (uint32_t site = 0; site < sites; site++) down[site] = laneBit(tile.spins[site], lane);

  for (uint64_t number = first; number < first + count; number++) {
    pool.gate();
    Stretch<uint32_t> noise(draw(key, kForCluster, number, tile.id, lane), 0);
    // Listing the frozen bonds first keeps an unpredictable branch out of this loop.
    size_t frozenCount = 0;
    for (size_t bond = 0; bond < graph.bonds.size(); bond++) {
      const Bond ends = frozen[frozenCount] = graph.bonds[bond];
      frozenCount += ((down[ends.first] ^ down[ends.second]) == freezing[bond].negative) &
                     (noise.next() < freezing[bond].threshold);
    }
    clusters.reset();
    for (size_t k = 0; k < frozenCount; k++) clusters.join(frozen[k].first, frozen[k].second);
    const auto& rootOf = clusters.flatten();

    // Reversing a cluster costs 2 Σ h s.
    std::ranges::fill(alignment, 0.0);
    for (size_t site = 0; site < alignment.size(); site++)
      alignment[rootOf[site]] += down[site] ? -hamiltonian.fields[site] : hamiltonian.fields[site];
    for (uint32_t site = 0; site < sites; site++) {
      const bool feelsField = !alignment.empty() && rootOf[site] == site;
      reversed[site] =
          noise.next() < (feelsField ? 0x1p32 / (1 + portableExp(2 * beta * alignment[site])) - 0.5 : 0x1p31);
      down[site] ^= reversed[rootOf[site]];
    }
  }
  for (uint32_t site = 0; site < sites; site++) setLaneBit(tile.spins[site], lane, down[site]);
}

}  // namespace ergodic
