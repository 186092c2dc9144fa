#include "core/fold.hpp"

namespace ergodic {

namespace {

// A stretch of a list, folded as far as it can be without its neighbours.
class Stack {
public:
  Stack(uint32_t columnCount, uint32_t minimaCount, uint32_t entries)
      : columns(columnCount), minima(minimaCount), lengths{entries} {
    while (lengths.back() > 1) lengths.push_back(partialsFor(lengths.back()));
  }

  void push(uint32_t level, uint32_t index, const double* row) {
    items.insert(items.end(), {double(level), double(index)});
    items.insert(items.end(), row, row + columns);
    const bool endsGroup = index % kFoldedAtOnce == kFoldedAtOnce - 1 || index + 1 == lengths[level];
    const size_t count = index % kFoldedAtOnce + 1;
    if (lengths[level] == 1 || !endsGroup || items.size() < count * width()) return;
    const size_t start = items.size() - count * width();
    if (items[start] != level || items[start + 1] != double(index + 1 - count)) return;
    std::vector<double> folded(columns);
    for (uint32_t column = 0; column < columns; column++)
      folded[column] = foldedValue(&items[start], uint32_t(count), width(), 2 + minima, 2 + column);
    items.resize(start);
    push(level + 1, index / kFoldedAtOnce, folded.data());
  }

  void pushAll(const Bytes& bytes) {
    const auto more = fromBytes<double>(bytes);
    for (size_t k = 0; k < more.size(); k += width()) push(uint32_t(more[k]), uint32_t(more[k + 1]), &more[k + 2]);
  }

  // Each is a level, an index in that level, and a row.
  std::vector<double> items;

private:
  uint32_t width() const { return 2 + columns; }

  uint32_t columns, minima;
  // By level.
  std::vector<uint32_t> lengths;
};

}  // namespace

void fold(std::vector<double>& partials, uint32_t columns, uint32_t minima) {
  for (auto entries = uint32_t(partials.size() / columns); entries > 1; entries = partialsFor(entries))
    for (size_t index = 0; index < size_t{partialsFor(entries)} * columns; index++)
      partials[index] = foldedValue(partials.data(), entries, columns, minima, index);
}

void fold(const Team& team, std::vector<double>& partials, uint32_t columns, uint32_t minima, uint32_t first,
          uint32_t entries) {
  if (team.isAlone()) return fold(partials, columns, minima);
  Stack own(columns, minima, entries);
  for (uint32_t k = 0; k < partials.size() / columns; k++) own.push(0, first + k, &partials[size_t{k} * columns]);
  const auto whole =
      fromBytes<double>(team.broadcast(team.reduce(toBytes(own.items), [&](Bytes& earlier, const Bytes& later) {
        Stack both(columns, minima, entries);
        both.items = fromBytes<double>(earlier);
        both.pushAll(later);
        earlier = toBytes(both.items);
      })));
  partials.assign(whole.begin() + 2, whole.end());
}

}  // namespace ergodic
