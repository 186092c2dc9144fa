#include "spins/couplings.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace ergodic {

namespace {

// Calls body(index) for every index below count, spread over the threads.
template <class Body> void forEachIndex(ThreadPool& pool, size_t count, double secondsEach, Body body) {
  constexpr size_t kBatch = 2048;
  pool.forEach((count + kBatch - 1) / kBatch, double(count) * secondsEach, [&](size_t batch) {
    for (size_t index = batch * kBatch; index < std::min(count, (batch + 1) * kBatch); index++) body(uint32_t(index));
  });
}

}  // namespace

Couplings::Couplings(ThreadPool& pool, const Hamiltonian& source, uint32_t first, uint32_t count, bool acrossSamples)
    : hamiltonian(source), firstSample(first), samples(count) {
  const Graph& graph = hamiltonian.graph;
  const uint32_t capacity = !acrossSamples ? 1 : hamiltonian.isMultispin() ? kTileLanes : kBandLanes;
  Arguments::require(samples <= capacity && firstSample % capacity == 0, "samples");
  kernelView.sites = graph.sites();
  kernelView.bondCount = uint32_t(graph.bonds.size());
  kernelView.firstLink = graph.firstLink.data();
  kernelView.links = graph.links.data();
  kernelView.bonds = graph.bonds.data();
  kernelView.degree = graph.degree;
  kernelView.acrossSamples = acrossSamples;
  kernelView.fields = hamiltonian.fields.empty() ? nullptr : hamiltonian.fields.data();
  if (hamiltonian.isCountable()) fillSigns(pool);
  if (hamiltonian.isMultispin()) return;
  fillReal(pool);
  quantize(pool);
}

void Couplings::fillSigns(ThreadPool& pool) {
  if (!kernelView.acrossSamples) {
    signs = AlignedArray<uint32_t>(kernelView.bondCount);
    kernelView.signs = signs.data();
    forEachIndex(pool, kernelView.bondCount, 1e-8,
                 [this](uint32_t bond) { signs[bond] = hamiltonian.coupling(firstSample, bond) < 0 ? ~0u : 0u; });
    return;
  }
  signWords = AlignedArray<Word>(kernelView.bondCount);
  kernelView.signWords = signWords.data();
  forEachIndex(pool, kernelView.bondCount, 5e-8, [this](uint32_t bond) {
    signWords[bond] = hamiltonian.signs(firstSample / kTileLanes, bond);
    for (uint32_t& element : signWords[bond].element) element >>= firstSample % kTileLanes / kWordElements;
  });
}

void Couplings::fillReal(ThreadPool& pool) {
  const size_t entries = entriesPerItem();
  couplings = AlignedArray<double>(kernelView.bondCount * entries);
  kernelView.couplings = couplings.data();
  forEachIndex(pool, kernelView.bondCount, 3e-8 * samples, [&](uint32_t bond) {
    for (uint32_t lane = 0; lane < entries; lane++)
      couplings[bond * entries + lane] = lane < samples ? hamiltonian.coupling(firstSample + lane, bond) : 0;
  });
  alignedEnergies.assign(entries, 0);
  for (size_t bond = 0; bond < kernelView.bondCount; bond++)
    for (size_t lane = 0; lane < entries; lane++) alignedEnergies[lane] -= couplings[bond * entries + lane];
  for (const double field : hamiltonian.fields)
    for (double& energy : alignedEnergies) energy -= field;
}

