// What the host knows of a kernel. kernels/prelude.h makes one of these from each kernel's own text.
#pragma once

#include <cstddef>
#include <type_traits>
#include <vector>

namespace ergodic::gpu {

struct KernelSignature {
  struct Parameter {
    size_t size, alignment;
    bool isPointer;
  };

  const char* name;
  std::vector<Parameter> parameters;
};

inline std::vector<const KernelSignature*>& allKernels() {
  static std::vector<const KernelSignature*> kernels;
  return kernels;
}

template <class Function> struct Kernel;

template <class... Parameters> struct Kernel<void(Parameters...)> : KernelSignature {
  explicit Kernel(const char* kernelName)
      : KernelSignature{kernelName, {{sizeof(Parameters), alignof(Parameters), std::is_pointer_v<Parameters>}...}} {
    allKernels().push_back(this);
  }
};

}  // namespace ergodic::gpu
