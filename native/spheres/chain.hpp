#pragma once

#include "core/service.hpp"

namespace ergodic::spheres {

// A stretch of one Markov chain of hard spheres. lib/methods/spheres/chain-task.ts has its arguments and its reply.
std::shared_ptr<Service> openChain(Machine machine, const Arguments& arguments);

}  // namespace ergodic::spheres
