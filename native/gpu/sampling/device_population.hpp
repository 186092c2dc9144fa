// The base of populations on a device. A model gives it ways to move replicas, and gets the lineage
// and the exchange. All replicas are one strand.
#pragma once

#include "gpu/queue.hpp"
#include "sampling/population.hpp"

namespace ergodic::gpu {

class DevicePopulation : public Population {
public:
  DevicePopulation(const Workplace& workplace, const std::string& module, const PopulationShape& wanted)
      : queue(workplace, module), shape(wanted), energies(queue.allocate<double>(size_t{shape.rows} * shape.width)) {}

  std::vector<Strand> strands() const final { return {whole()}; }
  std::vector<double> readEnergies() const final { return queue.read(energies, size_t{shape.rows} * width()); }
  std::unique_ptr<Lineage> newLineage() final;
  std::unique_ptr<Exchange> newExchange(std::vector<double> betas, Key key) final;

  // For one row of one sample: replica r becomes a copy of sources[r]. Leaves the energies to the caller.
  virtual void gather(const Memory<uint32_t>& sources, uint32_t newWidth) = 0;
  // Rows pair up from `firstRow` on. Swaps replica r in pair p where accepted[p × width + r] is 1.
  virtual void exchange(uint32_t firstRow, const Memory<uint8_t>& accepted) = 0;
  // Of the replica in the first row whose number is the complement of the one given.
  virtual void unpack(const Memory<uint32_t>& complement, const Memory<int8_t>& state) = 0;

  mutable Queue queue;
  // As it was at the start.
  const PopulationShape shape;
  // Row by row.
  Memory<double> energies;
};

}  // namespace ergodic::gpu
