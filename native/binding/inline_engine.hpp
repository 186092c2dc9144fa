#pragma once

#include "binding/convert.hpp"

namespace ergodic {

// The class of engines that compute on the calling thread, so that a surface can be a JavaScript function.
Napi::Function defineInlineEngine(Napi::Env env);

}  // namespace ergodic
