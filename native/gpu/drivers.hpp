#pragma once

#include "gpu/device.hpp"

namespace ergodic::gpu {

// Of the arguments "driver", and "image" for CUDA.
Survey surveyOf(const Arguments& arguments);

// Verbs: "survey" lists a driver's devices; "kernels" lists the parameters that the host passes.
std::shared_ptr<Service> openDrivers();

}  // namespace ergodic::gpu
