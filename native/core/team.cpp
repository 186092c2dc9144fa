#include "core/team.hpp"

#include <algorithm>
#include <bit>
#include <chrono>

namespace ergodic {

namespace {

// MPI counts bytes in an int. A message whose length is not known ends with a part that is shorter than this.
constexpr size_t kPartBytes = size_t{1} << 30;

const Wire* attached = nullptr;

// Spins at first, since most waits are microseconds, and then leaves the core to ranks that share it.
template <class Test> void await(Test isOver) {
  using namespace std::chrono_literals;
  const auto began = std::chrono::steady_clock::now();
  for (uint32_t tries = 0; !isOver(); tries++) {
    if (tries < 32) continue;
    if (std::chrono::steady_clock::now() - began < 2ms) std::this_thread::yield();
    else std::this_thread::sleep_for(50us);
  }
}

}  // namespace

void Transfers::wait() {
  for (void* request : requests) await([request] { return attached->isDone(request); });
  requests.clear();
}

void Team::attach(const Wire* wire) {
  Arguments::require(wire->version == kWireVersion, "wire");
  attached = wire;
}

Team::Team(const Arguments& arguments) {
  if (!arguments.has("ranks")) return;
  Arguments::require(attached != nullptr, "ranks");
  ranks = arguments.wholes("ranks", 0, INT32_MAX);
  own = uint32_t(std::ranges::find(ranks, uint64_t(attached->rank)) - ranks.begin());
  Arguments::require(own < ranks.size(), "ranks");
}

void Team::send(Transfers& transfers, uint32_t member, int tag, const void* data, size_t bytes) const {
  for (size_t first = 0; first <= bytes; first += kPartBytes)
    transfers.requests.push_back(attached->send(int(ranks[member]), tag, static_cast<const uint8_t*>(data) + first,
                                                int(std::min(kPartBytes, bytes - first))));
}

void Team::receive(Transfers& transfers, uint32_t member, int tag, void* data, size_t bytes) const {
  for (size_t first = 0; first <= bytes; first += kPartBytes)
    transfers.requests.push_back(attached->receive(int(ranks[member]), tag, static_cast<uint8_t*>(data) + first,
                                                   int(std::min(kPartBytes, bytes - first))));
}

void Team::post(Transfers& transfers, uint32_t member, const Bytes& bytes) const {
  send(transfers, member, kTeamTag, bytes.data(), bytes.size());
}

Bytes Team::take(uint32_t member) const {
  Bytes bytes;
  for (int length = int(kPartBytes); length == int(kPartBytes);) {
    await([&] { return (length = attached->probe(int(ranks[member]), kTeamTag)) >= 0; });
    bytes.resize(bytes.size() + size_t(length));
    Transfers transfers;
    transfers.requests.push_back(
        attached->receive(int(ranks[member]), kTeamTag, bytes.data() + bytes.size() - length, length));
  }
  return bytes;
}

// Up a binomial tree, in which every subtree is a run of members.
Bytes Team::reduce(Bytes bytes, const Merge& merge) const {
  for (uint32_t span = 1; span < size(); span *= 2) {
    if (own & span) {
      Transfers transfers;
      post(transfers, own - span, bytes);
      return {};
    }
    if (own + span < size()) merge(bytes, take(own + span));
  }
  return bytes;
}

Bytes Team::broadcast(Bytes ofFirst) const {
  const uint32_t reach = own == 0 ? std::bit_ceil(size()) : own & -own;
  if (own > 0) ofFirst = take(own - reach);
  Transfers transfers;
  for (uint32_t span = reach / 2; span > 0; span /= 2)
    if (own + span < size()) post(transfers, own + span, ofFirst);
  transfers.wait();
  return ofFirst;
}

std::vector<Bytes> Team::deliver(std::vector<Bytes> outgoing) const {
  struct Route {
    uint32_t from, to;
  };
  std::vector<Route> routes;
  Transfers transfers;
  for (uint32_t member = 0; member < size(); member++)
    if (member != own && !outgoing[member].empty()) routes.push_back({own, member});
  const auto all = join(routes);
  for (const Route route : routes) post(transfers, route.to, outgoing[route.to]);
  std::vector<Bytes> incoming(size());
  incoming[own] = std::move(outgoing[own]);
  for (const Route route : all)
    if (route.to == own) incoming[route.from] = take(route.from);
  transfers.wait();
  return incoming;
}

}  // namespace ergodic
