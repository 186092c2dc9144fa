// The threads and kernels that a system of atoms computes with, and storage in its precision.
#pragma once

#include <span>
#include <utility>

#include "core/aligned_array.hpp"
#include "core/service.hpp"
#include "particles/kernels.hpp"

namespace ergodic::particles {

// Storage whose contents are lost when it has to grow.
template <class Element> class Buffer {
public:
  Element* fit(size_t count) {
    if (count > capacity) {
      capacity = count + count / 32;
      elements = {};
      elements = AlignedArray<Element>(capacity);
    }
    return data();
  }

  void release() { elements.returnToSystem(std::exchange(capacity, 0)); }

  Element* data() const { return elements.data(); }
  Element& operator[](size_t index) const { return elements[index]; }

private:
  AlignedArray<Element> elements;
  size_t capacity = 0;
};

struct Toolkit {
  Toolkit(Machine machine, bool wantsDouble);

  // A table for the force kernels, in their precision.
  Buffer<std::byte> tableOf(std::span<const double> values) const;
  size_t realBytes() const { return isDouble ? sizeof(double) : sizeof(float); }
  // Memory for the calling thread alone, until its next call.
  static std::byte* scratch(size_t bytes);

  ThreadPool& pool;
  InstructionSet instructionSet;
  const Kernels& kernels;
  bool isDouble;
  const ForceKernels& forces;
};

}  // namespace ergodic::particles
