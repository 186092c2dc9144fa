#pragma once

#include "shared/box.h"

namespace ergodic::particles {

// Throws the fault's message, unless it is kSound. Steps count from 1, and 0 stands for an evaluation outside any.
void requireSound(Fault fault, uint64_t step);

}  // namespace ergodic::particles
