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

// The copy of `name` that was compiled for this set.
#ifdef __x86_64__
#define ERGODIC_TUNED(set, name)                   \
  ((set) == InstructionSet::Avx512  ? avx512::name \
   : (set) == InstructionSet::Avx2  ? avx2::name   \
   : (set) == InstructionSet::Plain ? plain::name  \
                                    : baseline::name)
#else
#define ERGODIC_TUNED(set, name) ((set) == InstructionSet::Plain ? plain::name : baseline::name)
#endif

}  // namespace ergodic
