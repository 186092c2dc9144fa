// The files of this folder are formulas that the CPU and the devices both compute with. They keep to
// what C++, CUDA and OpenCL C 1.2 have in common, and this file spells the rest.
#pragma once

#if defined(__OPENCL_VERSION__)

#pragma OPENCL EXTENSION cl_khr_fp64 : enable
// Fused multiply-adds would make the last bit, and so some decisions, depend on the device.
#pragma OPENCL FP_CONTRACT OFF
typedef char int8_t;
typedef uchar uint8_t;
typedef int int32_t;
typedef uint uint32_t;
typedef long int64_t;
typedef ulong uint64_t;
#define FUNCTION static inline __attribute__((always_inline))
#define GLOBAL __global
#define UNROLL _Pragma("unroll")
#define BITS_OF_DOUBLE(value) as_ulong(value)
#define DOUBLE_OF_BITS(bits) as_double(bits)
#define OPEN_NAMESPACE
#define CLOSE_NAMESPACE

#elif defined(__CUDACC__)

#include <math.h>
#include <stdint.h>
#define FUNCTION __device__ __forceinline__
#define GLOBAL
#define UNROLL _Pragma("unroll")
#define BITS_OF_DOUBLE(value) ((uint64_t)__double_as_longlong(value))
#define DOUBLE_OF_BITS(bits) __longlong_as_double((long long)(bits))
#define OPEN_NAMESPACE
#define CLOSE_NAMESPACE

#else

#include <math.h>
#include <stddef.h>
#include <stdint.h>
// Internal linkage, so that no copy compiled for a wide instruction set can be the one that the linker keeps.
#define FUNCTION static inline __attribute__((always_inline))
#define GLOBAL
#define UNROLL
#define BITS_OF_DOUBLE(value) __builtin_bit_cast(uint64_t, value)
#define DOUBLE_OF_BITS(bits) __builtin_bit_cast(double, bits)
#define OPEN_NAMESPACE namespace ergodic {
#define CLOSE_NAMESPACE }

#endif

#define LESSER(a, b) ((b) < (a) ? (b) : (a))
#define GREATER(a, b) ((a) < (b) ? (b) : (a))
