// Where trajectories start. This is part of building the structure, so the CPU does it for every device.
#pragma once

#include "particles/atoms_model.hpp"

namespace ergodic::particles {

// At rest, at the model's positions, or at random ones that are pushed apart if it has none.
Configuration startingConfiguration(const AtomsModel& model, Key key);

// Maxwell's distribution, scaled to exactly this temperature with no net momentum.
std::vector<double> drawVelocities(const AtomsModel& model, double temperature, Key key);

}  // namespace ergodic::particles
