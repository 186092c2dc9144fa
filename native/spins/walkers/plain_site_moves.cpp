// The plain twin of the site moves: one lane at a time makes its move, recounts the terms around it, and
// takes it back if it is refused.
#include <vector>

#include "spins/rules/site_rule.hpp"
#include "walkers/judge.hpp"

namespace ergodic::plain {

namespace {

float exponentialVariate(uint32_t noise) {
  int twos = 0;
  float mantissa = std::frexp(float(int32_t(noise >> 1 | 1)), &twos);
  if (mantissa < 0.70710677f) mantissa *= 2, twos--;
  const float ratio = (mantissa - 1) / (mantissa + 1), square = ratio * ratio;
  return float(31 - twos) * 0.6931472f - ratio * (2 + square * (2.0f / 3 + square * (0.4f + square * (2.0f / 7))));
}

Point pointAt(const LaneWeights& weights, int32_t x, int32_t y) {
  Point point{};
  for (int k = 0; k < 2; k++)
    point.position[k] = std::clamp(float(x) * weights.perX[k] + (float(y) * weights.perY[k] + weights.offset[k]),
                                   -kFurthestPosition, kFurthestPosition);
  return point;
}

Ensemble ensembleOf(const LaneWeights& weights, int lane) {
  Ensemble ensemble{};
  for (int k = 0; k < 2; k++) {
    ensemble.low[k] = weights.low[k][lane], ensemble.high[k] = weights.high[k][lane];
    ensemble.below[k] = weights.below[k][lane], ensemble.above[k] = weights.above[k][lane];
  }
  ensemble.tableOffset = weights.tableOffset[lane], ensemble.ledgerOffset = weights.ledgerOffset[lane];
  return ensemble;
}

uint32_t move(const SiteView& view, SiteState& state, const Course& course, const LaneWeights& weights,
              const Draw& seed, uint32_t first, uint32_t end) {
  std::vector<Romu> noise;
  for (uint32_t stream = 0; stream <= kSiteLanes; stream++) noise.push_back(seedRomu(seed, stream));
  uint32_t accepted = 0;
  for (uint32_t site = first; site < end; site++) {
    const uint32_t sharedNoise = nextOf(&noise[kSiteLanes]);
    std::vector<PlainTrial> trials;
    Point from[kSiteLanes], to[kSiteLanes];
    for (int lane = 0; lane < kSiteLanes; lane++) {
      PlainTrial& trial = trials.emplace_back(PlainTrial{
          {view, state.words + lane}, site, nextOf(&noise[lane]), sharedNoise, weights.step[lane], course.conservesY});
      view.rule->propose(trial);
      from[lane] = pointAt(weights, state.x[lane], state.y[lane]);
      to[lane] = pointAt(weights, state.x[lane] + trial.dx, state.y[lane] + trial.dy);
      if (course.visits) noteMove(course, ensembleOf(weights, lane), from[lane], to[lane]);
    }
    for (int lane = 0; lane < kSiteLanes; lane++) {
      const PlainTrial& trial = trials[lane];
      const Ensemble ensemble = ensembleOf(weights, lane);
      const float budget = exponentialVariate(nextOf(&noise[lane])) - view.damping;
      const float linear = float(trial.dx) * weights.beta[lane] + float(trial.dy) * weights.fieldBeta[lane];
      const float rise =
          float(tabulatedAt(course, ensemble, to[lane])) - float(tabulatedAt(course, ensemble, from[lane]));
      if (budget > 0 && rise < budget - linear) {
        state.x[lane] += trial.dx, state.y[lane] += trial.dy, accepted++;
      } else {
        for (auto each = trial.overwritten.rbegin(); each != trial.overwritten.rend(); each++)
          *each->first = each->second;
      }
    }
  }
  for (int lane = 0; lane < kSiteLanes; lane++)
    for (uint32_t site = 0; site < view.sites; site++) view.rule->refresh({view, state.words + lane}, site);
  return accepted;
}

}  // namespace

const SiteMoves moveSites = move;

}  // namespace ergodic::plain
