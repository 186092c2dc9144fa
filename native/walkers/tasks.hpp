// What runs on the walkers of any model.
#pragma once

#include "sampling/population.hpp"
#include "walkers/pack.hpp"

namespace ergodic {

// A stretch of walks in some ensembles, which may learn their weights, exchange and measure.
std::shared_ptr<Service> openWalk(std::shared_ptr<const WalkerModel> model, const Arguments& arguments);

// Walkers led through a list of temperatures.
std::shared_ptr<Service> openCooling(std::shared_ptr<const WalkerModel> model, const Arguments& arguments);

// Walkers led down through ever lower ranges of energy, which it finds or is given, and up again.
std::shared_ptr<Service> openPartition(std::shared_ptr<const WalkerModel> model, const Arguments& arguments);

// One walker led through a list of total energies, whose coordinates it records.
std::shared_ptr<Service> openShells(std::shared_ptr<const WalkerModel> model, const Arguments& arguments);

// The population capability, for a model that has no kernels of its own for it.
std::unique_ptr<PopulationModel> populationsOf(std::shared_ptr<const WalkerModel> model, const Arguments& arguments);

}  // namespace ergodic
