// Snapshots. One `transfer` function per class both saves and loads, so the two cannot drift apart.
// The bytes are little-endian, in pieces that each fit in a JavaScript buffer.
#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <type_traits>
#include <vector>

namespace ergodic {

static_assert(std::endian::native == std::endian::little);

using Pieces = std::vector<std::vector<uint8_t>>;
using PieceViews = std::vector<std::span<const uint8_t>>;

class Archive {
public:
  // An empty archive to save into.
  Archive();
  // An archive to load from. The pieces must outlive it.
  explicit Archive(PieceViews pieces);

  bool loading() const { return isLoading; }
  void bytes(void* data, size_t count);

  template <class... Numbers> void numbers(Numbers&... each) {
    static_assert((std::is_arithmetic_v<Numbers> && ...));
    (bytes(&each, sizeof each), ...);
  }

  template <class Number, class Allocator> void list(std::vector<Number, Allocator>& items) {
    uint64_t count = items.size();
    numbers(count);
    if (isLoading) {
      require(count <= unread / sizeof(Number));
      items.resize(count);
    }
    bytes(items.data(), count * sizeof(Number));
  }

  // For a list whose length the job fixes.
  template <class List> void fixedList(List& items) {
    const size_t expected = items.size();
    list(items);
    require(items.size() == expected);
  }

  // Throws if what was loaded cannot belong to this job.
  static void require(bool consistent);

  Pieces takePieces() { return std::move(written); }

private:
  bool isLoading;
  Pieces written;
  PieceViews source;
  size_t piece = 0, unread = 0;
};

}  // namespace ergodic
