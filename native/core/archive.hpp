// Snapshots. One `transfer` function per class both saves and loads, so the two cannot drift apart.
// The bytes are little-endian, in pieces that each fit in a JavaScript buffer. A team writes the very bytes
// that one rank would: each member has those that are common to all, and its own shares.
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

// Loading needs pieces that were not given: pairs of a first byte and an end.
struct MissingBytes {
  std::vector<double> ranges;
};

class Archive {
public:
  // An empty archive to save into.
  Archive();
  // An archive to load from. The pieces must outlive it. If they are only some, `places` has where each starts, and
  // then the length of the whole.
  explicit Archive(PieceViews pieces, std::span<const double> places = {});

  bool loading() const { return isLoading; }
  void bytes(void* data, size_t count);
  // Bytes that only this member of a team has, and those that only others have. A share that is missing loads as zeros.
  void share(void* data, size_t count);
  void skip(size_t count);
  // Throws MissingBytes if any share was.
  void requireWhole() const;

  template <class... Numbers> void numbers(Numbers&... each) {
    static_assert((std::is_arithmetic_v<Numbers> && ...));
    (bytes(&each, sizeof each), ...);
  }

  template <class Number, class Allocator> void list(std::vector<Number, Allocator>& items) {
    uint64_t count = items.size();
    numbers(count);
    if (isLoading) {
      require(count <= (length - position) / sizeof(Number));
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
  // For each piece that was written: where it starts, and whether it is a share.
  std::vector<double> placesOfPieces() const;

private:
  // False if any of it is missing.
  bool read(uint8_t* to, size_t count);
  void write(const uint8_t* from, size_t count, bool isShare);

  bool isLoading;
  Pieces written;
  PieceViews source;
  // By piece.
  std::vector<uint64_t> starts;
  std::vector<bool> areShares;
  std::vector<double> gaps;
  size_t piece = 0;
  uint64_t position = 0, length = 0;
};

}  // namespace ergodic
