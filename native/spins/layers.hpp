// A large periodic lattice as a ring of layers, each bonded to the next alone.
//
// Where the edges have a large even divisor g, layer p has the spins with x + y + z = p modulo g. It is then of one
// colour, and a half sweep changes only every other layer (Lulli, Bernaschi and Parisi 2015, Eqs. 4 to 6). Otherwise
// a layer has one value of the last coordinate. lib/models/lattice.ts counts the layers likewise.
#pragma once

#include <cstdint>
#include <numeric>
#include <vector>

namespace ergodic {

class Layers {
public:
  static constexpr uint32_t kFewestSpins = 256, kFewestLayers = 8;

  explicit Layers(const std::vector<uint64_t>& lengths) : edges(lengths.begin(), lengths.end()) {
    uint32_t divisor = 0;
    for (const uint32_t edge : edges) spins *= edge, divisor = std::gcd(divisor, edge);
    isSkewed = divisor % 2 == 0 && divisor >= kFewestLayers && spins / divisor >= kFewestSpins;
    count = isSkewed ? divisor : edges.back();
    spinsEach = spins / count;
  }

  bool areLarge() const { return count >= kFewestLayers && spinsEach >= kFewestSpins; }

  uint32_t layerOf(uint32_t spin) const { return isSkewed ? coordinateSum(spin) % count : spin / spinsEach; }
  // Within its layer.
  uint32_t placeOf(uint32_t spin) const { return isSkewed ? spin / count : spin % spinsEach; }
  uint32_t spinAt(uint32_t layer, uint32_t place) const {
    if (!isSkewed) return layer * spinsEach + place;
    return place * count + (layer + count - coordinateSum(place * count) % count) % count;
  }

  std::vector<uint32_t> edges;
  uint32_t spins = 1, count, spinsEach;
  bool isSkewed;

private:
  uint32_t coordinateSum(uint32_t spin) const {
    uint32_t sum = 0;
    for (const uint32_t edge : edges) sum += spin % edge, spin /= edge;
    return sum;
  }
};

}  // namespace ergodic
