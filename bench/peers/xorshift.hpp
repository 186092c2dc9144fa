#pragma once

#include <cstdint>

// xorshift64* (Vigna 2016), so that the baselines do not wait on a slow generator.
struct Xorshift {
  explicit Xorshift(uint64_t seed) : state(seed * 0x9E3779B97F4A7C15 | 1) {}

  uint64_t operator()() {
    state ^= state >> 12;
    state ^= state << 25;
    state ^= state >> 27;
    return state * 0x2545F4914F6CDD1D;
  }

  uint64_t state;
};
