// What population annealing keeps for each replica: its energy, its weight, and its family, which is
// the replica at β = 0 that it descends from.
#pragma once

#include <algorithm>
#include <array>

#include "core/team.hpp"
#include "sampling/multi_histogram.hpp"
#include "shared/annealing.h"

namespace ergodic {

enum class Resampling { Systematic, NearestInteger, None };

class Lineage {
public:
  using Census = std::array<double, kCensusColumns>;

  // In units of 2^−32: Σ exp(−Δβ (E − lowest)), and Σ min(1, expected copies).
  struct Weighing {
    uint64_t total, kept;
  };

  // A member of a team has those of its own replicas, and of the families that began there.
  struct Records {
    // Each replica is its own family.
    Records(uint32_t width, uint32_t first = 0);
    void transfer(Archive& archive, const Division& division, uint32_t width, uint32_t familyCount);

    // By replica, as of the last census.
    std::vector<double> energies;
    std::vector<uint32_t> families;
    // By family.
    std::vector<uint8_t> reachedLowest;
    std::vector<int8_t> lowestState;
  };

  virtual ~Lineage() = default;

  // Updates the population's energies, and compares them with those of the census before.
  virtual Census takeCensus() = 0;
  // Finds each replica's expected number of copies in a population of `target`, a step in β colder.
  // `lowest` is that of the last census.
  virtual Weighing weigh(double lowest, double betaStep, uint32_t target) = 0;
  // Every replica gets its expected number of copies rounded down or up. Systematic resampling rounds
  // the running sum, which keeps the size fixed. Survivors stay where they are; surplus copies go, in
  // order, into the places of the dead.
  virtual void resample(Resampling scheme, Key key, uint64_t step) = 0;

  // Counts the energies, all of which the histogram must cover. It may lack them until `settle`.
  virtual void addTo(MultiHistogram& histogram) = 0;
  virtual void settle(MultiHistogram&) {}

  // Keeps the state of the first replica with this energy, and forgets which families reached the one before.
  virtual void keepState(double energy) = 0;
  virtual void markFamiliesUpTo(double energy) = 0;

  // The caller may change them, and later calls go on from what it leaves.
  virtual Records& records() = 0;
};

inline Lineage::Records::Records(uint32_t width, uint32_t first)
    : energies(width), families(width), reachedLowest(width) {
  for (uint32_t replica = 0; replica < width; replica++) families[replica] = first + replica;
}

inline void Lineage::Records::transfer(Archive& archive, const Division& division, uint32_t width,
                                       uint32_t familyCount) {
  division.transfer(archive, energies, width);
  division.transfer(archive, families, width);
  division.transfer(archive, reachedLowest, familyCount);
  archive.list(lowestState);
  Archive::require(std::ranges::max(families) < familyCount);
}

}  // namespace ergodic
