// The one loop of single-site moves, for every rule and every weight.
#include "core/real_simd.hpp"
#include "spins/rules/rules.hpp"

namespace ergodic::ERGODIC_TARGET {

namespace {

constexpr int kParts = kSiteLanes / kWidth;

ERGODIC_INLINE Integers between(Integers value, Integers low, Integers high) {
  value = value < low ? low : value;
  return value > high ? high : value;
}

// For eight lanes, single loads are quicker than the instruction.
ERGODIC_INLINE Floats gather(const float* table, Integers index) {
#if defined(__AVX512F__)
  return _mm512_mask_i32gather_ps(Floats{}, 0xFFFF, __m512i(index), table, 4);
#else
  const RowNumbers<float> numbers(index);
  Floats found;
  ERGODIC_UNROLL
  for (int lane = 0; lane < kWidth; lane++) found[lane] = table[uint32_t(numbers.at[lane])];
  return found;
#endif
}

// −ln of a uniform number, by ln m = 2 artanh((m − 1)/(m + 1)) with m within a factor √2 of 1.
ERGODIC_INLINE Floats exponentialVariate(Bits noise) {
  const auto raw = Integers(floatsOf(Integers(noise >> 1 | 1)));
  const Integers twos = (raw - 0x3F3504F3) >> 23;
  const Floats mantissa = Floats(raw - (twos << 23)), ratio = (mantissa - 1) / (mantissa + 1), square = ratio * ratio;
  return floatsOf(31 - twos) * 0.6931472f - ratio * (2 + square * (2.0f / 3 + square * (0.4f + square * (2.0f / 7))));
}

// One vector of lanes.
template <int Axes> struct Walkers {
  struct Bins {
    Integers along[Axes > 0 ? Axes : 1];
  };

  ERGODIC_INLINE Integers own(const int32_t* byLane) const { return load<Integers>(byLane + firstLane); }
  ERGODIC_INLINE Floats own(const float* byLane) const { return load<Floats>(byLane + firstLane); }

  ERGODIC_INLINE Bins binsAt(Integers atX, Integers atY) const {
    Bins found{};
    ERGODIC_UNROLL
    for (int k = 0; k < Axes; k++)
      found.along[k] =
          wholePartOf(clamp(floatsOf(atX) * weights->perX[k] + (floatsOf(atY) * weights->perY[k] + weights->offset[k]),
                            -kFurthestPosition, kFurthestPosition));
    return found;
  }

  ERGODIC_INLINE Floats tabulatedAt(const Course& course, const Bins& at) const {
    Integers index = own(weights->tableOffset);
    Floats rise{};
    ERGODIC_UNROLL
    for (int k = 0; k < Axes; k++) {
      const Integers inside = between(at.along[k], own(weights->low[k]), own(weights->high[k]));
      const Floats part =
          floatsOf(inside - at.along[k]) * (at.along[k] < inside ? own(weights->below[k]) : -own(weights->above[k]));
      index += k == 0 ? inside : inside * course.axes[0].bins;
      rise = k == 0 ? part : rise + part;
    }
    return gather(course.table, index) + rise;
  }

  // Lists what enterInLedger takes.
  ERGODIC_INLINE void describe(const Course& course, const Bins& to, int32_t (&entries)[3][kSiteLanes]) const {
    Integers cell{}, outside{};
    ERGODIC_UNROLL
    for (int k = 0; k < Axes; k++) {
      const Integers bin = between(bins.along[k], Integers{}, Integers{} + (course.axes[k].bins - 1));
      cell += k == 0 ? bin : bin * course.axes[0].bins;
      outside |= bin != between(bin, own(weights->low[k]), own(weights->high[k]));
    }
    const Integers jump = to.along[0] - bins.along[0];
    store(entries[0] + firstLane, cell + own(weights->ledgerOffset));
    store(entries[1] + firstLane, (cell + own(weights->tableOffset)) | outside);
    store(entries[2] + firstLane, Bits(jump + course.reach) <= uint32_t(2 * course.reach) ? jump : Integers{});
  }

  const LaneWeights* weights;
  int firstLane;
  Stretch<Bits> noise;
  Integers x, y, accepted;
  Bins bins;
  Floats tabulated;
};

template <class Trial, int Axes>
uint32_t run(const SiteView& givenView, SiteState& state, const Course& givenCourse, const LaneWeights& givenWeights,
             const Draw& seed, uint32_t first, uint32_t end) {
  // Local copies, which no store to the spins can be taken to change.
  const SiteView view = givenView;
  const Course course = givenCourse;
  const LaneWeights weights = givenWeights;
  int32_t* const words = state.words;
  Stretch<uint32_t> shared(seed, kSiteLanes);
  Walkers<Axes> parts[kParts];
  ERGODIC_UNROLL
  for (int part = 0; part < kParts; part++) {
    Walkers<Axes>& lanes = parts[part];
    lanes.weights = &weights, lanes.firstLane = part * kWidth,
    lanes.noise = {seed, ascending(uint32_t(lanes.firstLane))};
    lanes.x = lanes.own(state.x), lanes.y = lanes.own(state.y), lanes.accepted = Integers{};
    lanes.bins = lanes.binsAt(lanes.x, lanes.y);
    lanes.tabulated = Axes > 0 ? lanes.tabulatedAt(course, lanes.bins) : Floats{};
  }

  for (uint32_t site = first; site < end; site++) {
    const uint32_t sharedNoise = shared.next();
    Trial trials[kParts];
    typename Walkers<Axes>::Bins targets[kParts];
    ERGODIC_UNROLL
    for (int part = 0; part < kParts; part++) {
      Walkers<Axes>& lanes = parts[part];
      trials[part].propose(
          {view, words + lanes.firstLane, site, sharedNoise, lanes.noise.next(), lanes.own(weights.step)});
      targets[part] = lanes.binsAt(lanes.x + trials[part].dx, lanes.y + trials[part].dy);
    }
    if (Axes > 0 && course.visits != nullptr) {
      int32_t entries[3][kSiteLanes];
      ERGODIC_UNROLL
      for (int part = 0; part < kParts; part++) parts[part].describe(course, targets[part], entries);
      // Without this the compiler extracts each lane from the register, which takes longer.
      asm("" : "+m"(entries));
      for (int lane = 0; lane < kSiteLanes; lane++)
        enterInLedger(course, entries[0][lane], entries[1][lane], entries[2][lane]);
      ERGODIC_UNROLL
      for (int part = 0; part < kParts; part++)
        if (course.increment > 0) parts[part].tabulated = parts[part].tabulatedAt(course, parts[part].bins);
    }
    ERGODIC_UNROLL
    for (int part = 0; part < kParts; part++) {
      Walkers<Axes>& lanes = parts[part];
      const Trial& trial = trials[part];
      const Floats budget = exponentialVariate(lanes.noise.next()) - view.damping;
      const Floats linear =
          floatsOf(trial.dx) * lanes.own(weights.beta) + floatsOf(trial.dy) * lanes.own(weights.fieldBeta);
      const Floats there = Axes > 0 ? lanes.tabulatedAt(course, targets[part]) : Floats{};
      const Integers accepted = (budget > 0) & (there - lanes.tabulated < budget - linear);
      trial.apply({view, words + lanes.firstLane, site, sharedNoise, Bits{}, Floats{}}, accepted);
      lanes.x = accepted ? lanes.x + trial.dx : lanes.x, lanes.y = accepted ? lanes.y + trial.dy : lanes.y;
      lanes.tabulated = accepted ? there : lanes.tabulated;
      ERGODIC_UNROLL
      for (int k = 0; k < Axes; k++) lanes.bins.along[k] = accepted ? targets[part].along[k] : lanes.bins.along[k];
      lanes.accepted -= accepted;
    }
  }

  uint32_t accepted = 0;
  ERGODIC_UNROLL
  for (int part = 0; part < kParts; part++) {
    store(state.x + part * kWidth, parts[part].x), store(state.y + part * kWidth, parts[part].y);
    for (int lane = 0; lane < kWidth; lane++) accepted += uint32_t(parts[part].accepted[lane]);
  }
  return accepted;
}

template <class Trial> SiteMoves loopFor(const Course& course) {
  if constexpr (requires { typename Trial::Conserving; })
    if (course.conservesY) return run<typename Trial::Conserving, 2>;
  return course.table == nullptr ? run<Trial, 0> : course.axes[1].bins == 1 ? run<Trial, 1> : run<Trial, 2>;
}

#define LOOP_OF(name, Stem) loopFor<Stem##Trial>,
constexpr SiteMoves (*kLoops[])(const Course&) = {ERGODIC_SITE_RULES(LOOP_OF)};

uint32_t dispatch(const SiteView& view, SiteState& state, const Course& course, const LaneWeights& weights,
                  const Draw& seed, uint32_t first, uint32_t end) {
  return kLoops[view.ruleNumber](course)(view, state, course, weights, seed, first, end);
}

}  // namespace

const SiteMoves moveSites = dispatch;

}  // namespace ergodic::ERGODIC_TARGET
