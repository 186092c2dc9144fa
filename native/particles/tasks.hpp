#pragma once

#include "particles/atoms_model.hpp"

namespace ergodic::particles {

// The batch that runs a stretch of dynamics and sums its measurements over segments of time. A member starts
// from the "carried" state of the stretch before, or else from the model with fresh velocities.
std::shared_ptr<Service> openDynamics(const TrajectoryModel& model, const Arguments& arguments);

// The task that finds the nearest minimum of the energy, or of the enthalpy, in double precision.
std::shared_ptr<Service> openMinimization(const AtomsModel& model, const Arguments& arguments);

// Atoms that users drive themselves. Verbs: "step", "evaluate", "read", "write". It is also the task of
// evaluating the model, which one "advance" finishes.
std::shared_ptr<Service> openAtomSystem(const TrajectoryModel& model, const Arguments& arguments);

// Sets "energy", "virial", "volume" and "forces", and "parts" if it has any.
void report(ForceReading reading, Reply& reply);
// Sets "cell" and "positions", and "velocities" if it has any.
void report(Configuration configuration, Reply& reply);

}  // namespace ergodic::particles
