#pragma once

#include "sampling/population.hpp"

namespace ergodic {

// The task that cools one population from β = 0: population annealing (Barash et al. 2017), or,
// without resampling, simulated annealing of independent replicas.
std::shared_ptr<Service> openAnnealing(Machine machine, PopulationModel& model, const Arguments& arguments);

}  // namespace ergodic
