#pragma once

#include "gpu/queue.hpp"
#include "particles/atoms_model.hpp"

namespace ergodic::gpu {

// The TrajectoryModel of atoms on one device.
std::shared_ptr<Service> openAtoms(std::shared_ptr<const particles::AtomsModel> model, const Workplace& workplace);

}  // namespace ergodic::gpu
