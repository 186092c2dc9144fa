// Typed memory and launches, above the device interface.
#pragma once

#include <chrono>
#include <utility>

#include "gpu/device.hpp"

namespace ergodic::gpu {

// A device, and how a run uses it.
struct Workplace {
  // Of the arguments "driver", "image", "index", and perhaps "groupSize".
  Workplace(Machine machine, const Arguments& arguments);

  // Enough to keep it busy.
  size_t fillingThreads() const { return listing.computeUnits * size_t{listing.isCpu ? 16u : 256u}; }

  ThreadPool& pool;
  DeviceListing listing;
  Device& device;
  uint32_t groupSize;
};

// Untyped storage on a device. Freeing it first waits for the stream that made it; any other that has
// used it must be done with it.
class Allocation {
public:
  Allocation(Device& device, std::weak_ptr<Stream> stream, size_t bytes);
  Allocation(const Allocation&) = delete;
  ~Allocation();

  const Address address;

private:
  Device& device;
  std::weak_ptr<Stream> stream;
};

// Empty memory is a null pointer to a kernel.
template <class Element> struct Memory {
  Address address() const { return allocation ? allocation->address : 0; }

  std::unique_ptr<Allocation> allocation;
  size_t size = 0;
};

// What a launch takes for a kernel's parameter.
template <class Parameter> struct ArgumentFor {
  using Type = Parameter;
};
template <class Element> struct ArgumentFor<Element*> {
  using Type = Memory<std::remove_const_t<Element>>;
};

// The work of one task. Calls return before the device has done it, unless they copy to or from the host.
class Queue {
public:
  Queue(const Workplace& where, const std::string& module) : workplace(where), stream(where.device.newStream(module)) {}

  template <class Element> Memory<Element> allocate(size_t count) {
    if (count == 0) return {};
    return {std::make_unique<Allocation>(workplace.device, stream, count * sizeof(Element)), count};
  }

  template <class Element> Memory<Element> zeros(size_t count) {
    auto memory = allocate<Element>(count);
    clear(memory);
    return memory;
  }

  template <class Element> Memory<Element> copyOf(const Element* values, size_t count) {
    auto memory = allocate<Element>(values != nullptr ? count : 0);
    upload(memory, values, memory.size);
    return memory;
  }

  template <class Element> Memory<Element> copyOf(const std::vector<Element>& values) {
    return copyOf(values.data(), values.size());
  }

  // The contents are lost if it has to grow.
  template <class Element> void fit(Memory<Element>& memory, size_t count) {
    if (count <= memory.size) return;
    const size_t room = memory.size == 0 ? count : count + count / 64;
    memory = {};
    memory = allocate<Element>(room);
  }

  // Keeps the contents.
  template <class Element> void grow(Memory<Element>& memory, size_t count) {
    if (count <= memory.size) return;
    auto larger = zeros<Element>(count + count / 64);
    copy(larger, memory, memory.size);
    memory = std::move(larger);
  }

  template <class Element> void clear(const Memory<Element>& memory) {
    if (memory.size > 0) stream->clear(memory.address(), memory.size * sizeof(Element));
  }

  template <class Element> void copy(const Memory<Element>& to, const Memory<Element>& from, size_t count) {
    if (covers(to, 0, count) && covers(from, 0, count))
      stream->copy(to.address(), from.address(), count * sizeof(Element));
  }

  template <class Element> void upload(const Memory<Element>& to, const Element* from, size_t count, size_t first = 0) {
    if (covers(to, first, count)) stream->upload(to.address(), first * sizeof(Element), from, count * sizeof(Element));
    sinceCatchingUp = 0;
  }

  template <class Element> void store(Memory<Element>& to, const std::vector<Element>& values) {
    fit(to, values.size());
    upload(to, values.data(), values.size());
  }

  template <class Element> void download(Element* to, const Memory<Element>& from, size_t count, size_t first = 0) {
    if (covers(from, first, count))
      stream->download(to, from.address(), first * sizeof(Element), count * sizeof(Element));
    sinceCatchingUp = 0;
  }

  template <class Element> std::vector<Element> read(const Memory<Element>& from, size_t count, size_t first = 0) {
    std::vector<Element> values(count);
    download(values.data(), from, count, first);
    return values;
  }

  template <class... Parameters>
  void launch(const Kernel<void(Parameters...)>& kernel, size_t threads,
              const typename ArgumentFor<Parameters>::Type&... arguments) {
    const Address null = 0;
    const void* values[] = {valueOf(arguments, null)...};
    launchUntyped(kernel, threads, const_cast<void**>(values));
  }

  void wait() { stream->wait(); }

  const Workplace workplace;

private:
  template <class Value> static const void* valueOf(const Value& value, const Address&) { return &value; }
  template <class Element> static const void* valueOf(const Memory<Element>& memory, const Address& null) {
    return memory.allocation ? &memory.allocation->address : &null;
  }

  // False if there is nothing to do.
  template <class Element> bool covers(const Memory<Element>& memory, size_t first, size_t count) {
    workplace.pool.gate();
    Arguments::require(first + count <= memory.size, "device memory");
    return count > 0;
  }

  void launchUntyped(const KernelSignature& kernel, size_t threads, void** arguments);
  void keepPace();

  std::shared_ptr<Stream> stream;
  uint32_t sinceCatchingUp = 0, launchesAhead = 2;
  std::chrono::steady_clock::time_point caughtUpAt = std::chrono::steady_clock::now();
};

// For data that the host and a device take turns to own. The host owns it first.
class Custody {
public:
  // Each is true if the data must be copied over.
  bool passToDevice() { return std::exchange(isOnHost, false); }
  bool passToHost() { return !std::exchange(isOnHost, true); }

private:
  bool isOnHost = true;
};

}  // namespace ergodic::gpu
