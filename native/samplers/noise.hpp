// The random numbers of one chain. Each transition stretches a draw of its own.
#pragma once

#include <algorithm>

#include "core/aligned_array.hpp"
#include "samplers/kernels.hpp"

namespace ergodic {

constexpr size_t paddedTo(size_t multiple, size_t count) { return (count + multiple - 1) / multiple * multiple; }

class Noise {
public:
  Noise(const SamplerKernels& arithmetic, Key chainKey, size_t dimension)
      : key(chainKey), kernels(arithmetic), count(dimension), drawn(paddedTo(kNormalPadding, dimension)) {}

  void seek(Purpose purpose, uint64_t step) { romu = seedRomu(draw(key, purpose, step, 0, 0), 0); }

  // In (0, 1).
  double uniform() { return (nextOf(&romu) + 0.5) * 0x1p-32; }
  double centered() { return 2 * uniform() - 1; }
  uint32_t between(uint32_t least, uint32_t most) { return least + uint32_t(uniform() * (most - least + 1)); }

  // One for each coordinate, padded, and good until the next call.
  const double* normals() {
    kernels.drawNormals({{nextOf(&romu), nextOf(&romu), nextOf(&romu), nextOf(&romu)}}, drawn.data(), drawn.size());
    std::fill(drawn.data() + count, drawn.data() + paddedTo(kVectorPadding, count), 0.0);
    return drawn.data();
  }

  const Key key;

private:
  const SamplerKernels& kernels;
  const size_t count;
  AlignedNumbers drawn;
  Romu romu{};
};

}  // namespace ergodic
