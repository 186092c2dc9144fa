#pragma once

#include "gpu/queue.hpp"
#include "spins/spin_model.hpp"

namespace ergodic::gpu {

// The PopulationModel of an Ising-type model on one device.
std::shared_ptr<Service> openSpins(std::shared_ptr<SpinModel> model, const Workplace& workplace);

}  // namespace ergodic::gpu
