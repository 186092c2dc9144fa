#pragma once

#include <cstdlib>
#include <memory>
#include <new>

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
    constexpr size_t hugePage = size_t{2} << 20;
    const size_t wanted = count * sizeof(Element), alignment = wanted >= hugePage / 2 ? hugePage : 64;
    const size_t bytes = (wanted / alignment + 1) * alignment;
    elements.reset(static_cast<Element*>(std::aligned_alloc(alignment, bytes)));
    if (!elements) throw std::bad_alloc();
#ifdef __linux__
    if (alignment == hugePage) madvise(elements.get(), bytes, MADV_HUGEPAGE);
#endif
  }

  Element* data() const { return elements.get(); }
  Element& operator[](size_t index) const { return elements.get()[index]; }

private:
  struct Free {
    void operator()(Element* pointer) const { std::free(pointer); }
  };
  std::unique_ptr<Element, Free> elements;
};

}  // namespace ergodic
