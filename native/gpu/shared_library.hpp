// Drivers are found at run time, so that the addon loads on machines without them.
#pragma once

#ifdef _WIN32
#include <windows.h>
#else
#include <dlfcn.h>
#endif

#include <stdexcept>
#include <string>

namespace ergodic::gpu {

#ifdef _WIN32
constexpr bool kIsWindows = true;
#else
constexpr bool kIsWindows = false;
#endif

// Never unloaded: drivers keep threads of their own.
class SharedLibrary {
public:
#ifdef _WIN32
  SharedLibrary(const char* file, const char*) : name(file), handle(LoadLibraryA(file)) {
    if (handle == nullptr) throw std::runtime_error(name + " was not found");
  }
#else
  // A library that was preloaded in its place, and so provides `landmark`, comes first.
  SharedLibrary(const char* file, const char* landmark) : name(file), handle(RTLD_DEFAULT) {
    if (dlsym(RTLD_DEFAULT, landmark) != nullptr) return;
    handle = dlopen(file, RTLD_NOW | RTLD_LOCAL);
    if (handle == nullptr) throw std::runtime_error(dlerror());  // NOLINT(concurrency-mt-unsafe): it is per thread
  }
#endif

  template <class Function> Function* find(const char* symbol) const {
#ifdef _WIN32
    const auto address = GetProcAddress(static_cast<HMODULE>(handle), symbol);
#else
    void* address = dlsym(handle, symbol);
#endif
    if (address == nullptr) throw std::runtime_error(name + " is too old: it lacks " + symbol);
    return reinterpret_cast<Function*>(address);
  }

private:
  std::string name;
  void* handle;
};

}  // namespace ergodic::gpu
