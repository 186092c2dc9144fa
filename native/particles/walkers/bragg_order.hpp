// How crystalline the atoms are: the mean over some waves of |Σ exp(ik·r)|. The waves have whole numbers of
// periods along the edges, so they follow the cell, and the sums are integers, so they never drift.
#pragma once

#include "particles/walkers/arrangement.hpp"
#include "shared/portable_math.h"

namespace ergodic::particles {

class BraggOrder {
public:
  // Three numbers of periods for each wave.
  explicit BraggOrder(std::span<const uint64_t> wrappedPeriods) {
    for (size_t k = 0; k + 2 < wrappedPeriods.size(); k += 3)
      waves.push_back(
          {{uint32_t(wrappedPeriods[k]), uint32_t(wrappedPeriods[k + 1]), uint32_t(wrappedPeriods[k + 2])}});
  }

  bool exists() const { return !waves.empty(); }

  void recount(std::span<const Fractions> atoms) {
    for (Wave& wave : waves) {
      wave.sum = {};
      for (const Fractions& at : atoms)
        for (size_t part = 0; part < 2; part++) wave.sum[part] += phaseAt(wave, at)[part];
    }
  }

  double now() const { return meanOf(&Wave::sum); }

  double after(const Fractions& from, const Fractions& to) {
    for (Wave& wave : waves)
      for (size_t part = 0; part < 2; part++)
        wave.trial[part] = wave.sum[part] + phaseAt(wave, to)[part] - phaseAt(wave, from)[part];
    return meanOf(&Wave::trial);
  }

  void accept() {
    for (Wave& wave : waves) wave.sum = wave.trial;
  }

private:
  static constexpr int kTableBits = 10;
  static constexpr double kUnit = 16384;
  using Sum = std::array<int64_t, 2>;

  struct Wave {
    Fractions periods;
    Sum sum{}, trial{};
  };

  static const std::array<int16_t, 2>& phaseAt(const Wave& wave, const Fractions& at) {
    static const auto table = [] {
      std::array<std::array<int16_t, 2>, 1 << kTableBits> all;
      for (size_t k = 0; k < all.size(); k++) {
        const Phase phase = portablePhase((double(k) + 0.5) / double(all.size()));
        all[k] = {int16_t(phase.cosine * kUnit), int16_t(phase.sine * kUnit)};
      }
      return all;
    }();
    return table[(wave.periods[0] * at[0] + wave.periods[1] * at[1] + wave.periods[2] * at[2]) >> (32 - kTableBits)];
  }

  double meanOf(Sum Wave::* which) const {
    double total = 0;
    for (const Wave& wave : waves) {
      const auto real = double((wave.*which)[0]), imaginary = double((wave.*which)[1]);
      total += std::sqrt(real * real + imaginary * imaginary);
    }
    return total / (kUnit * double(waves.size()));
  }

  std::vector<Wave> waves;
};

}  // namespace ergodic::particles
