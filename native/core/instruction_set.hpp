#pragma once

#include <string>
#include <vector>

#include "core/tuned.hpp"

namespace ergodic {

// What this CPU can run, narrowest first.
std::vector<std::string> availableInstructionSets();

// Throws if this CPU cannot run it.
InstructionSet instructionSetNamed(const std::string& name);

}  // namespace ergodic
