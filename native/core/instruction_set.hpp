#pragma once

#include <string>
#include <vector>

namespace ergodic {

// Plain selects the untuned twins of the kernels, which are the oracles of the tests.
enum class InstructionSet { Plain, Baseline, Avx2, Avx512 };

// What this CPU can run, narrowest first.
std::vector<std::string> availableInstructionSets();

// Throws if this CPU cannot run it.
InstructionSet instructionSetNamed(const std::string& name);

}  // namespace ergodic
