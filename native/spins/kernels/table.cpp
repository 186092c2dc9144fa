#include "spins/kernels/tuned.hpp"

namespace ergodic::ERGODIC_TARGET {

const Kernels kernels{sweepMultispinSamples,
                      sweepMultispinReplicas,
                      sweepReal,
                      countSites,
                      countBonds,
                      sumExcitations,
                      addWave,
                      transpose};

}  // namespace ergodic::ERGODIC_TARGET
