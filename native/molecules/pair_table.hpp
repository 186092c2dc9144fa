// What the non-bonded pairs of a model are made of, as lib/models/molecules/force-field.ts describes them.
#pragma once

#include "molecules/by_id.hpp"

namespace ergodic::molecules {

struct PairTable {
  PairTable(const Toolkit& toolkit, const Arguments& arguments, const std::string& prefix);

  std::span<const uint32_t> excludedFrom(uint32_t id) const {
    return {excluded.data() + firstExcluded[id], excluded.data() + firstExcluded[id + 1]};
  }

  ShortRange law;
  int kinds;
  Buffer<std::byte> rows;
  // By id.
  std::vector<double> charges;
  std::vector<std::array<double, kAtomValues>> values;

private:
  // Each pair is listed from both ends.
  std::vector<uint32_t> firstExcluded, excluded;
};

}  // namespace ergodic::molecules
