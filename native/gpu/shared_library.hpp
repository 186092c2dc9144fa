// Drivers are found at run time, so that the addon loads on machines without them.
#pragma once

#include <dlfcn.h>

#include <stdexcept>
#include <string>

namespace ergodic::gpu {

// Never unloaded: drivers keep threads of their own.
class SharedLibrary {
public:
  // A library that was preloaded in its place, and so provides `landmark`, comes first.
  SharedLibrary(const char* file, const char* landmark) : name(file) {
    if (dlsym(RTLD_DEFAULT, landmark) != nullptr) return;
    handle = dlopen(file, RTLD_NOW | RTLD_LOCAL);
    if (handle == nullptr) throw std::runtime_error(dlerror());
  }

  template <class Function> Function* find(const char* symbol) const {
    void* address = dlsym(handle, symbol);
    if (address == nullptr) throw std::runtime_error(name + " is too old: it lacks " + symbol);
    return reinterpret_cast<Function*>(address);
  }

private:
  std::string name;
  void* handle = RTLD_DEFAULT;
};

}  // namespace ergodic::gpu
