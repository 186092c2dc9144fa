// The devices of the OpenCL drivers, which compile the kernels' text themselves.
#include <map>
#include <mutex>
#include <utility>

#include "gpu/device.hpp"
#include "gpu/kernel_text.hpp"
#include "gpu/opencl_api.hpp"
#include "gpu/shared_library.hpp"

namespace ergodic::gpu {

namespace {

using namespace opencl;

struct Driver {
  SharedLibrary library{kIsWindows ? "OpenCL.dll" : "libOpenCL.so.1", "clGetPlatformIDs"};
#define FIND_FUNCTION(Result, name, parameters) Result(*name) parameters = library.find<Result parameters>(#name);
  ERGODIC_OPENCL_FUNCTIONS(FIND_FUNCTION)
};

const Driver& driver() {
  static const Driver loaded;
  return loaded;
}

// Drivers may put off an allocation until its first use, so any call can run out of memory.
void check(int32_t result, const char* call, const std::string& device) {
  if (result == CL_MEM_OBJECT_ALLOCATION_FAILURE || result == CL_OUT_OF_HOST_MEMORY || result == CL_INVALID_BUFFER_SIZE)
    throw outOfMemory(device);
  if (result != 0)
    throw std::runtime_error(device + " failed in " + call + " with OpenCL error " + std::to_string(result));
}

// Both throw if the call fails. `label` names the device.
#define CALL(function, ...) check(driver().function(__VA_ARGS__), #function, label)
#define CREATE(function, ...)                                  \
  [&] {                                                        \
    int32_t result = 0;                                        \
    const auto made = driver().function(__VA_ARGS__, &result); \
    check(result, #function, label);                           \
    return made;                                               \
  }()

// For the calls that first give a text's length, then the text.
template <class Ask> std::string textFrom(Ask ask) {
  size_t length = 0;
  ask(0, nullptr, &length);
  std::string text(length + 1, '\0');
  ask(length, text.data(), nullptr);
  return text.c_str();
}

// NOLINTNEXTLINE(performance-no-int-to-ptr): an address is the driver's handle.
Buffer bufferAt(Address address) { return reinterpret_cast<Buffer>(address); }

class OpenClStream : public Stream {
public:
  OpenClStream(Context context, DeviceId device, Program compiled, std::string name)
      : label(std::move(name)), program(compiled), queue(CREATE(clCreateCommandQueue, context, device, 0)) {}

  // Nothing can be done about a failure to give something back.
  ~OpenClStream() override {
    if (mark != nullptr) driver().clReleaseEvent(mark);
    for (const auto& [kernel, function] : functions)
      if (function != nullptr) driver().clReleaseKernel(function);
    driver().clReleaseCommandQueue(queue);
  }

  void upload(Address to, size_t offset, const void* from, size_t bytes) override {
    CALL(clEnqueueWriteBuffer, queue, bufferAt(to), true, offset, bytes, from, 0, nullptr, nullptr);
    wait();
  }

  void download(void* to, Address from, size_t offset, size_t bytes) override {
    CALL(clEnqueueReadBuffer, queue, bufferAt(from), true, offset, bytes, to, 0, nullptr, nullptr);
  }

  void copy(Address to, Address from, size_t bytes) override {
    CALL(clEnqueueCopyBuffer, queue, bufferAt(from), bufferAt(to), 0, 0, bytes, 0, nullptr, nullptr);
  }

  void clear(Address to, size_t bytes) override {
    const uint32_t zero = 0;
    CALL(clEnqueueFillBuffer, queue, bufferAt(to), &zero, bytes % 4 == 0 ? 4 : 1, 0, bytes, 0, nullptr, nullptr);
  }

  void launch(const KernelSignature& kernel, uint32_t groups, uint32_t groupSize, void** arguments) override {
    Function& function = functions[&kernel];
    if (function == nullptr) function = CREATE(clCreateKernel, program, kernel.name);
    for (uint32_t k = 0; k < kernel.parameters.size(); k++)
      CALL(clSetKernelArg, function, k, kernel.parameters[k].size, arguments[k]);
    const size_t local = groupSize, global = groups * local;
    CALL(clEnqueueNDRangeKernel, queue, function, 1, nullptr, &global, &local, 0, nullptr, nullptr);
  }

  void catchUp() override {
    CALL(clFlush, queue);
    if (mark != nullptr) {
      CALL(clWaitForEvents, 1, &mark);
      CALL(clReleaseEvent, std::exchange(mark, nullptr));
    }
    CALL(clEnqueueMarkerWithWaitList, queue, 0, nullptr, &mark);
  }

  void wait() override { CALL(clFinish, queue); }

private:
  const std::string label;
  const Program program;
  const CommandQueue queue;
  Event mark = nullptr;
  // Its own, since a kernel object holds its arguments.
  std::map<const KernelSignature*, Function> functions;
};

class OpenClDevice : public Device {
public:
  OpenClDevice(DeviceId id, std::string name)
      : label(std::move(name)), device(id), context(CREATE(clCreateContext, nullptr, 1, &id, nullptr, nullptr)) {}

  Address allocate(size_t bytes) override {
    return reinterpret_cast<Address>(CREATE(clCreateBuffer, context, CL_MEM_READ_WRITE, bytes, nullptr));
  }

  void free(Address address) noexcept override { driver().clReleaseMemObject(bufferAt(address)); }

  std::unique_ptr<Stream> newStream(const std::string& module) override {
    const std::lock_guard lock(programsMutex);
    Program& program = programs[module];
    if (program == nullptr) program = compile(module);
    return std::make_unique<OpenClStream>(context, device, program, label);
  }

private:
  Program compile(const std::string& module) const {
    const char* text = moduleText(module.c_str());
    Arguments::require(text != nullptr, "module");
    const Program program = CREATE(clCreateProgramWithSource, context, 1, &text, nullptr);
    // Warnings would go to the user's terminal.
    const int32_t result = driver().clBuildProgram(program, 1, &device, "-cl-std=CL1.2 -w", nullptr, nullptr);
    if (result == 0) return program;
    const std::string log = textFrom([&](size_t size, void* to, size_t* length) {
      CALL(clGetProgramBuildInfo, program, device, CL_PROGRAM_BUILD_LOG, size, to, length);
    });
    throw std::runtime_error(label + " could not compile the kernels (OpenCL error " + std::to_string(result) + "):\n" +
                             log.substr(0, 4000));
  }

  const std::string label;
  const DeviceId device;
  const Context context;
  std::mutex programsMutex;
  std::map<std::string, Program> programs;
};

DeviceListing listDevice(DeviceId id, size_t index) {
  const std::string label = "opencl:" + std::to_string(index);
  const auto text = [&](uint32_t which) {
    return textFrom([&](size_t size, void* to, size_t* length) { CALL(clGetDeviceInfo, id, which, size, to, length); });
  };
  // Shorter numbers fill the low bytes.
  const auto number = [&](uint32_t which) {
    uint64_t value = 0;
    CALL(clGetDeviceInfo, id, which, sizeof value, &value, nullptr);
    return value;
  };
  const std::string name = text(CL_DEVICE_NAME), extensions = text(CL_DEVICE_EXTENSIONS);
  const auto lacks = [&](const char* extension) { return extensions.find(extension) == std::string::npos; };
  const char* obstacle = !number(CL_DEVICE_AVAILABLE)             ? "its driver says that it is not available"
                         : !number(CL_DEVICE_COMPILER_AVAILABLE)  ? "its driver has no compiler"
                         : text(CL_DEVICE_VERSION) < "OpenCL 1.2" ? "it is older than OpenCL 1.2"
                         : lacks("cl_khr_fp64")                   ? "it has no double precision (cl_khr_fp64)"
                         : lacks("cl_khr_int64_base_atomics") ? "it has no 64-bit atomics (cl_khr_int64_base_atomics)"
                         : number(CL_DEVICE_ADDRESS_BITS) != 64 || !number(CL_DEVICE_ENDIAN_LITTLE)
                             ? "it is not a 64-bit, little-endian device"
                             : "";
  return {
      name,
      obstacle,
      double(number(CL_DEVICE_GLOBAL_MEM_SIZE)),
      number(CL_DEVICE_TYPE) & CL_DEVICE_TYPE_CPU && !(number(CL_DEVICE_TYPE) & CL_DEVICE_TYPE_GPU),
      uint32_t(number(CL_DEVICE_MAX_COMPUTE_UNITS)),
      uint32_t(number(CL_DEVICE_MAX_WORK_GROUP_SIZE)),
      [id, fullLabel = label + " (" + name + ")"]() -> Device& { return openOnce<OpenClDevice>(id, id, fullLabel); }};
}

// For the calls that first give a list's length, then the list. `none` is how they say that it is empty.
template <class Item, class Ask> std::vector<Item> listFrom(const char* call, int32_t none, Ask ask) {
  uint32_t count = 0;
  if (const int32_t result = ask(0, nullptr, &count); result != none) check(result, call, "the OpenCL driver");
  std::vector<Item> items(count);
  if (count > 0) check(ask(count, items.data(), nullptr), call, "the OpenCL driver");
  return items;
}

}  // namespace

Survey surveyOpenCl() {
  // Some drivers are not ready for a second thread while they start.
  static std::mutex starting;
  const std::lock_guard lock(starting);
  Survey survey{"no OpenCL driver is installed that has a device", {}};
  try {
    for (const Platform platform :
         listFrom<Platform>("clGetPlatformIDs", CL_PLATFORM_NOT_FOUND_KHR, driver().clGetPlatformIDs))
      try {
        const auto ask = [platform](uint32_t size, DeviceId* to, uint32_t* count) {
          return driver().clGetDeviceIDs(platform, CL_DEVICE_TYPE_ALL, size, to, count);
        };
        for (const DeviceId id : listFrom<DeviceId>("clGetDeviceIDs", CL_DEVICE_NOT_FOUND, ask))
          survey.devices.push_back(listed([&] { return listDevice(id, survey.devices.size()); }));
      } catch (const std::exception& error) {
        survey.obstacle = error.what();
      }
  } catch (const std::exception& error) {
    survey.obstacle = std::string("no working OpenCL loader was found: ") + error.what();
  }
  if (!survey.devices.empty()) survey.obstacle.clear();
  return survey;
}

}  // namespace ergodic::gpu
