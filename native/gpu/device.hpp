// All that a driver must provide: allocate, copy, launch, wait. Everything else is written above this,
// once for CUDA and OpenCL. A failed call throws; one that lacks memory throws a Refusal.
#pragma once

#include <memory>
#include <span>
#include <string>

#include "core/service.hpp"
#include "gpu/kernel.hpp"

namespace ergodic::gpu {

// What kernels take for a pointer. 0 is null.
using Address = uint64_t;

// Work in order, on kernels of one module. One thread at a time may use it, and any thread may.
class Stream {
public:
  virtual ~Stream() = default;
  // These two return when the copy is done.
  virtual void upload(Address to, size_t offset, const void* from, size_t bytes) = 0;
  virtual void download(void* to, Address from, size_t offset, size_t bytes) = 0;
  virtual void copy(Address to, Address from, size_t bytes) = 0;
  virtual void clear(Address to, size_t bytes) = 0;
  // `arguments` points to each parameter's value.
  virtual void launch(const KernelSignature& kernel, uint32_t groups, uint32_t groupSize, void** arguments) = 0;
  // Waits for all that came before the previous call of this. The device keeps what came after to do.
  virtual void catchUp() = 0;
  virtual void wait() = 0;
};

// Any number of threads may use it at once.
class Device {
public:
  virtual ~Device() = default;
  virtual Address allocate(size_t bytes) = 0;
  // No stream may have work left that uses it.
  virtual void free(Address address) noexcept = 0;
  // Loads or compiles the module the first time.
  virtual std::unique_ptr<Stream> newStream(const std::string& module) = 0;
};

struct DeviceListing {
  std::string name;
  // Why it cannot be used, if so.
  std::string obstacle;
  double bytes = 0;
  bool isCpu = false;
  uint32_t computeUnits = 1, largestGroup = 1;
  // Gives the same device each time, which lasts as long as the process.
  std::function<Device&()> open;
};

// What a driver offers. The first call loads it.
struct Survey {
  // Why it offers nothing, if so.
  std::string obstacle;
  std::vector<DeviceListing> devices;
};

Survey surveyCuda(const std::string& imagePath);
Survey surveyOpenCl();

// One device that cannot answer must not hide the others.
inline DeviceListing listed(const std::function<DeviceListing()>& describe) {
  try {
    return describe();
  } catch (const std::exception& error) {
    return {"unknown", error.what(), 0, false, 1, 1, nullptr};
  }
}

// Devices are never destroyed: at exit, a driver may be gone before them.
template <class Opened, class Id, class... Parts> Device& openOnce(Id id, const Parts&... parts) {
  static std::mutex mutex;
  static auto& opened = *new std::map<Id, Opened*>;
  const std::lock_guard lock(mutex);
  Opened*& device = opened[id];
  if (device == nullptr) device = new Opened(parts...);
  return *device;
}

inline Refusal outOfMemory(const std::string& device) {
  return {"too-large", "The job is too large: " + device +
                           " is out of memory. Make the model or the population smaller, lower --threads so that "
                           "fewer blocks run at once, or end other programs that use the device."};
}

}  // namespace ergodic::gpu
