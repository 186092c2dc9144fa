// The part of CUDA's driver interface that is used, so that building needs no toolkit. The stand-in
// driver of the tests includes the real cuda.h first, and holds every line here to it.
#pragma once

#include <cstddef>

#ifndef CUDA_VERSION
using CUresult = int;
using CUdevice = int;
using CUdevice_attribute = int;
using CUdeviceptr = unsigned long long;
using CUcontext = struct CUctx_st*;
using CUmodule = struct CUmod_st*;
using CUfunction = struct CUfunc_st*;
using CUstream = struct CUstream_st*;
using CUevent = struct CUevent_st*;
#endif

// The name in cuda.h, the symbol that it stands for there, and the parameters. All return CUresult.
#define ERGODIC_CUDA_FUNCTIONS(X)                                                          \
  X(cuInit, cuInit, (unsigned))                                                            \
  X(cuGetErrorName, cuGetErrorName, (CUresult, const char**))                              \
  X(cuGetErrorString, cuGetErrorString, (CUresult, const char**))                          \
  X(cuDriverGetVersion, cuDriverGetVersion, (int*))                                        \
  X(cuDeviceGetCount, cuDeviceGetCount, (int*))                                            \
  X(cuDeviceGet, cuDeviceGet, (CUdevice*, int))                                            \
  X(cuDeviceGetName, cuDeviceGetName, (char*, int, CUdevice))                              \
  X(cuDeviceGetAttribute, cuDeviceGetAttribute, (int*, CUdevice_attribute, CUdevice))      \
  X(cuDeviceTotalMem, cuDeviceTotalMem_v2, (size_t*, CUdevice))                            \
  X(cuDevicePrimaryCtxRetain, cuDevicePrimaryCtxRetain, (CUcontext*, CUdevice))            \
  X(cuCtxPushCurrent, cuCtxPushCurrent_v2, (CUcontext))                                    \
  X(cuCtxPopCurrent, cuCtxPopCurrent_v2, (CUcontext*))                                     \
  X(cuModuleLoad, cuModuleLoad, (CUmodule*, const char*))                                  \
  X(cuModuleGetFunction, cuModuleGetFunction, (CUfunction*, CUmodule, const char*))        \
  X(cuMemAlloc, cuMemAlloc_v2, (CUdeviceptr*, size_t))                                     \
  X(cuMemFree, cuMemFree_v2, (CUdeviceptr))                                                \
  X(cuMemcpyHtoDAsync, cuMemcpyHtoDAsync_v2, (CUdeviceptr, const void*, size_t, CUstream)) \
  X(cuMemcpyDtoHAsync, cuMemcpyDtoHAsync_v2, (void*, CUdeviceptr, size_t, CUstream))       \
  X(cuMemcpyDtoDAsync, cuMemcpyDtoDAsync_v2, (CUdeviceptr, CUdeviceptr, size_t, CUstream)) \
  X(cuMemsetD8Async, cuMemsetD8Async, (CUdeviceptr, unsigned char, size_t, CUstream))      \
  X(cuStreamCreate, cuStreamCreate, (CUstream*, unsigned))                                 \
  X(cuStreamSynchronize, cuStreamSynchronize, (CUstream))                                  \
  X(cuStreamDestroy, cuStreamDestroy_v2, (CUstream))                                       \
  X(cuEventCreate, cuEventCreate, (CUevent*, unsigned))                                    \
  X(cuEventRecord, cuEventRecord, (CUevent, CUstream))                                     \
  X(cuEventSynchronize, cuEventSynchronize, (CUevent))                                     \
  X(cuEventDestroy, cuEventDestroy_v2, (CUevent))                                          \
  X(cuLaunchKernel, cuLaunchKernel,                                                        \
    (CUfunction, unsigned, unsigned, unsigned, unsigned, unsigned, unsigned, unsigned, CUstream, void**, void**))

#define ERGODIC_CUDA_CONSTANTS(X)                     \
  X(CUDA_SUCCESS, 0)                                  \
  X(CUDA_ERROR_OUT_OF_MEMORY, 2)                      \
  X(CUDA_ERROR_NO_DEVICE, 100)                        \
  X(CUDA_ERROR_NOT_FOUND, 500)                        \
  X(CU_DEVICE_ATTRIBUTE_MAX_THREADS_PER_BLOCK, 1)     \
  X(CU_DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT, 16)     \
  X(CU_DEVICE_ATTRIBUTE_COMPUTE_MODE, 20)             \
  X(CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR, 75) \
  X(CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR, 76) \
  X(CU_COMPUTEMODE_PROHIBITED, 2)                     \
  X(CU_STREAM_NON_BLOCKING, 1)                        \
  X(CU_EVENT_BLOCKING_SYNC, 1)                        \
  X(CU_EVENT_DISABLE_TIMING, 2)
