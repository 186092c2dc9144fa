#include "gpu/spins/tables.hpp"

namespace ergodic::gpu {

namespace {

std::vector<uint32_t> layersOf(ThreadPool& pool, const Graph& graph) {
  std::vector<uint32_t> starts{0};
  for (uint32_t site = 0; site < graph.sites(); site++) {
    pool.gate();
    const auto isInLayer = [&](Link link) { return link.neighbor >= starts.back() && link.neighbor < site; };
    if (std::any_of(graph.links.begin() + graph.firstLink[site], graph.links.begin() + graph.firstLink[site + 1],
                    isInLayer))
      starts.push_back(site);
  }
  starts.push_back(graph.sites());
  return starts;
}

}  // namespace

DeviceGraph::DeviceGraph(Queue& queue, const Graph& graph)
    : layerStarts(layersOf(queue.workplace.pool, graph)),
      firstSites(queue.copyOf(layerStarts)),
      siteOf(queue.copyOf(graph.siteOf)),
      spinNames(queue.copyOf(graph.spinNames)),
      firstLink(queue.copyOf(graph.firstLink)),
      links(queue.copyOf(graph.links)),
      bonds(queue.copyOf(graph.bonds)),
      chunks(queue.copyOf(graph.chunks)),
      axes(uint32_t(graph.axes.size())) {
  // Short enough to give many threads, and long enough to repay turning counters into counts.
  constexpr uint32_t kStretchSites = 512;
  std::vector<uint32_t> sites;
  std::vector<SiteStretch> cut;
  uint32_t planes = 0;
  const auto addPlane = [&](const std::vector<uint32_t>& members) {
    const auto first = uint32_t(sites.size()), end = first + uint32_t(members.size());
    sites.insert(sites.end(), members.begin(), members.end());
    for (uint32_t begin = first; begin < end; begin += kStretchSites)
      cut.push_back({begin, std::min(begin + kStretchSites, end), planes});
    planes++;
  };
  for (const auto& axis : graph.axes)
    for (const Plane& plane : axis) addPlane(plane.sites);
  if (axes == 0) {
    addPlane(graph.siteOf);
  } else {
    std::vector<Phase> alongAxis;
    for (const Plane& plane : graph.axes[0]) alongAxis.push_back(plane.phase);
    planesPerAxis = uint32_t(alongAxis.size());
    phases = queue.copyOf(alongAxis);
  }
  planeSites = queue.copyOf(sites);
  stretches = queue.copyOf(cut);
}

DeviceCouplings::DeviceCouplings(Queue& queue, const Hamiltonian& hamiltonian,
                                 std::shared_ptr<const Couplings> couplings)
    : source(std::move(couplings)) {
  const CouplingView& view = source->view();
  const size_t bonds = view.bondCount, entries = source->entriesPerItem();
  signs = view.acrossSamples ? queue.copyOf(reinterpret_cast<const uint32_t*>(view.signWords), bonds * kWordElements)
                             : queue.copyOf(view.signs, bonds);
  if (hamiltonian.isMultispin() && !view.acrossSamples) {
    std::vector<Link> withSigns = hamiltonian.graph.links;
    for (Link& link : withSigns) link.bond = view.signs[link.bond];
    signedLinks = queue.copyOf(withSigns);
  }
  doubled = queue.copyOf(view.doubledCouplings, bonds * entries);
  alignedFields = queue.copyOf(view.alignedFields, view.sites * entries);
  if (hamiltonian.isCountable()) return;
  real = queue.copyOf(view.couplings, bonds * entries);
  fields = queue.copyOf(view.fields, view.sites);
  alignedEnergies = queue.copyOf(source->alignedEnergyList());
}

size_t DeviceCouplings::bytes() const {
  return 4 * (signs.size + doubled.size + alignedFields.size) + 8 * (signedLinks.size + real.size + fields.size);
}

}  // namespace ergodic::gpu