// The quantum is the power of two that puts the largest possible local field just under 2^29, so
// integer couplings stay exact and no sum overflows.
void Couplings::quantize(ThreadPool& pool) {
  const size_t entries = entriesPerItem();
  const auto linksOf = [this](uint32_t site) {
    return std::span(kernelView.links + kernelView.firstLink[site], kernelView.links + kernelView.firstLink[site + 1]);
  };
  const auto fieldAt = [this](uint32_t site) { return kernelView.fields != nullptr ? kernelView.fields[site] : 0.0; };
  const double secondsPerSite = 2e-9 * double(entries) * kernelView.bondCount / kernelView.sites;

  std::vector<double> largestAt(kernelView.sites, 0);
  forEachIndex(pool, kernelView.sites, secondsPerSite, [&](uint32_t site) {
    for (size_t lane = 0; lane < entries; lane++) {
      double bound = std::abs(fieldAt(site));
      for (const Link& link : linksOf(site)) bound += std::abs(couplings[link.bond * entries + lane]);
      largestAt[site] = std::max(largestAt[site], bound);
    }
  });
  int exponent = 0;
  std::frexp(std::ranges::max(largestAt), &exponent);
  quantum = std::ldexp(1, exponent - 29);

  doubledCouplings = AlignedArray<int32_t>(kernelView.bondCount * entries);
  alignedFields = AlignedArray<int32_t>(kernelView.sites * entries);
  kernelView.doubledCouplings = doubledCouplings.data();
  kernelView.alignedFields = alignedFields.data();
  forEachIndex(pool, kernelView.bondCount, 3e-9 * double(entries), [&](uint32_t bond) {
    for (size_t k = bond * entries; k < (bond + 1) * entries; k++)
      doubledCouplings[k] = 2 * int32_t(std::lrint(couplings[k] / quantum));
  });
  forEachIndex(pool, kernelView.sites, secondsPerSite, [&](uint32_t site) {
    for (size_t lane = 0; lane < entries; lane++) {
      auto field = int32_t(std::lrint(fieldAt(site) / quantum));
      for (const Link& link : linksOf(site)) field += doubledCouplings[link.bond * entries + lane] / 2;
      alignedFields[site * entries + lane] = field;
    }
  });
}

FlipRule Couplings::flipRule(double beta, Update update) const {
  // Sweeps in a fixed order that accept every free flip are not ergodic: on rings and small lattices
  // they cycle, and near β = 0 they reverse every spin. Scaling all probabilities alike keeps
  // detailed balance and cures both. The factor is 1/2 at β = 0, where that randomises at once.
  const double typicalField =
      std::abs(hamiltonian.strength) * std::sqrt(2.0 * hamiltonian.graph.wholeBonds / hamiltonian.graph.wholeSites);
  const double damping = update == Update::DampedMetropolis ? std::min(0.5 + beta * typicalField, 31.0 / 32) : 1;

  FlipRule rule{};
  rule.heatBath = update == Update::HeatBath;
  rule.slope = float(-std::min(2 * beta * quantum * std::numbers::log2e, 1e20));
  rule.ceiling = std::min(float(damping * 0x1p31), 0x1.fffffep30f);
  for (int j = 0; j < 16; j++)
    rule.sixteenths[j] = float(portableExp(j * std::numbers::ln2 / 16) * (rule.heatBath ? 1 : rule.ceiling));
  for (int unsatisfied = 0; hamiltonian.isMultispin() && unsatisfied <= kernelView.degree; unsatisfied++) {
    const double weight =
        portableExp(-2 * beta * std::abs(hamiltonian.strength) * (kernelView.degree - 2 * unsatisfied));
    const double probability = rule.heatBath ? weight / (1 + weight) : damping * std::min(weight, 1.0);
    rule.fineThreshold[unsatisfied] = uint64_t(std::min(probability * 0x1p40 + 0.5, 0x1p40 - 1));
    rule.threshold[unsatisfied] = uint32_t(std::min(probability * 0x1p32 + 0.5, 0x1p32 - 1));
  }
  return rule;
}

void Couplings::energies(const Kernels& kernels, const Word* spins, uint32_t lanes, double* out) const {
  if (hamiltonian.isCountable()) {
    alignas(64) int32_t unsatisfied[kTileLanes];
    kernels.countBonds({spins}, kernelView, unsatisfied);
    const double size = std::abs(hamiltonian.strength), bonds = kernelView.bondCount;
    for (uint32_t lane = 0; lane < lanes; lane++) out[lane] = size * (2.0 * unsatisfied[lane] - bonds);
  } else {
    alignas(64) double excitations[kTileLanes];
    kernels.sumExcitations(spins, kernelView, lanes, excitations);
    for (uint32_t lane = 0; lane < lanes; lane++)
      out[lane] = alignedEnergies[kernelView.acrossSamples ? lane : 0] + 2 * excitations[lane];
  }
}

}  // namespace ergodic
