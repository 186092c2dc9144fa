// The devices of NVIDIA's driver, with kernels from the image that nvcc made.
#include <cstdio>
#include <map>
#include <mutex>

#include "gpu/cuda_api.hpp"
#include "gpu/device.hpp"
#include "gpu/kernel_text.hpp"
#include "gpu/shared_library.hpp"

namespace ergodic::gpu {

namespace {

#define DEFINE_CONSTANT(name, value) constexpr int name = value;
ERGODIC_CUDA_CONSTANTS(DEFINE_CONSTANT)

// The oldest that CMakeLists.txt compiles for.
constexpr int kOldestArchitecture = 75;

struct Driver {
  SharedLibrary library{kIsWindows ? "nvcuda.dll" : "libcuda.so.1", "cuInit"};
#define FIND_FUNCTION(name, symbol, parameters) CUresult(*name) parameters = library.find<CUresult parameters>(#symbol);
  ERGODIC_CUDA_FUNCTIONS(FIND_FUNCTION)

  std::string describe(CUresult result) const {
    const char *name = nullptr, *text = nullptr;
    if (cuGetErrorName(result, &name) != CUDA_SUCCESS || cuGetErrorString(result, &text) != CUDA_SUCCESS)
      return "CUDA error " + std::to_string(result);
    return std::string(name) + " (" + text + ")";
  }

  void check(CUresult result, const char* call, const std::string& device) const {
    if (result == CUDA_ERROR_OUT_OF_MEMORY) throw outOfMemory(device);
    if (result != CUDA_SUCCESS) throw std::runtime_error(device + " failed in " + call + " with " + describe(result));
  }
};

const Driver& driver() {
  static const Driver loaded;
  return loaded;
}

// Calls the driver, and throws if that fails. `label` names the device.
#define CALL(function, ...) driver().check(driver().function(__VA_ARGS__), #function, label)

// A context is current for one thread, and tasks move between threads; so each call pushes it anew.
class Current {
public:
  Current(CUcontext context, const std::string& label) { CALL(cuCtxPushCurrent, context); }
  Current(const Current&) = delete;
  // It can fail only if the context is lost, which the next call reports.
  ~Current() {
    CUcontext popped = nullptr;
    driver().cuCtxPopCurrent(&popped);
  }
};

// Nothing can be done about a failure to give something back, and any that matters recurs in the next call.
template <class Release> void releaseIn(CUcontext context, Release release) noexcept {
  if (driver().cuCtxPushCurrent(context) != CUDA_SUCCESS) return;
  release();
  driver().cuCtxPopCurrent(&context);
}

class CudaStream : public Stream {
public:
  CudaStream(CUcontext owner, CUmodule loaded, std::string device, const std::string& moduleName)
      : context(owner), image(loaded), label(std::move(device)), prefix(moduleName + "_") {}

  // Apart from the constructor, so that the destructor frees what a failure leaves.
  void create() {
    const Current current(context, label);
    CALL(cuStreamCreate, &stream, CU_STREAM_NON_BLOCKING);
    CALL(cuEventCreate, &mark, CU_EVENT_BLOCKING_SYNC | CU_EVENT_DISABLE_TIMING);
  }

  ~CudaStream() override {
    releaseIn(context, [this] {
      if (mark != nullptr) driver().cuEventDestroy(mark);
      if (stream != nullptr) driver().cuStreamDestroy(stream);
    });
  }

  void upload(Address to, size_t offset, const void* from, size_t bytes) override {
    const Current current(context, label);
    CALL(cuMemcpyHtoDAsync, to + offset, from, bytes, stream);
    CALL(cuStreamSynchronize, stream);
  }

  void download(void* to, Address from, size_t offset, size_t bytes) override {
    const Current current(context, label);
    CALL(cuMemcpyDtoHAsync, to, from + offset, bytes, stream);
    CALL(cuStreamSynchronize, stream);
  }

  void copy(Address to, Address from, size_t bytes) override {
    const Current current(context, label);
    CALL(cuMemcpyDtoDAsync, to, from, bytes, stream);
  }

  void clear(Address to, size_t bytes) override {
    const Current current(context, label);
    CALL(cuMemsetD8Async, to, 0, bytes, stream);
  }

  // Queue keeps `groups` under 2^31, the limit of a grid's first dimension.
  void launch(const KernelSignature& kernel, uint32_t groups, uint32_t groupSize, void** arguments) override {
    const Current current(context, label);
    CUfunction& function = functions[&kernel];
    if (function == nullptr) CALL(cuModuleGetFunction, &function, image, (prefix + kernel.name).c_str());
    CALL(cuLaunchKernel, function, groups, 1, 1, groupSize, 1, 1, 0, stream, arguments, nullptr);
  }

  // An event that was never recorded counts as done.
  void catchUp() override {
    const Current current(context, label);
    CALL(cuEventSynchronize, mark);
    CALL(cuEventRecord, mark, stream);
  }

