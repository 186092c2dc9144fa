// Sixteen walkers on a graph.
#include <cstring>

#include "spins/walkers/site_model.hpp"

namespace ergodic {

namespace {

// The sites that one Philox draw serves.
constexpr uint32_t kSitesPerDraw = 16384;

float narrowed(double value) { return float(std::clamp(value, -1e25, 1e25)); }

class SitePack : public Pack {
public:
  SitePack(const SiteModel& source, Key noiseKey)
      : model(source),
        view(source.view),
        key(noiseKey),
        count(size_t{view.sites} * componentsOf(view.rule) * kSiteLanes),
        words(count),
        current{words.data(), {}, {}} {}

  void start(Start how) override {
    const bool isRandom = how == Start::Random || (how == Start::Given && model.start.empty());
    const double ordered[3] = {view.rule == SiteRule::Potts || isVector() ? 0.0 : 1.0, 0, 1};
    for (uint32_t lane = 0; lane < kSiteLanes; lane++) {
      model.machine.pool.gate();
      Romu noise = seedRomu(draw(key, kForStart, 0, 0, 0), lane);
      for (uint32_t spin = 0; spin < view.sites; spin++) {
        if (isRandom) set(lane, spin, randomSpin(noise).data());
        else
          set(lane, spin, how == Start::Ordered ? ordered : &model.start[numbersPerSpin() * spin % model.start.size()]);
      }
      recount(lane);
    }
  }

  Acceptance sweep(const Course& course, const Ensemble* ensembles, uint64_t first, uint64_t sweeps) override {
    const LaneWeights weights = weightsOf(course, ensembles);
    Acceptance acceptance{double(sweeps) * view.sites * kSiteLanes};
    for (uint64_t time = first; time < first + sweeps; time++)
      for (uint32_t site = 0; site < view.sites; site += kSitesPerDraw) {
        model.machine.pool.gate();
        acceptance.accepted += model.moves(view, current, course, weights, draw(key, kForSweep, time, 0, site), site,
                                           std::min(site + kSitesPerDraw, view.sites));
      }
    return acceptance;
  }

  Point point(uint32_t lane, const Course& course) const override {
    Point at{model.origin[0] + model.unit[0] * current.x[lane], model.origin[1] + model.unit[1] * current.y[lane], {}};
    for (int k = 0; k < 2; k++) {
      const auto [perX, perY, offset] = inQuanta(course.axes[k]);
      at.position[k] = std::clamp(float(current.x[lane]) * perX + (float(current.y[lane]) * perY + offset),
                                  -kFurthestPosition, kFurthestPosition);
    }
    return at;
  }

  void read(double* readings) override { model.read(current, readings); }

  void copy(uint32_t lane, Pack& source, uint32_t sourceLane) override {
    const SiteState& from = static_cast<SitePack&>(source).current;
    for (size_t k = 0; k < count; k += kSiteLanes) words[k + lane] = from.words[k + sourceLane];
    current.x[lane] = from.x[sourceLane], current.y[lane] = from.y[sourceLane];
  }

  std::vector<int8_t> state(uint32_t lane) override {
    std::vector<double> values;
    for (const uint32_t site : model.graph.siteOf) {
      if (!isVector()) values.push_back(laneAt(lane).word(site));
      else
        for (const float component : laneAt(lane).direction(site)) values.push_back(component);
    }
    return model.isIsingType() ? std::vector<int8_t>(values.begin(), values.end()) : bytesOf(values);
  }

  void setState(uint32_t lane, const int8_t* bytes) override {
    Arguments::require(!model.isIsingType(), "state");
    for (uint32_t spin = 0; spin < view.sites; spin++) {
      double value[3];
      const size_t size = numbersPerSpin() * sizeof(double);
      std::memcpy(value, bytes + spin * size, size);
      set(lane, spin, value);
    }
    recount(lane);
  }

