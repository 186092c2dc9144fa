#pragma once

#pragma GCC diagnostic push
#pragma GCC diagnostic ignored "-Wshadow"
#include <napi.h>
#pragma GCC diagnostic pop

#include "core/service.hpp"

namespace ergodic {

// Takes numbers, booleans, strings, Float64Arrays (copied), lists of Uint8Arrays (borrowed), and a list
// of such objects under the name "members".
Arguments toArguments(Napi::Value object);

// Large arrays are handed over without a copy.
Napi::Object toObject(Napi::Env env, Reply reply);

}  // namespace ergodic
