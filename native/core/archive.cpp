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

Archive::Archive(PieceViews pieces) : isLoading(true), source(std::move(pieces)) {
  for (const auto& view : source) unread += view.size();
  uint32_t layout = 0;
  numbers(layout);
  require(layout == kLayout);
}

void Archive::require(bool consistent) {
  if (!consistent) throw std::runtime_error("the saved state does not belong to this job");
}

void Archive::bytes(void* data, size_t count) {
  auto* at = static_cast<uint8_t*>(data);
  if (isLoading) require(count <= unread);
  while (count > 0) {
    size_t moved = 0;
    if (isLoading) {
      while (source[piece].empty()) piece++;
      moved = std::min(count, source[piece].size());
      std::memcpy(at, source[piece].data(), moved);
      source[piece] = source[piece].subspan(moved);
      unread -= moved;
    } else {
      if (written.empty() || written.back().size() == kPieceBytes) written.emplace_back();
      if (written.size() > 1) written.back().reserve(kPieceBytes);
      moved = std::min(count, kPieceBytes - written.back().size());
      written.back().insert(written.back().end(), at, at + moved);
    }
    at += moved;
    count -= moved;
  }
}

}  // namespace ergodic
