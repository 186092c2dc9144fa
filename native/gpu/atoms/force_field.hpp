// The Hamiltonian of a batch: its terms, and the lists that they share.
#pragma once

#include "gpu/atoms/batch_state.hpp"

namespace ergodic::gpu {

class ForceField;

// Adds one term's forces, and on request its energy and virial.
class DeviceTerm {
public:
  virtual ~DeviceTerm() = default;
  virtual void evaluate(ForceField& field, bool withSums, uint32_t operation) = 0;
  // For a term that keeps lists of its own.
  virtual void makeRoom(const Status&) {}

  Term term{};
  // The long-range corrections, times the volume.
  double tailEnergy = 0, tailVirial = 0;
  bool isBias = false;
};

// Term number `index` of the model's description.
std::unique_ptr<DeviceTerm> makeDeviceTerm(BatchState& state, uint32_t index);

class ForceField {
public:
  explicit ForceField(BatchState& state);

  // Makes the next evaluation build all lists, for the atoms stretched by the factor, and start from no force.
  void reset(double factor);
  // Builds the lists that are out of date. The forces must be zero, as a drift leaves them.
  void evaluate(const Coupling& coupling, bool withSums, bool kicksPiston, uint32_t operation);
  // After a halt. Must be followed by `reset`.
  void makeRoom(const Status& status);

  // Launches a kernel whose parameters start with FORCE_PARAMETERS.
  template <class Function, class... More> void launch(const Kernel<Function>& kernel, Term term, const More&... more) {
    term.capacity = capacity;
    state.queue.launch(kernel, state.places(), state.system, term, state.copies, sorted.searches, sorted.packed, counts,
                       lists, more...);
  }

  BatchState& state;
  const std::vector<std::unique_ptr<DeviceTerm>> terms;
  SortedAtoms sorted;
  // In fixed point, by copy, slot and axis.
  Memory<int64_t> forces;

private:
  uint32_t capacity = 0;
  Memory<uint32_t> counts, lists;
};

// With room for fluctuations, since each halt wastes the work sent after it.
inline uint32_t roomFor(uint32_t needed) { return needed + needed / 4 + 4; }

}  // namespace ergodic::gpu
