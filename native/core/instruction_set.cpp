#include "core/instruction_set.hpp"

#include <algorithm>
#include <stdexcept>

namespace ergodic {

std::vector<std::string> availableInstructionSets() {
  std::vector<std::string> names{"plain", "baseline"};
#ifdef __x86_64__
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return names;
  names.emplace_back("avx2");
  if (__builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw") &&
      __builtin_cpu_supports("avx512vl"))
    names.emplace_back("avx512");
#endif
  return names;
}

InstructionSet instructionSetNamed(const std::string& name) {
  const auto names = availableInstructionSets();
  const auto found = std::ranges::find(names, name);
  if (found == names.end()) throw std::invalid_argument("this CPU has no instruction set " + name);
  return InstructionSet(found - names.begin());
}

}  // namespace ergodic
