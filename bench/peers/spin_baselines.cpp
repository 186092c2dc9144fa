// Two honest baselines: Metropolis sweeps of the 3D ±J model at L = 16 and T = 1.1, with no
// measurements. "byte" keeps one spin per byte; "multispin" keeps 64 samples per word, which share
// their random numbers. Prints picoseconds per flip.
#include <array>
#include <chrono>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <string>
#include <vector>

#include "xorshift.hpp"

namespace {

constexpr int kEdge = 16, kSpins = kEdge * kEdge * kEdge;
constexpr double kBeta = 1 / 1.1;

// Entries 0 to 2 are the forward neighbours, and 3 to 5 the backward ones.
std::vector<std::array<int, 6>> neighborTable() {
  std::vector<std::array<int, 6>> table(kSpins);
  for (int site = 0; site < kSpins; site++)
    for (int axis = 0, stride = 1; axis < 3; axis++, stride *= kEdge) {
      const int next = site + (site / stride % kEdge == kEdge - 1 ? stride - stride * kEdge : stride);
      table[site][axis] = next;
      table[next][3 + axis] = site;
    }
  return table;
}

// Times `update` over all sites, and prints a checksum so that the work cannot be dropped.
template <class Spin, class Draw, class Update> void measure(int lanes, int sweeps, Draw draw, Update update) {
  const auto neighbors = neighborTable();
  std::vector<Spin> spins(kSpins);
  std::vector<std::array<Spin, 6>> couplings(kSpins);
  for (int site = 0; site < kSpins; site++) {
    spins[site] = draw();
    for (int axis = 0; axis < 3; axis++) couplings[site][axis] = couplings[neighbors[site][axis]][3 + axis] = draw();
  }
  const auto start = std::chrono::steady_clock::now();
  for (int sweep = 0; sweep < sweeps; sweep++)
    for (int site = 0; site < kSpins; site++) update(spins.data(), site, neighbors[site], couplings[site]);
  const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
  unsigned checksum = 0;
  for (const Spin spin : spins) checksum += unsigned(spin);
  std::printf("%.2f ps per flip, checksum %u\n", 1e12 * elapsed.count() / lanes / kSpins / sweeps, checksum);
}

}  // namespace

int main(int count, char** arguments) {
  Xorshift random(1);
  // For energy changes of 0, 4, 8 and 12.
  uint64_t limit[4] = {UINT64_MAX};
  for (int k = 1; k < 4; k++) limit[k] = uint64_t(std::exp(-4 * kBeta * k) * 0x1p64);

  if (count > 1 && std::string(arguments[1]) == "byte") {
    measure<int8_t>(
        1, 10000, [&] { return int8_t(random() >> 63 ? 1 : -1); },
        [&](int8_t* spins, int site, const auto& neighbors, const auto& couplings) {
          int field = 0;
          for (int k = 0; k < 6; k++) field += couplings[k] * spins[neighbors[k]];
          const int cost = spins[site] * field / 2;
          if (cost <= 0 || random() < limit[cost]) spins[site] = int8_t(-spins[site]);
        });
    return 0;
  }
  measure<uint64_t>(
      64, 10000, [&] { return random(); },
      [&](uint64_t* spins, int site, const auto& neighbors, const auto& couplings) {
        uint64_t one = 0, two = 0, three = 0;
        for (int k = 0; k < 6; k++) {
          const uint64_t unsatisfied = spins[site] ^ couplings[k] ^ spins[neighbors[k]];
          three |= two & unsatisfied;
          two |= one & unsatisfied;
          one |= unsatisfied;
        }
        const uint64_t uniform = random();
        spins[site] ^= uniform >= limit[1] ? three : uniform >= limit[2] ? two : uniform >= limit[3] ? one : ~0ull;
      });
}
