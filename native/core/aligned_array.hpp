#pragma once

#include <cstdlib>
#include <memory>
#include <new>
#include <vector>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace ergodic {

// Uninitialised storage that starts on a cache line. Large arrays ask for huge pages: sweeps stride
// through more pages than the TLB holds.
template <class Element> class AlignedArray {
public:
  AlignedArray() = default;

  explicit AlignedArray(size_t count) {
    const size_t wanted = count * sizeof(Element), alignment = wanted >= kHugePage / 2 ? kHugePage : 64;
    const size_t bytes = (wanted / alignment + 1) * alignment;
    elements.reset(static_cast<Element*>(std::aligned_alloc(alignment, bytes)));
    if (!elements) throw std::bad_alloc();
#ifdef __linux__
    if (alignment == kHugePage) madvise(elements.get(), bytes, MADV_HUGEPAGE);
#endif
  }

  Element* data() const { return elements.get(); }
  Element& operator[](size_t index) const { return elements.get()[index]; }

  // Frees the `count` elements. The allocator would keep their pages for this thread alone.
  void returnToSystem([[maybe_unused]] size_t count) {
#ifdef __linux__
    madvise(elements.get(), count * sizeof(Element) / kHugePage * kHugePage, MADV_DONTNEED);
#endif
    elements.reset();
  }

private:
  static constexpr size_t kHugePage = size_t{2} << 20;

  struct Free {
    void operator()(Element* pointer) const { std::free(pointer); }
  };
  std::unique_ptr<Element, Free> elements;
};

template <class Element> struct LineAllocator {
  using value_type = Element;
  Element* allocate(size_t count) {
    return static_cast<Element*>(operator new(count * sizeof(Element), std::align_val_t{64}));
  }
  void deallocate(Element* elements, size_t) { operator delete(elements, std::align_val_t{64}); }
  bool operator==(const LineAllocator&) const = default;
};

// A list that starts on a cache line.
using AlignedNumbers = std::vector<double, LineAllocator<double>>;

}  // namespace ergodic
