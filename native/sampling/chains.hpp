#pragma once

#include "sampling/population.hpp"

namespace ergodic {

// The task that runs a stretch of Markov chains at fixed temperatures, with or without exchanges,
// and sums their measurements over segments of time. It starts from the "carried" state of the
// stretch before, or else from the model's starting state.
std::shared_ptr<Service> openChains(Machine machine, PopulationModel& model, const Arguments& arguments);

}  // namespace ergodic
