// The plain twin of the site moves: one lane at a time makes its move, recounts the terms around it, and
// takes it back if it is refused.
#include <vector>

#include "spins/walkers/site_terms.hpp"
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

void rotate(const SiteLane& lane, uint32_t site, uint32_t axis, float halfAngle) {
  const float square = halfAngle * halfAngle;
  const float t = halfAngle * (1 + square * (1.0f / 3 + square * (2.0f / 15 + square * (17.0f / 315))));
  const float inverse = 1 / (1 + t * t), cosine = (1 - t * t) * inverse, sine = (t + t) * inverse;
  const SiteLane::Direction old = lane.direction(site);
  SiteLane::Direction turned = old;
  const uint32_t next = (axis + 1) % 3;
  turned[axis] = cosine * old[axis] - sine * old[next], turned[next] = cosine * old[next] + sine * old[axis];
  const float length = 1.5f - 0.5f * SiteLane::product(turned, turned);
  for (float& component : turned) component *= length;
  lane.setDirection(site, turned);
}

// The changes of one lane, with the words that they overwrote.
struct Trial {
  int32_t termsOfYAround(uint32_t site) const {
    int32_t sum = lane.termOfY(site);
    for (uint32_t k = lane.view.firstLink[site]; k < lane.view.firstLink[site + 1]; k++)
      sum += lane.termOfY(lane.view.links[k].neighbor);
    return sum;
  }

  template <class Change> void change(uint32_t site, Change make) {
    for (uint32_t k = 0; k < componentsOf(lane.view.rule); k++)
      overwritten.emplace_back(&lane.word(site, k), lane.word(site, k));
    dx -= lane.localX(site), dy -= termsOfYAround(site);
    make();
    dx += lane.localX(site), dy += termsOfYAround(site);
  }

  void set(uint32_t site, int32_t value) {
    change(site, [&] { lane.word(site) = value; });
  }

  void propose(uint32_t site, uint32_t noise, uint32_t sharedNoise, float step, bool conservesY) {
    const SiteView& view = lane.view;
    const int32_t old = lane.word(site);
    const auto pick = [sharedNoise](uint32_t count) { return uint32_t(uint64_t{sharedNoise} * count >> 32); };
    if (view.rule == SiteRule::LebwohlLasher) {
      change(site, [&] { rotate(lane, site, pick(3), float(int32_t(noise) >> 8 | 1) * 0x1p-24f * step); });
    } else if (view.rule == SiteRule::Potts) {
      const auto turn = int32_t(1 + ((noise >> 16) * uint32_t(view.states - 1) >> 16));
      set(site, (old + (noise >> 15 & 1 ? view.states - turn : turn)) % view.states);
    } else if (view.rule == SiteRule::BlumeCapel && !conservesY) {
      set(site, (old + 2 + int32_t(noise >> 31)) % 3 - 1);
    } else if (view.rule == SiteRule::BlumeCapel && noise >> 31) {
      set(site, lane.word(pick(view.sites)));
      set(pick(view.sites), old);
    } else {
      set(site, -old);
    }
  }

  SiteLane lane;
  int32_t dx = 0, dy = 0;
  std::vector<std::pair<int32_t*, int32_t>> overwritten{};
};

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
    std::vector<Trial> trials;
    Point from[kSiteLanes], to[kSiteLanes];
    for (int lane = 0; lane < kSiteLanes; lane++) {
      Trial& trial = trials.emplace_back(Trial{{view, state.words + lane}});
      trial.propose(site, nextOf(&noise[lane]), sharedNoise, weights.step[lane], course.conservesY);
      from[lane] = pointAt(weights, state.x[lane], state.y[lane]);
      to[lane] = pointAt(weights, state.x[lane] + trial.dx, state.y[lane] + trial.dy);
      if (course.visits) noteMove(course, ensembleOf(weights, lane), from[lane], to[lane]);
    }
    for (int lane = 0; lane < kSiteLanes; lane++) {
      const Trial& trial = trials[lane];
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
  for (int lane = 0; lane < kSiteLanes && view.rule == SiteRule::Unstable; lane++)
    for (uint32_t site = 0; site < view.sites; site++) SiteLane{view, state.words + lane}.refreshField(site);
  return accepted;
}

}  // namespace

const SiteMoves moveSites = move;

}  // namespace ergodic::plain
