// What kernels need beyond shared/dialect.h. The host compiles them too, and never runs them: that
// gives each launch the kernel's own signature.
//
// A kernel gets a flat range of threads, rounded up to whole groups of any size up to kLargestGroup.
#pragma once

#include "shared/dialect.h"

#define kLargestGroup 256

#if defined(__OPENCL_VERSION__) || defined(__CUDACC__)
#define KEEP_ROLLED _Pragma("unroll 1")
#else
#define KEEP_ROLLED
#endif

#if defined(__OPENCL_VERSION__)

#pragma OPENCL EXTENSION cl_khr_int64_base_atomics : enable
#define KERNEL(name, parameters) __kernel void name parameters
#define RESTRICT restrict
// Declares a group's own memory, and marks a pointer to it.
#define GROUP_MEMORY __local
#define LOCAL __local
#define THREAD ((uint32_t)get_global_id(0))
#define GROUP ((uint32_t)get_group_id(0))
#define THREAD_IN_GROUP ((uint32_t)get_local_id(0))
#define GROUP_SIZE ((uint32_t)get_local_size(0))
#define BARRIER() barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE)
#define ATOMIC_ADD(pointer, value) atomic_add(pointer, value)
#define ATOMIC_ADD_64(pointer, value) atom_add(pointer, value)
#define ATOMIC_MAX(pointer, value) atomic_max(pointer, value)
#define BITS_OF_FLOAT(value) as_uint(value)
#define FLOAT_OF_BITS(bits) as_float(bits)
// Some drivers do rint in software, at several times the cost of a pair's force.
FUNCTION long nearestToFloat(float value) { return (long)(value + copysign(0.5f, value)); }
FUNCTION long nearestToDouble(double value) { return (long)(value + copysign(0.5, value)); }
#define NEAREST_INT64(value) (sizeof(value) == 4 ? nearestToFloat(value) : nearestToDouble(value))
// To a few units in the last place.
#define QUICK_INVERSE(value) (1 / (value))
#define SINE_OF_HALF_TURNS(value) sinpi(value)
#define OPEN_KERNELS

#elif defined(__CUDACC__)

// MODULE keeps apart the copies of a kernel in the one image.
#define JOIN_NAMES(module, name) module##_##name
#define NAME_IN(module, name) JOIN_NAMES(module, name)
#define KERNEL(name, parameters) \
  extern "C" __global__ __launch_bounds__(kLargestGroup, 1) void NAME_IN(MODULE, name) parameters
#define RESTRICT __restrict__
#define GROUP_MEMORY __shared__
#define LOCAL
#define THREAD (blockIdx.x * blockDim.x + threadIdx.x)
#define GROUP blockIdx.x
#define THREAD_IN_GROUP threadIdx.x
#define GROUP_SIZE blockDim.x
#define BARRIER() __syncthreads()
#define ATOMIC_ADD(pointer, value) atomicAdd(pointer, value)
#define ATOMIC_ADD_64(pointer, value) atomicAdd((unsigned long long*)(pointer), (unsigned long long)(value))
#define ATOMIC_MAX(pointer, value) atomicMax(pointer, value)
#define BITS_OF_FLOAT(value) __float_as_uint(value)
#define FLOAT_OF_BITS(bits) __uint_as_float(bits)
#define NEAREST_INT64(value) ((int64_t)llrint(value))
FUNCTION float quickInverse(float value) { return __fdividef(1, value); }
FUNCTION double quickInverse(double value) { return 1 / value; }
#define QUICK_INVERSE(value) quickInverse(value)
#define SINE_OF_HALF_TURNS(value) sinpif(value)
#define OPEN_KERNELS

#else

#include "gpu/kernel.hpp"

namespace ergodic::gpu::unimplemented {
uint32_t index();
template <class Number> Number atomic(Number* pointer, std::type_identity_t<Number> value);
}  // namespace ergodic::gpu::unimplemented

#define KERNEL(name, parameters)                    \
  inline const Kernel<void parameters> name{#name}; \
  inline void name##Text parameters
#define RESTRICT
#define GROUP_MEMORY
#define LOCAL
#define THREAD unimplemented::index()
#define GROUP unimplemented::index()
#define THREAD_IN_GROUP unimplemented::index()
#define GROUP_SIZE unimplemented::index()
#define BARRIER() unimplemented::index()
#define ATOMIC_ADD(pointer, value) unimplemented::atomic(pointer, value)
#define ATOMIC_ADD_64(pointer, value) unimplemented::atomic(pointer, value)
#define ATOMIC_MAX(pointer, value) unimplemented::atomic(pointer, value)
#define BITS_OF_FLOAT(value) __builtin_bit_cast(uint32_t, value)
#define FLOAT_OF_BITS(bits) __builtin_bit_cast(float, bits)
#define NEAREST_INT64(value) ((int64_t)llrint(value))
#define QUICK_INVERSE(value) (1 / (value))
#define SINE_OF_HALF_TURNS(value) sinf(3.14159265f * (value))
#define rsqrt(value) (1 / sqrt(value))
#define IS_DOUBLE 1
#define OPEN_KERNELS namespace ergodic::gpu {
#endif
