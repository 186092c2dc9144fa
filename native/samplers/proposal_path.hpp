// The rules that judge a chain of proposals y₀ → y₁ → …, each drawn from the one before by the kernel of its stage.
// `Path` has logDensity(k), and logProposal(stage, from, to) for neighbours along it. Stages count from 1.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "shared/portable_math.h"

namespace ergodic {

template <class Path> class ProposalRules {
public:
  // `longest` is for delayed rejection alone.
  ProposalRules(const Path& source, uint32_t longest)
      : path(source), width(longest + 1), known(size_t{width} * width) {}

  // Proposal n is acceptable if ln Λ is below this (Park and Atchadé 2020, Eq. 9).
  double logRatio(uint32_t n) const { return logWeight(n, n) - logWeight(0, n); }

  // How many of the proposals between would be acceptable on the way back (their Eq. 10).
  uint32_t mirrorCount(uint32_t n, double logUniform) const {
    const double level = logUniform + logWeight(0, n);
    uint32_t count = 0;
    for (uint32_t k = 1; k < n; k++) count += level < logWeight(k, n);
    return count;
  }

  // Of proposal n once those before were rejected (Tierney and Mira 1999). Call it for n = 1, 2 and so on.
  double delayedAcceptance(uint32_t n) {
    for (uint32_t other = n; other-- > 0;) {
      const double forwards = logReaching(other, n), backwards = logReaching(n, other);
      const auto ratio = [](double to, double from) {
        return to == -INFINITY ? 0 : to >= from ? 1 : portableExp(to - from);
      };
      known[other * width + n] = ratio(backwards, forwards);
      known[n * width + other] = ratio(forwards, backwards);
    }
    return known[n];
  }

private:
  // The density of y_k, times the kernels that lead from it to y_n, and on the way back from it to y₀.
  double logWeight(uint32_t k, uint32_t n) const {
    double sum = path.logDensity(k);
    for (uint32_t stage = 1; stage <= n; stage++)
      sum += stage <= n - k ? path.logProposal(stage, k + stage - 1, k + stage)
                            : path.logProposal(stage, n - stage + 1, n - stage);
    return sum;
  }

  // Of starting at one point, and being turned down at each until the other is proposed.
  double logReaching(uint32_t from, uint32_t to) const {
    double sum = path.logDensity(from);
    for (uint32_t at = from, stage = 1; at != to; stage++) {
      const uint32_t next = from < to ? at + 1 : at - 1;
      sum += path.logProposal(stage, at, next);
      at = next;
      if (at == to) break;
      const double refused = 1 - known[from * width + at];
      if (refused <= 0) return -INFINITY;
      sum += portableLog(refused);
    }
    return sum;
  }

  const Path& path;
  const uint32_t width;
  // By start and end: the acceptance at the end of that part of the path.
  std::vector<double> known;
};

}  // namespace ergodic
