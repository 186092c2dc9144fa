// A stand-in for NVIDIA's libcuda, compiled against the toolkit's own cuda.h. It is strict about what
// the real one asks for (a current context, handles of that context, launch limits), takes each
// kernel's parameters by the sizes in the real PTX, and computes through OpenCL.
//
//   STAND_IN_DEVICES   compute capabilities, as in "80,80,70"; by default "80"
//   STAND_IN_BYTES     how much each device can really allocate
//   STAND_IN_FAULT     "cuLaunchKernel 5 719": from its fifth call on, that function returns 719
//   STAND_IN_STALE     if set, the image has another stamp
//   STAND_IN_CORRUPT   a kernel that is silently skipped
//   STAND_IN_REPORT    a file that gets the counts as JSON at exit
#pragma GCC visibility push(default)
#include <cuda.h>
#pragma GCC visibility pop

#include <cstring>
#include <fstream>
#include <mutex>
#include <set>
#include <sstream>

#include "gpu/cuda_api.hpp"
#include "gpu/device.hpp"

#define QUOTED(symbol) #symbol
#define CHECK_FUNCTION(name, symbol, parameters)                      \
  static_assert(std::is_same_v<decltype(name), CUresult parameters>); \
  static_assert(std::string_view(QUOTED(name)) == #symbol);
ERGODIC_CUDA_FUNCTIONS(CHECK_FUNCTION)
#define CHECK_CONSTANT(name, value) static_assert(name == value);
ERGODIC_CUDA_CONSTANTS(CHECK_CONSTANT)
static_assert(sizeof(CUresult) == sizeof(int) && sizeof(CUdevice_attribute) == sizeof(int) &&
              std::is_same_v<CUdevice, int> && std::is_same_v<CUdeviceptr, unsigned long long>);

using namespace ergodic::gpu;

struct CUctx_st {
  int index;
  size_t allocated = 0;
};

struct CUfunc_st {
  CUcontext context;
  std::string module, name;
  KernelSignature signature;
  unsigned largestBlock;
};

struct CUmod_st {
  CUcontext context;
  std::map<std::string, CUfunc_st> functions;
};

struct CUstream_st {
  CUcontext context;
  // An OpenCL stream serves one module, so there is one for copies and one for each module used.
  std::map<std::string, std::unique_ptr<Stream>> byModule;
  Stream* latest = nullptr;
  // What work that has not been waited for uses.
  std::set<CUdeviceptr> inUse;
};

struct CUevent_st {
  CUcontext context;
};

namespace {

struct Block {
  CUcontext context;
  Address address;
  size_t bytes;
};

// No number that a kernel takes looks like one of these pointers.
constexpr CUdeviceptr kFirstPointer = 0x7A5A000000000000;

std::string setting(const char* name, const char* otherwise = "") {
  return getenv(name) != nullptr ? getenv(name) : otherwise;
}

struct State {
  State() {
    std::istringstream list(setting("STAND_IN_DEVICES", "80"));
    for (std::string each; std::getline(list, each, ',');) {
      contexts.push_back({int(capabilities.size())});
      capabilities.push_back(std::stoi(each));
    }
    std::istringstream(setting("STAND_IN_FAULT")) >> faulty >> firstFailure >> failure;
  }

  std::mutex mutex;
  std::vector<int> capabilities;
  std::vector<CUctx_st> contexts;
  std::string faulty;
  uint64_t firstFailure = 0;
  int failure = 0;
  Device* device = nullptr;
  std::map<CUdeviceptr, Block> blocks;
  CUdeviceptr nextPointer = kFirstPointer;
  std::set<CUstream> streams;
  std::set<CUevent> events;
  std::map<std::string, uint64_t> counts{{"violations", 0}};
}& state = *new State;

thread_local std::vector<CUcontext> contextStack;

struct Reporter {
  ~Reporter() {
    const std::lock_guard lock(state.mutex);
    std::ofstream file(setting("STAND_IN_REPORT"));
    file << "{\"leaks\":" << state.blocks.size() + state.streams.size() + state.events.size();
    for (const auto& [name, count] : state.counts) file << ",\"" << name << "\":" << count;
    file << "}";
  }
} reporter;

void require(bool holds, CUresult otherwise) {
  if (!holds) throw otherwise;
}

template <class Body> CUresult entry(const std::string& function, Body body) {
  const std::lock_guard lock(state.mutex);
  const std::string name = function.substr(0, function.find("_v2"));
  if (++state.counts[name] >= state.firstFailure && name == state.faulty) return CUresult(state.failure);
  try {
    require(state.device != nullptr || name == "cuInit", CUDA_ERROR_NOT_INITIALIZED);
    body();
    return CUDA_SUCCESS;
  } catch (CUresult result) {
    const bool isFair =
        result == CUDA_ERROR_OUT_OF_MEMORY || result == CUDA_ERROR_NO_DEVICE || result == CUDA_ERROR_NOT_FOUND;
    state.counts["violations"] += !isFair;
    return result;
  } catch (const std::exception& error) {
    fprintf(stderr, "stand-in: %s\n", error.what());
    return CUDA_ERROR_UNKNOWN;
  }
}

#define ENTRY(...) return entry(__func__, [&] { __VA_ARGS__; })

CUcontext current() {
  require(!contextStack.empty(), CUDA_ERROR_INVALID_CONTEXT);
  return contextStack.back();
}

int capabilityOf(CUdevice device) {
  require(device >= 0 && size_t(device) < state.capabilities.size(), CUDA_ERROR_INVALID_DEVICE);
  return state.capabilities[size_t(device)];
}

void requireStream(CUstream stream) {
  require(state.streams.contains(stream) && stream->context == current(), CUDA_ERROR_INVALID_HANDLE);
}

void requireEvent(CUevent event) {
  require(state.events.contains(event) && event->context == current(), CUDA_ERROR_INVALID_HANDLE);
}

// Any module does for a copy.
Stream& workOn(CUstream stream, const std::string& module = "") {
  requireStream(stream);
  if (module.empty() && stream->latest != nullptr) return *stream->latest;
  auto& own = stream->byModule[module.empty() ? "spins" : module];
  if (!own) own = state.device->newStream(module.empty() ? "spins" : module);
  if (stream->latest != nullptr && stream->latest != own.get()) stream->latest->wait();
  return *(stream->latest = own.get());
}

// The OpenCL buffer and the offset in it.
std::pair<Address, size_t> resolve(CUstream stream, CUdeviceptr pointer, size_t bytes) {
  auto found = state.blocks.upper_bound(pointer);
  require(found != state.blocks.begin(), CUDA_ERROR_ILLEGAL_ADDRESS);
  const auto& [start, block] = *--found;
  require(pointer + bytes <= start + block.bytes && block.context == current(), CUDA_ERROR_ILLEGAL_ADDRESS);
  requireStream(stream);
  stream->inUse.insert(start);
  return {block.address, pointer - start};
}

Address resolveWhole(CUstream stream, CUdeviceptr pointer, size_t bytes) {
  const auto [address, offset] = resolve(stream, pointer, bytes);
  require(offset == 0, CUDA_ERROR_NOT_SUPPORTED);
  return address;
}

void readPtx(CUmod_st& module) {
  std::ifstream file(PTX_PATH);
  CUfunc_st* function = nullptr;
  for (std::string line; std::getline(file, line);) {
    char name[128];
    unsigned number = 0;
    if (sscanf(line.c_str(), ".visible .entry %127[^(]", name) == 1) {
      const std::string full = name;
      function = &module.functions[full];
      *function = {module.context, full.substr(0, full.find('_')), full.substr(full.find('_') + 1), {}, 1024};
      function->signature.name = function->name.c_str();
    } else if (function != nullptr && sscanf(line.c_str(), ".maxntid %u", &number) == 1) {
      function->largestBlock = number;
    } else if (function != nullptr && sscanf(line.c_str(), "\t.param .align %*u .b8 %*[^[][%u]", &number) == 1) {
      function->signature.parameters.push_back({number, 0, false});
    } else if (function != nullptr && sscanf(line.c_str(), "\t.param .%*[usf]%u", &number) == 1) {
      function->signature.parameters.push_back({number / 8, 0, number == 64});
    } else if (line == "{") {
      function = nullptr;
    }
  }
}

void launch(CUfunction function, unsigned blocks, unsigned threads, CUstream stream, void** given) {
  require(function != nullptr && function->context == current(), CUDA_ERROR_INVALID_HANDLE);
  require(blocks >= 1 && blocks <= INT32_MAX && threads >= 1 && threads <= function->largestBlock,
          CUDA_ERROR_INVALID_VALUE);
  std::vector<std::vector<char>> values;
  std::vector<void*> arguments;
  for (const auto& parameter : function->signature.parameters) {
    const char* from = static_cast<const char*>(*given++);
    arguments.push_back(values.emplace_back(from, from + parameter.size).data());
    auto* word = static_cast<CUdeviceptr*>(arguments.back());
    if (parameter.isPointer && *word >> 48 == kFirstPointer >> 48) *word = resolveWhole(stream, *word, 1);
  }
  state.counts["launches on " + std::to_string(current()->index)]++;
  state.counts[function->name]++;
  if (function->name != setting("STAND_IN_CORRUPT"))
    workOn(stream, function->module).launch(function->signature, blocks, threads, arguments.data());
}

}  // namespace

CUresult cuInit(unsigned flags) {
  ENTRY(require(flags == 0, CUDA_ERROR_INVALID_VALUE); require(!state.contexts.empty(), CUDA_ERROR_NO_DEVICE);
        if (state.device == nullptr) state.device = &surveyOpenCl().devices.at(0).open());
}

CUresult cuGetErrorName(CUresult error, const char** name) {
  *name = error == CUDA_ERROR_LAUNCH_FAILED ? "CUDA_ERROR_LAUNCH_FAILED" : nullptr;
  return *name != nullptr ? CUDA_SUCCESS : CUDA_ERROR_INVALID_VALUE;
}

CUresult cuGetErrorString(CUresult error, const char** text) {
  *text = error == CUDA_ERROR_LAUNCH_FAILED ? "a failure that the test asked for" : nullptr;
  return *text != nullptr ? CUDA_SUCCESS : CUDA_ERROR_INVALID_VALUE;
}

CUresult cuDriverGetVersion(int* version) { ENTRY(*version = 12040); }
CUresult cuDeviceGetCount(int* count) { ENTRY(*count = int(state.contexts.size())); }
CUresult cuDeviceGet(CUdevice* device, int ordinal) { ENTRY(capabilityOf(ordinal); *device = ordinal); }
CUresult cuDeviceTotalMem(size_t* bytes, CUdevice device) { ENTRY(capabilityOf(device); *bytes = size_t{40} << 30); }

CUresult cuDeviceGetName(char* name, int length, CUdevice device) {
  ENTRY(snprintf(name, size_t(length), "Stand-in sm_%d", capabilityOf(device)));
}

CUresult cuDeviceGetAttribute(int* value, CUdevice_attribute attribute, CUdevice device) {
  return entry(__func__, [&] {
    const std::map<CUdevice_attribute, int> known{
        {CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MAJOR, capabilityOf(device) / 10},
        {CU_DEVICE_ATTRIBUTE_COMPUTE_CAPABILITY_MINOR, capabilityOf(device) % 10},
        {CU_DEVICE_ATTRIBUTE_MULTIPROCESSOR_COUNT, 108},
        {CU_DEVICE_ATTRIBUTE_MAX_THREADS_PER_BLOCK, 1024},
        {CU_DEVICE_ATTRIBUTE_COMPUTE_MODE, CU_COMPUTEMODE_DEFAULT}};
    require(known.contains(attribute), CUDA_ERROR_INVALID_VALUE);
    *value = known.at(attribute);
  });
}

CUresult cuDevicePrimaryCtxRetain(CUcontext* context, CUdevice device) {
  ENTRY(capabilityOf(device); *context = &state.contexts[size_t(device)]);
}

CUresult cuCtxPushCurrent(CUcontext context) {
  ENTRY(require(context != nullptr, CUDA_ERROR_INVALID_CONTEXT); contextStack.push_back(context));
}

CUresult cuCtxPopCurrent(CUcontext* context) { ENTRY(*context = current(); contextStack.pop_back()); }

CUresult cuModuleLoad(CUmodule* module, const char* path) {
  return entry(__func__, [&] {
    uint32_t magic = 0;
    std::ifstream(path, std::ios::binary).read(reinterpret_cast<char*>(&magic), sizeof magic);
    require(magic == 0xBA55ED50, CUDA_ERROR_INVALID_IMAGE);
    readPtx(*(*module = new CUmod_st{current(), {}}));
  });
}

CUresult cuModuleGetFunction(CUfunction* function, CUmodule module, const char* name) {
  return entry(__func__, [&] {
    require(module->context == current(), CUDA_ERROR_INVALID_HANDLE);
    require(module->functions.contains(name) && setting("STAND_IN_STALE").empty(), CUDA_ERROR_NOT_FOUND);
    *function = &module->functions[name];
  });
}

CUresult cuMemAlloc(CUdeviceptr* pointer, size_t bytes) {
  return entry(__func__, [&] {
    require(bytes > 0, CUDA_ERROR_INVALID_VALUE);
    require(double(current()->allocated + bytes) <= std::stod(setting("STAND_IN_BYTES", "4e9")),
            CUDA_ERROR_OUT_OF_MEMORY);
    state.blocks[*pointer = state.nextPointer] = {current(), state.device->allocate(bytes), bytes};
    state.nextPointer += bytes / 256 * 256 + 512;
    current()->allocated += bytes;
  });
}

CUresult cuMemFree(CUdeviceptr pointer) {
  return entry(__func__, [&] {
    require(state.blocks.contains(pointer) && state.blocks[pointer].context == current(), CUDA_ERROR_INVALID_VALUE);
    for (const CUstream stream : state.streams)
      require(!stream->inUse.contains(pointer) || !state.faulty.empty(), CUDA_ERROR_ILLEGAL_STATE);
    const Block block = state.blocks.extract(pointer).mapped();
    state.device->free(block.address);
    current()->allocated -= block.bytes;
  });
}

CUresult cuMemcpyHtoDAsync(CUdeviceptr to, const void* from, size_t bytes, CUstream stream) {
  return entry(__func__, [&] {
    const auto [address, offset] = resolve(stream, to, bytes);
    workOn(stream).upload(address, offset, from, bytes);
    state.counts["bytesMoved"] += bytes;
  });
}

CUresult cuMemcpyDtoHAsync(void* to, CUdeviceptr from, size_t bytes, CUstream stream) {
  return entry(__func__, [&] {
    const auto [address, offset] = resolve(stream, from, bytes);
    workOn(stream).download(to, address, offset, bytes);
    state.counts["bytesMoved"] += bytes;
  });
}

CUresult cuMemcpyDtoDAsync(CUdeviceptr to, CUdeviceptr from, size_t bytes, CUstream stream) {
  ENTRY(workOn(stream).copy(resolveWhole(stream, to, bytes), resolveWhole(stream, from, bytes), bytes));
}

CUresult cuMemsetD8Async(CUdeviceptr to, unsigned char value, size_t bytes, CUstream stream) {
  ENTRY(require(value == 0, CUDA_ERROR_NOT_SUPPORTED); workOn(stream).clear(resolveWhole(stream, to, bytes), bytes));
}

CUresult cuStreamCreate(CUstream* stream, unsigned flags) {
  ENTRY(require(flags <= CU_STREAM_NON_BLOCKING, CUDA_ERROR_INVALID_VALUE);
        state.streams.insert(*stream = new CUstream_st{current(), {}, nullptr, {}}));
}

CUresult cuStreamSynchronize(CUstream stream) { ENTRY(workOn(stream).wait(); stream->inUse.clear()); }
CUresult cuStreamDestroy(CUstream stream) { ENTRY(requireStream(stream); state.streams.erase(stream); delete stream); }
CUresult cuEventCreate(CUevent* event, unsigned) { ENTRY(state.events.insert(*event = new CUevent_st{current()})); }
CUresult cuEventRecord(CUevent event, CUstream stream) { ENTRY(requireEvent(event); workOn(stream).catchUp()); }
CUresult cuEventSynchronize(CUevent event) { ENTRY(requireEvent(event)); }
CUresult cuEventDestroy(CUevent event) { ENTRY(requireEvent(event); state.events.erase(event); delete event); }

CUresult cuLaunchKernel(CUfunction function, unsigned gridX, unsigned gridY, unsigned gridZ, unsigned blockX,
                        unsigned blockY, unsigned blockZ, unsigned sharedBytes, CUstream stream, void** parameters,
                        void** extra) {
  ENTRY(require(gridY * gridZ * blockY * blockZ == 1 && sharedBytes == 0 && extra == nullptr, CUDA_ERROR_NOT_SUPPORTED);
        launch(function, gridX, blockX, stream, parameters));
}