  void wait() override {
    const Current current(context, label);
    CALL(cuStreamSynchronize, stream);
  }

private:
  const CUcontext context;
  const CUmodule image;
  const std::string label, prefix;
  CUstream stream = nullptr;
  CUevent mark = nullptr;
  std::map<const KernelSignature*, CUfunction> functions;
};

// It uses the primary context, which other libraries in the process share.
class CudaDevice : public Device {
public:
  CudaDevice(CUdevice device, std::string name, const std::string& imagePath) : label(std::move(name)) {
    CALL(cuDevicePrimaryCtxRetain, &context, device);
    const Current current(context, label);
    const std::string remedy = " Run \"npm run build:cuda\" with an nvcc that is no newer than the driver.";
    const CUresult loading = driver().cuModuleLoad(&image, imagePath.c_str());
    if (loading != CUDA_SUCCESS && loading != CUDA_ERROR_OUT_OF_MEMORY) {
      int version = 0;
      CALL(cuDriverGetVersion, &version);
      throw Refusal("invalid-option", label + " cannot load " + imagePath + ": " + driver().describe(loading) +
                                          ". Its driver is for CUDA " + std::to_string(version / 1000) + "." +
                                          std::to_string(version % 1000 / 10) + "." + remedy);
    }
    driver().check(loading, "cuModuleLoad", label);
    CUfunction stamp = nullptr;
    const CUresult finding = driver().cuModuleGetFunction(&stamp, image, kTextStamp);
    if (finding == CUDA_ERROR_NOT_FOUND)
      throw Refusal("invalid-option", imagePath + " was made from other kernels than this version has." + remedy);
    driver().check(finding, "cuModuleGetFunction", label);
  }

  Address allocate(size_t bytes) override {
    const Current current(context, label);
    CUdeviceptr address = 0;
    CALL(cuMemAlloc, &address, bytes);
    return address;
  }

  void free(Address address) noexcept override {
    releaseIn(context, [address] { driver().cuMemFree(address); });
  }

  std::unique_ptr<Stream> newStream(const std::string& module) override {
    auto stream = std::make_unique<CudaStream>(context, image, label, module);
    stream->create();
    return stream;
  }

private:
  const std::string label;
  CUcontext context = nullptr;
  CUmodule image = nullptr;
};

bool isReadable(const std::string& path) {
  std::FILE* file = std::fopen(path.c_str(), "rb");
  return file != nullptr && std::fclose(file) == 0;
}

DeviceListing listDevice(int index, const std::string& imagePath) {
  std::string label = "cuda:" + std::to_string(index);
  CUdevice device = 0;
  char name[256] = {};
  size_t bytes = 0;
  CALL(cuDeviceGet, &device, index);
  CALL(cuDeviceGetName, name, int(sizeof name) - 1, device);
  CALL(cuDeviceTotalMem, &bytes, device);
  const auto attribute = [&](CUdevice_attribute which) {
    int value = 0;
    CALL(cuDeviceGetAttribute, &value, which, device);
    return value;
  };
  const int major = attribute(CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR),
            minor = attribute(CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR);
  std::string obstacle;
  if (10 * major + minor < kOldestArchitecture)
    obstacle = "its compute capability is " + std::to_string(major) + "." + std::to_string(minor) +
               ", and the kernels need 7.5; try it as an opencl device";
  else if (attribute(CU_DEVICE_ATTRIBUTE_COMPUTE_MODE) == CU_COMPUTEMODE_PROHIBITED)
    obstacle = "its compute mode is set to prohibited";
  else if (!isReadable(imagePath))
    obstacle = "the kernels are not compiled for CUDA (" + imagePath + " is missing); run \"npm run build:cuda\"";
  return {name,
          obstacle,
          double(bytes),
          false,
          uint32_t(attribute(CU_DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT)),
          uint32_t(attribute(CU_DEVICE_ATTRIBUTE_MAX_THREADS_PER_BLOCK)),
          [device, imagePath, fullLabel = label + " (" + name + ")"]() -> Device& {
            return openOnce<CudaDevice>(device, device, fullLabel, imagePath);
          }};
}

}  // namespace

Survey surveyCuda(const std::string& imagePath) {
  int count = 0;
  try {
    const std::string label = "NVIDIA's driver";
    const CUresult starting = driver().cuInit(0);
    if (starting != CUDA_ERROR_NO_DEVICE) driver().check(starting, "cuInit", label);
    if (starting == CUDA_SUCCESS) CALL(cuDeviceGetCount, &count);
  } catch (const std::exception& error) {
    return {std::string("no working NVIDIA driver was found: ") + error.what(), {}};
  }
  if (count == 0) return {"NVIDIA's driver sees no GPU; check CUDA_VISIBLE_DEVICES and what the scheduler granted", {}};
  Survey survey;
  for (int index = 0; index < count; index++)
    survey.devices.push_back(listed([&] { return listDevice(index, imagePath); }));
  return survey;
}

}  // namespace ergodic::gpu
