// The ranks that compute one task together. Each of them must make the same collective calls, in the same order.
// A team of one sends nothing.
#pragma once

#include <algorithm>
#include <cstring>
#include <functional>

#include "core/service.hpp"
#include "core/wire.h"

namespace ergodic {

using Bytes = std::vector<uint8_t>;

template <class List> Bytes toBytes(const List& items) {
  const auto* first = reinterpret_cast<const uint8_t*>(std::data(items));
  return {first, first + std::size(items) * sizeof *std::data(items)};
}

template <class Item> std::vector<Item> fromBytes(std::span<const uint8_t> bytes) {
  std::vector<Item> items(bytes.size() / sizeof(Item));
  if (!items.empty()) std::memcpy(items.data(), bytes.data(), items.size() * sizeof(Item));
  return items;
}

// Messages under way. Their memory must stay until `wait` has returned.
class Transfers {
public:
  ~Transfers() { wait(); }
  void wait();

private:
  friend class Team;
  std::vector<void*> requests;
};

class Team {
public:
  // Of the bytes of earlier members and those of the next ones.
  using Merge = std::function<void(Bytes& earlier, const Bytes& later)>;

  Team() = default;
  // Of the argument "ranks", if there is one.
  explicit Team(const Arguments& arguments);
  static void attach(const Wire* wire);

  uint32_t size() const { return uint32_t(std::max<size_t>(ranks.size(), 1)); }
  uint32_t index() const { return own; }
  bool isAlone() const { return size() == 1; }

  // The two ends must agree on the length.
  void send(Transfers& transfers, uint32_t member, int tag, const void* data, size_t bytes) const;
  void receive(Transfers& transfers, uint32_t member, int tag, void* data, size_t bytes) const;

  // The first member gets the whole.
  Bytes reduce(Bytes bytes, const Merge& merge) const;
  Bytes broadcast(Bytes ofFirst) const;
  // Takes and gives bytes by member. Messages pass only where there are any.
  std::vector<Bytes> deliver(std::vector<Bytes> outgoing) const;

  // The members' items one after another: for the first of them, or for all.
  template <class Item> std::vector<Item> joinAtFirst(const std::vector<Item>& items) const {
    return isAlone() ? items : fromBytes<Item>(reduce(toBytes(items), append));
  }
  template <class Item> std::vector<Item> join(const std::vector<Item>& items) const {
    return isAlone() ? items : fromBytes<Item>(broadcast(reduce(toBytes(items), append)));
  }
  template <class Item> std::vector<Item> gather(const Item& item) const { return join(std::vector{item}); }
  template <class Item> Item ofFirst(const Item& item) const {
    return isAlone() ? item : fromBytes<Item>(broadcast(toBytes(std::span(&item, 1))))[0];
  }

  // For whole numbers, whose sums have no order.
  template <class Number> void addUp(std::vector<Number>& numbers) const {
    if (isAlone()) return;
    numbers = fromBytes<Number>(broadcast(reduce(toBytes(numbers), [](Bytes& earlier, const Bytes& later) {
      auto sums = fromBytes<Number>(earlier);
      const auto more = fromBytes<Number>(later);
      for (size_t k = 0; k < sums.size(); k++) sums[k] += more[k];
      earlier = toBytes(sums);
    })));
  }
  // For counts that each member adds to. The first gets the total, and the others start again from 0.
  template <class Number> void collect(std::vector<Number>& counts) const {
    addUp(counts);
    keepOnce(counts);
  }
  // For such counts when all have loaded the total.
  template <class Number> void keepOnce(std::vector<Number>& counts) const {
    if (own > 0) std::ranges::fill(counts, Number{});
  }
  template <class Number> void transferCounts(Archive& archive, std::vector<Number>& counts) const {
    if (!archive.loading()) collect(counts);
    archive.list(counts);
    keepOnce(counts);
  }
  template <class Number> Number sum(Number number) const {
    std::vector numbers{number};
    addUp(numbers);
    return numbers[0];
  }

private:
  static void append(Bytes& earlier, const Bytes& later) { earlier.insert(earlier.end(), later.begin(), later.end()); }
  void post(Transfers& transfers, uint32_t member, const Bytes& bytes) const;
  Bytes take(uint32_t member) const;

  std::vector<uint64_t> ranks;
  uint32_t own = 0;
};

// Items dealt to the members in runs of whole units. The last member has all the rest, however many there come to be.
class Division {
public:
  Division(const Team& members, uint32_t items, uint32_t unit)
      : team(members), unitSize(unit), units(std::max(items / unit, 1u)) {
    Arguments::require(units >= team.size(), "ranks");
  }

  uint32_t firstOf(uint32_t member) const { return uint32_t(uint64_t{member} * units / team.size()) * unitSize; }
  uint32_t endOf(uint32_t member, uint32_t items) const {
    return member + 1 == team.size() ? items : firstOf(member + 1);
  }
  uint32_t ownerOf(uint32_t item) const {
    return uint32_t(((uint64_t{std::min(item / unitSize, units - 1)} + 1) * team.size() - 1) / units);
  }

  // This member's.
  uint32_t first() const { return firstOf(team.index()); }
  uint32_t countOf(uint32_t items) const { return endOf(team.index(), items) - first(); }
  bool owns(uint32_t item) const { return ownerOf(item) == team.index(); }

  // A list by item, of which this member has its own part.
  template <class Item> void transfer(Archive& archive, std::vector<Item>& own, uint32_t items) const {
    own.resize(countOf(items));
    archive.skip(first() * sizeof(Item));
    archive.share(own.data(), own.size() * sizeof(Item));
    archive.skip((items - first() - own.size()) * sizeof(Item));
  }

  Team team;

private:
  uint32_t unitSize, units;
};

}  // namespace ergodic
