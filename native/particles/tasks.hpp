#pragma once

#include "particles/atoms_model.hpp"

namespace ergodic::particles {

// The task that runs a stretch of dynamics and sums its measurements over segments of time. It starts
// from the "carried" state of the stretch before, or else from the model with fresh velocities.
std::shared_ptr<Service> openDynamics(const AtomsModel& model, const Arguments& arguments);

// The task that finds the nearest minimum of the energy, or of the enthalpy, in double precision.
std::shared_ptr<Service> openMinimization(const AtomsModel& model, const Arguments& arguments);

// Atoms that users drive themselves. Verbs: "step", "evaluate", "read", "write". It is also the task of
// evaluating the model, which one "advance" finishes.
std::shared_ptr<Service> openAtomSystem(const AtomsModel& model, const Arguments& arguments);

// Sets "energy", "virial", "volume", "concerns" and "forces", which must be up to date.
void reportEvaluation(const ParticleSystem& system, Reply& reply);

}  // namespace ergodic::particles