  void transfer(Archive& archive) override {
    archive.bytes(words.data(), count * sizeof(int32_t));
    for (uint32_t lane = 0; lane < kSiteLanes && archive.loading(); lane++) {
      for (uint32_t site = 0; site < view.sites; site++) Archive::require(isValid(laneAt(lane), site));
      recount(lane);
    }
  }

private:
  bool isVector() const { return view.rule == SiteRule::LebwohlLasher; }
  size_t numbersPerSpin() const { return isVector() ? 3 : 1; }
  SiteLane laneAt(uint32_t lane) const { return {view, words.data() + lane}; }

  bool isValid(const SiteLane& lane, uint32_t site) const {
    if (isVector()) return std::abs(SiteLane::product(lane.direction(site), lane.direction(site)) - 1) < 1e-3f;
    const int32_t word = lane.word(site);
    if (view.rule == SiteRule::Potts) return word >= 0 && word < view.states;
    return word == 1 || word == -1 || (word == 0 && !model.isIsingType());
  }

  void set(uint32_t index, uint32_t spin, const double* value) const {
    const SiteLane lane = laneAt(index);
    const uint32_t site = model.graph.siteOf[spin];
    Arguments::require(std::abs(value[0]) <= 65536, "state");
    if (isVector()) lane.setDirection(site, {float(value[0]), float(value[1]), float(value[2])});
    else lane.word(site) = int32_t(value[0]);
    Arguments::require(isValid(lane, site), "state");
  }

  std::array<double, 3> randomSpin(Romu& noise) const {
    const double uniform = (nextOf(&noise) + 0.5) * 0x1p-32;
    if (view.rule == SiteRule::Potts) return {std::floor(uniform * view.states)};
    if (view.rule == SiteRule::BlumeCapel) return {std::floor(3 * uniform) - 1};
    if (!isVector()) return {uniform < 0.5 ? 1.0 : -1.0};
    const double z = 2 * uniform - 1, across = std::sqrt(1 - z * z);
    const Phase phase = portablePhase(nextOf(&noise) * 0x1p-32);
    return {across * phase.cosine, across * phase.sine, z};
  }

  void recount(uint32_t index) {
    const SiteLane lane = laneAt(index);
    int64_t twiceX = 0, y = 0;
    for (uint32_t site = 0; site < view.sites; site++) {
      twiceX += int64_t{lane.localX(site)} + lane.fieldTerm(site), y += lane.termOfY(site);
      if (view.rule == SiteRule::Unstable) lane.refreshField(site);
    }
    current.x[index] = int32_t(twiceX / 2), current.y[index] = int32_t(y);
  }

  std::array<float, 3> inQuanta(const Axis& axis) const {
    return {narrowed(axis.perX * model.unit[0]), narrowed(axis.perY * model.unit[1]),
            narrowed(axis.offset + axis.perX * model.origin[0] + axis.perY * model.origin[1])};
  }

  LaneWeights weightsOf(const Course& course, const Ensemble* ensembles) const {
    LaneWeights weights;
    for (int k = 0; k < 2; k++) {
      const auto [perX, perY, offset] = inQuanta(course.axes[k]);
      weights.perX[k] = perX, weights.perY[k] = perY, weights.offset[k] = offset;
    }
    for (int lane = 0; lane < kSiteLanes; lane++) {
      const Ensemble& own = ensembles[lane];
      weights.beta[lane] = narrowed(own.beta * model.unit[0]),
      weights.fieldBeta[lane] = narrowed(own.fieldBeta * model.unit[1]);
      weights.step[lane] = float(own.step);
      weights.tableOffset[lane] = own.tableOffset, weights.ledgerOffset[lane] = own.ledgerOffset;
      for (int k = 0; k < 2; k++) {
        weights.low[k][lane] = own.low[k], weights.high[k][lane] = own.high[k];
        weights.below[k][lane] = own.below[k], weights.above[k][lane] = own.above[k];
      }
    }
    return weights;
  }

  const SiteModel& model;
  const SiteView& view;
  const Key key;
  const size_t count;
  AlignedArray<int32_t> words;
  SiteState current;
};

}  // namespace

std::unique_ptr<Pack> newSitePack(const SiteModel& model, Key key) { return std::make_unique<SitePack>(model, key); }

}  // namespace ergodic
