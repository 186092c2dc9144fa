// What one core can do at best, in nanoseconds for each operation on 64 bytes, as JSON. A narrower CPU takes them in
// parts.
#include <algorithm>
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <vector>

namespace {

#if defined(__AVX512F__)
constexpr int kBytes = 64;
#elif defined(__AVX2__)
constexpr int kBytes = 32;
#else
constexpr int kBytes = 16;
#endif
using Floats = float __attribute__((vector_size(kBytes)));
using Bits = uint32_t __attribute__((vector_size(kBytes)));
// More than any latency times any number of pipes, and fewer than the registers.
constexpr int kChains = 12, kRounds = 1 << 16;

// The compiler must take the value to have been read and changed.
template <class Vector> void keep(Vector& value) {
#ifdef __aarch64__
  asm volatile("" : "+w"(value));
#else
  asm volatile("" : "+v"(value));
#endif
}

template <class Body> double nanosecondsEach(double count, Body body) {
  double best = 1e30;
  for (int attempt = 0; attempt < 20; attempt++) {
    const auto start = std::chrono::steady_clock::now();
    body();
    best = std::min(best, std::chrono::duration<double, std::nano>(std::chrono::steady_clock::now() - start).count());
  }
  return best / count;
}

template <class Vector, class Step> double chained(Step step) {
  return nanosecondsEach(double(kRounds) * kChains * kBytes / 64, [step] {
    Vector chains[kChains] = {}, other{};
    keep(other);
    for (int round = 0; round < kRounds; round++)
#pragma GCC unroll 12
      for (Vector& chain : chains) chain = step(chain, other), keep(chain);
  });
}

double streamed(size_t bytes) {
  const std::vector<Bits> words(bytes / kBytes);
  const size_t passes = (size_t{48} << 20) / bytes;
  return nanosecondsEach(double(passes * bytes / 64), [&] {
    for (size_t pass = 0; pass < passes; pass++)
#pragma GCC unroll 16
      for (Bits word : words) keep(word);
  });
}

}  // namespace

int main() {
  // A multiplication of integers takes three cycles.
  const double cycle = nanosecondsEach(3.0 * kRounds, [] {
    uint64_t value = 3;
    for (int round = 0; round < kRounds; round++) {
      value *= value;
      asm volatile("" : "+r"(value));
    }
  });
  std::printf(R"({"cycles":%g,"multiplies":%g,"operations":%g,"loads":%g,"nearLines":%g,"farLines":%g})", cycle,
              chained<Floats>([](Floats chain, Floats other) { return chain * other; }),
              chained<Bits>([](Bits chain, Bits other) { return chain ^ other; }), streamed(16 << 10),
              streamed(256 << 10), streamed(12 << 20));
}
