// The couplings of one sample, or of one sample per lane, laid out for the kernels.
#pragma once

#include "core/aligned_array.hpp"
#include "sampling/population.hpp"
#include "spins/hamiltonian.hpp"

namespace ergodic {

class Couplings {
public:
  // With `acrossSamples`, lane l holds sample firstSample + l for l below `samples`.
  Couplings(ThreadPool& pool, const Hamiltonian& hamiltonian, uint32_t firstSample, uint32_t samples,
            bool acrossSamples);

  const CouplingView& view() const { return kernelView; }
  FlipRule flipRule(double beta, Update update) const;
  // The energies of the first `lanes` lanes of a tile.
  void energies(const Kernels& kernels, const Word* spins, uint32_t lanes, double* out) const;
  // For couplings that are not countable: the energies with every spin up, one for each lane of a band
  // across samples, and otherwise one.
  const std::vector<double>& alignedEnergyList() const { return alignedEnergies; }
  uint32_t entriesPerItem() const { return kernelView.acrossSamples ? kBandLanes : 1; }

private:
  void fillSigns(ThreadPool& pool);
  void fillReal(ThreadPool& pool);
  void quantize(ThreadPool& pool);

  const Hamiltonian& hamiltonian;
  uint32_t firstSample, samples;
  CouplingView kernelView{};
  AlignedArray<uint32_t> signs;
  AlignedArray<Word> signWords;
  AlignedArray<int32_t> doubledCouplings, alignedFields;
  AlignedArray<double> couplings;
  std::vector<double> alignedEnergies;
  // The energy that one integer unit stands for.
  double quantum = 1;
};

}  // namespace ergodic
