#include "core/archive.hpp"

#include <algorithm>
#include <cstring>
#include <stdexcept>

namespace ergodic {

namespace {

constexpr size_t kPieceBytes = size_t{16} << 20;

// Raise this when any `transfer` function changes, and keep the older layouts loading.
constexpr uint32_t kLayout = 1;

}  // namespace

Archive::Archive() : isLoading(false) {
  uint32_t layout = kLayout;
  numbers(layout);
}

Archive::Archive(PieceViews pieces, std::span<const double> places) : isLoading(true), source(std::move(pieces)) {
  require(places.empty() || places.size() == source.size() + 1);
  for (size_t k = 0; k < source.size(); k++) {
    starts.push_back(places.empty() ? length : uint64_t(places[k]));
    length = starts.back() + source[k].size();
  }
  if (!places.empty()) length = uint64_t(places.back());
  uint32_t layout = 0;
  numbers(layout);
  require(layout == kLayout);
}

void Archive::require(bool consistent) {
  if (!consistent) throw std::runtime_error("the saved state does not belong to this job");
}

void Archive::bytes(void* data, size_t count) {
  if (!isLoading) return write(static_cast<uint8_t*>(data), count, false);
  if (!read(static_cast<uint8_t*>(data), count)) requireWhole();
}

void Archive::share(void* data, size_t count) {
  if (isLoading) read(static_cast<uint8_t*>(data), count);
  else write(static_cast<uint8_t*>(data), count, true);
}

void Archive::skip(size_t count) {
  require(!isLoading || count <= length - position);
  position += count;
}

void Archive::requireWhole() const {
  if (!gaps.empty()) throw MissingBytes{gaps};
}

bool Archive::read(uint8_t* to, size_t count) {
  bool isWhole = true;
  require(count <= length - position);
  while (count > 0) {
    while (piece < source.size() && starts[piece] + source[piece].size() <= position) piece++;
    const uint64_t next = piece < source.size() ? starts[piece] : length;
    const size_t moved = std::min<uint64_t>(count, (next > position ? next : next + source[piece].size()) - position);
    if (next <= position) {
      std::memcpy(to, source[piece].data() + (position - next), moved);
    } else {
      std::memset(to, 0, moved);
      if (gaps.empty() || gaps.back() != double(position)) gaps.insert(gaps.end(), 2, double(position));
      gaps.back() += double(moved), isWhole = false;
    }
    to += moved, count -= moved, position += moved;
  }
  return isWhole;
}

void Archive::write(const uint8_t* from, size_t count, bool isShare) {
  while (count > 0) {
    const bool goesOn =
        !written.empty() && starts.back() + written.back().size() == position && areShares.back() == isShare;
    if (!goesOn || written.back().size() == kPieceBytes) {
      written.emplace_back().reserve(goesOn ? kPieceBytes : 0);
      starts.push_back(position), areShares.push_back(isShare);
    }
    const size_t moved = std::min(count, kPieceBytes - written.back().size());
    written.back().insert(written.back().end(), from, from + moved);
    from += moved, count -= moved, position += moved;
  }
}

std::vector<double> Archive::placesOfPieces() const {
  std::vector<double> places;
  for (size_t k = 0; k < starts.size(); k++) places.insert(places.end(), {double(starts[k]), double(areShares[k])});
  return places;
}

}  // namespace ergodic
