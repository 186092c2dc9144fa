// What the spin kernels read and never write. All the tasks on a device share one copy.
#pragma once

#include "gpu/kernels/spins.h"
#include "gpu/queue.hpp"
#include "spins/couplings.hpp"

namespace ergodic::gpu {

struct DeviceGraph {
  DeviceGraph(Queue& queue, const Graph& graph);

  // Where each layer of kernels/seeded_sites.h starts, then the number of sites.
  std::vector<uint32_t> layerStarts;
  Memory<uint32_t> firstSites, siteOf, spinNames, firstLink;
  Memory<Link> links;
  Memory<Bond> bonds;
  Memory<Chunk> chunks;

  // Without axes there is one plane, of all the sites.
  uint32_t axes, planesPerAxis = 1;
  Memory<uint32_t> planeSites;
  Memory<SiteStretch> stretches;
  Memory<Phase> phases;
};

// As in CouplingView; what a model does not need is empty.
struct DeviceCouplings {
  DeviceCouplings(Queue& queue, const Hamiltonian& hamiltonian, std::shared_ptr<const Couplings> couplings);
  size_t bytes() const;

  std::shared_ptr<const Couplings> source;
  // One element for each bond; across samples, a word.
  Memory<uint32_t> signs;
  // With the sign in place of the bond, for multispin replicas.
  Memory<Link> signedLinks;
  Memory<int32_t> doubled, alignedFields;
  Memory<double> real, fields, alignedEnergies;
};

}  // namespace ergodic::gpu
