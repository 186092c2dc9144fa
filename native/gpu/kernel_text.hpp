// flatten.mjs writes what this declares.
#pragma once

namespace ergodic::gpu {

// For OpenCL. Null if there is no such module.
const char* moduleText(const char* module);

// The name of an empty kernel in the CUDA image, made from a hash of the text.
extern const char* const kTextStamp;

}  // namespace ergodic::gpu
