#pragma once

#include "sampling/population.hpp"

namespace ergodic {

// One row of replicas that users drive themselves. Verbs: "sweep", "energies", "read", "write".
// It is also the task of evaluating the starting state, which one "advance" finishes.
std::shared_ptr<Service> openSystem(PopulationModel& model, const Arguments& arguments);

}  // namespace ergodic
