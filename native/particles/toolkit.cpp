#include "particles/toolkit.hpp"

#include <algorithm>

namespace ergodic::particles {

Toolkit::Toolkit(Machine machine, bool wantsDouble)
    : pool(machine.pool),
      instructionSet(machine.instructionSet),
      kernels(ERGODIC_TUNED(machine.instructionSet, particleKernels)),
      isDouble(wantsDouble || machine.instructionSet == InstructionSet::Plain),
      forces(isDouble ? kernels.full : kernels.mixed) {}

Buffer<std::byte> Toolkit::tableOf(std::span<const double> values) const {
  Buffer<std::byte> table;
  std::byte* to = table.fit(values.size() * realBytes());
  if (isDouble) std::ranges::copy(values, reinterpret_cast<double*>(to));
  else std::ranges::copy(values, reinterpret_cast<float*>(to));
  return table;
}

std::byte* Toolkit::scratch(size_t bytes) {
  thread_local Buffer<std::byte> own;
  return own.fit(bytes);
}

}  // namespace ergodic::particles
