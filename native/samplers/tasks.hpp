// What runs on the surface of any model.
#pragma once

#include "samplers/surface.hpp"
#include "walkers/pack.hpp"

namespace ergodic {

using SharedSurface = std::shared_ptr<const SurfaceModel>;

// A stretch of a chain that adapts its step and gathers what a metric is made of.
std::shared_ptr<Service> openWarmUp(SharedSurface model, const Arguments& arguments);

// A stretch of a chain that measures, and gives its draws.
std::shared_ptr<Service> openDrawing(SharedSurface model, const Arguments& arguments);

// The gradient beside differences of the energy, at a place where a chain could start.
std::shared_ptr<Service> openGradientCheck(SharedSurface model, const Arguments& arguments);

// The way down from the model's centre, and a random walk among the minima.
std::shared_ptr<Service> openDescent(SharedSurface model, const Arguments& arguments);
std::shared_ptr<Service> openHopping(SharedSurface model, const Arguments& arguments);

// The walker capability, by Hamiltonian Monte Carlo or by a random walk.
std::shared_ptr<const WalkerModel> walkersOn(SharedSurface model, const Arguments& arguments);

}  // namespace ergodic
