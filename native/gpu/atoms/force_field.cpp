#include "gpu/atoms/force_field.hpp"

namespace ergodic::gpu {

namespace {

std::vector<std::unique_ptr<DeviceTerm>> termsOf(BatchState& state) {
  std::vector<std::unique_ptr<DeviceTerm>> terms;
  while (terms.size() < state.model->description.numbers("weights").size())
    terms.push_back(makeDeviceTerm(state, uint32_t(terms.size())));
  return terms;
}

double cutoffOf(const std::vector<std::unique_ptr<DeviceTerm>>& terms) {
  double cutoff = 0;
  for (const auto& each : terms) cutoff = std::max(cutoff, each->term.cutoff);
  Arguments::require(cutoff > 0, "cutoff");
  return cutoff;
}

}  // namespace

// The lists start with no room, and the first evaluation finds how much they need.
ForceField::ForceField(BatchState& source)
    : state(source),
      terms(termsOf(state)),
      sorted(state, cutoffOf(terms), state.model->description.number("skin")),
      forces(state.queue.zeros<int64_t>(3 * state.places())),
      counts(state.queue.zeros<uint32_t>(state.places())),
      lists(state.queue.allocate<uint32_t>(1)) {}

void ForceField::reset(double factor) {
  sorted.orderSorting(factor);
  state.queue.clear(forces);
}

void ForceField::evaluate(const Coupling& coupling, bool withSums, bool kicksPiston, uint32_t operation) {
  sorted.sort();
  state.queue.launch(listNeighbors, state.places(), state.system, sorted.range, capacity, operation, state.copies,
                     sorted.searches, state.positions, sorted.idOf, sorted.binSlots, sorted.packed, counts, lists,
                     state.status);
  TermExtras extras{};
  for (size_t k = 0; k < terms.size(); k++) {
    DeviceTerm& each = *terms[k];
    each.term.weight = coupling.weights[k];
    if (coupling.activeTerms >> k & 1) each.evaluate(*this, withSums, operation);
    extras.tailEnergy[k] = each.tailEnergy, extras.tailVirial[k] = each.tailVirial;
    extras.biases |= uint32_t{each.isBias} << k;
  }
  if (withSums)
    state.queue.launch(collectSums, state.system.copies, state.system, coupling, extras, kicksPiston, state.status,
                       sorted.searches, state.copies);
}

void ForceField::makeRoom(const Status& status) {
  if (status.neededNeighbors > capacity) {
    capacity = std::min(roomFor(status.neededNeighbors), state.system.atoms);
    state.queue.fit(lists, capacity * state.places());
    state.queue.clear(counts);
  }
  for (const auto& each : terms) each->makeRoom(status);
}

}  // namespace ergodic::gpu
