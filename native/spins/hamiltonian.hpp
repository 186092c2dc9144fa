// H = −Σ J s s − Σ h s: the graph, the fields, and the recipe for each sample's couplings.
#pragma once

#include "core/service.hpp"
#include "spins/graph.hpp"

namespace ergodic {

struct Hamiltonian {
  enum class Disorder { Listed, Uniform, Bimodal, Gaussian };

  Hamiltonian(ThreadPool& pool, const Arguments& arguments);

  // A function of the disorder seed, the sample and the bond's name alone, and the same in every release.
  double coupling(uint32_t sample, uint32_t bond) const;
  // The negative couplings of samples 512 × tile onwards, one in each lane.
  Word signs(uint32_t tile, uint32_t bond) const;

  // True if every coupling is ±strength and there is no field: energies are then counts of bonds.
  bool isCountable() const { return oneStrength && fields.empty(); }
  bool isMultispin() const {
    return isCountable() && graph.degree > 0 && graph.degree % 2 == 0 && graph.degree <= kLargestMultispinDegree;
  }

  Graph graph;
  Disorder disorder;
  Key disorderKey{};
  // The coupling if uniform, else the size of bimodal and the root mean square of other couplings.
  double strength = 0;
  bool oneStrength = false;
  std::vector<double> listed;
  // By site; empty if all are zero.
  std::vector<double> fields;
};

}  // namespace ergodic
