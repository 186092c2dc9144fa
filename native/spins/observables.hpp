// Magnetisation and overlap of packed spins on the CPU.
#pragma once

#include "spins/spin_model.hpp"
#include "spins/tiles.hpp"

namespace ergodic {

// The tally keeps references to all but the plan.
std::unique_ptr<Tally> newSpinTally(const SpinModel& model, const CouplingView& couplings, const Tiles& tiles,
                                    const std::vector<double>& energies, Tally::Plan plan);

}  // namespace ergodic
