// The part of OpenCL 1.2 that is used, so that building needs no headers.
#pragma once

#include <cstddef>
#include <cstdint>

namespace ergodic::gpu::opencl {

using Platform = struct PlatformTag*;
using DeviceId = struct DeviceTag*;
using Context = struct ContextTag*;
using CommandQueue = struct QueueTag*;
using Buffer = struct BufferTag*;
using Program = struct ProgramTag*;
using Function = struct KernelTag*;
using Event = struct EventTag*;

enum : int32_t {
  CL_DEVICE_NOT_FOUND = -1,
  CL_MEM_OBJECT_ALLOCATION_FAILURE = -4,
  CL_OUT_OF_HOST_MEMORY = -6,
  CL_INVALID_BUFFER_SIZE = -61,
  CL_PLATFORM_NOT_FOUND_KHR = -1001,
};

enum : uint32_t {
  CL_MEM_READ_WRITE = 1,
  CL_DEVICE_TYPE_CPU = 2,
  CL_DEVICE_TYPE_GPU = 4,
  CL_DEVICE_TYPE_ALL = 0xFFFFFFFF,
  CL_DEVICE_TYPE = 0x1000,
  CL_DEVICE_MAX_COMPUTE_UNITS = 0x1002,
  CL_DEVICE_MAX_WORK_GROUP_SIZE = 0x1004,
  CL_DEVICE_ADDRESS_BITS = 0x100D,
  CL_DEVICE_GLOBAL_MEM_SIZE = 0x101F,
  CL_DEVICE_ENDIAN_LITTLE = 0x1026,
  CL_DEVICE_AVAILABLE = 0x1027,
  CL_DEVICE_COMPILER_AVAILABLE = 0x1028,
  CL_DEVICE_NAME = 0x102B,
  CL_DEVICE_VERSION = 0x102F,
  CL_DEVICE_EXTENSIONS = 0x1030,
  CL_PROGRAM_BUILD_LOG = 0x1183,
};

// The events to wait for, and the one to make.
#define ERGODIC_EVENTS uint32_t, const Event*, Event*

#define ERGODIC_OPENCL_FUNCTIONS(X)                                                                               \
  X(int32_t, clGetPlatformIDs, (uint32_t, Platform*, uint32_t*))                                                  \
  X(int32_t, clGetDeviceIDs, (Platform, uint64_t, uint32_t, DeviceId*, uint32_t*))                                \
  X(int32_t, clGetDeviceInfo, (DeviceId, uint32_t, size_t, void*, size_t*))                                       \
  X(Context, clCreateContext, (const intptr_t*, uint32_t, const DeviceId*, void*, void*, int32_t*))               \
  X(CommandQueue, clCreateCommandQueue, (Context, DeviceId, uint64_t, int32_t*))                                  \
  X(int32_t, clReleaseCommandQueue, (CommandQueue))                                                               \
  X(Buffer, clCreateBuffer, (Context, uint64_t, size_t, void*, int32_t*))                                         \
  X(int32_t, clReleaseMemObject, (Buffer))                                                                        \
  X(Program, clCreateProgramWithSource, (Context, uint32_t, const char**, const size_t*, int32_t*))               \
  X(int32_t, clBuildProgram, (Program, uint32_t, const DeviceId*, const char*, void*, void*))                     \
  X(int32_t, clGetProgramBuildInfo, (Program, DeviceId, uint32_t, size_t, void*, size_t*))                        \
  X(Function, clCreateKernel, (Program, const char*, int32_t*))                                                   \
  X(int32_t, clReleaseKernel, (Function))                                                                         \
  X(int32_t, clSetKernelArg, (Function, uint32_t, size_t, const void*))                                           \
  X(int32_t, clEnqueueNDRangeKernel,                                                                              \
    (CommandQueue, Function, uint32_t, const size_t*, const size_t*, const size_t*, ERGODIC_EVENTS))              \
  X(int32_t, clEnqueueWriteBuffer, (CommandQueue, Buffer, uint32_t, size_t, size_t, const void*, ERGODIC_EVENTS)) \
  X(int32_t, clEnqueueReadBuffer, (CommandQueue, Buffer, uint32_t, size_t, size_t, void*, ERGODIC_EVENTS))        \
  X(int32_t, clEnqueueCopyBuffer, (CommandQueue, Buffer, Buffer, size_t, size_t, size_t, ERGODIC_EVENTS))         \
  X(int32_t, clEnqueueFillBuffer, (CommandQueue, Buffer, const void*, size_t, size_t, size_t, ERGODIC_EVENTS))    \
  X(int32_t, clEnqueueMarkerWithWaitList, (CommandQueue, ERGODIC_EVENTS))                                         \
  X(int32_t, clWaitForEvents, (uint32_t, const Event*))                                                           \
  X(int32_t, clReleaseEvent, (Event))                                                                             \
  X(int32_t, clFlush, (CommandQueue))                                                                             \
  X(int32_t, clFinish, (CommandQueue))

}  // namespace ergodic::gpu::opencl
