#pragma once

#include "spins/spin_model.hpp"

namespace ergodic {

// The task that sums over all 2^N states of one sample.
std::shared_ptr<Service> openEnumeration(SpinModel& model, const Arguments& arguments);

}  // namespace ergodic
