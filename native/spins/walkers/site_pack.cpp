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
        rule(*source.rule),
        key(noiseKey),
        count(size_t{view.sites} * view.components * kSiteLanes),
        words(count),
        current{words.data(), {}, {}} {}

  void start(Start how) override {
    const bool isRandom = how == Start::Random || (how == Start::Given && model.start.empty());
    const double* ordered = rule.shape.ordered.data();
    for (uint32_t lane = 0; lane < kSiteLanes; lane++) {
      model.machine.pool.gate();
      Romu noise = seedRomu(draw(key, kForStart, 0, 0, 0), lane);
      for (uint32_t spin = 0; spin < view.sites; spin++) {
        if (isRandom) set(lane, spin, rule.randomSpin(view, (nextOf(&noise) + 0.5) * 0x1p-32, noise).data());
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
    Point at{model.quanta.origin[0] + model.quanta.unit[0] * current.x[lane],
             model.quanta.origin[1] + model.quanta.unit[1] * current.y[lane],
             {}};
    for (int k = 0; k < 2; k++) {
      const auto [perX, perY, offset] = inQuanta(course.axes[k]);
      at.position[k] = std::clamp(float(current.x[lane]) * perX + (float(current.y[lane]) * perY + offset),
                                  -kFurthestPosition, kFurthestPosition);
    }
    return at;
  }

  void read(double* readings) override { rule.read({model.graph, view, model.quanta, current}, readings); }

  void copy(uint32_t lane, Pack& source, uint32_t sourceLane) override {
    const SiteState& from = static_cast<SitePack&>(source).current;
    for (size_t k = 0; k < count; k += kSiteLanes) words[k + lane] = from.words[k + sourceLane];
    current.x[lane] = from.x[sourceLane], current.y[lane] = from.y[sourceLane];
  }

  std::vector<int8_t> state(uint32_t lane) override {
    std::vector<double> values;
    for (const uint32_t site : model.graph.siteOf)
      for (uint32_t k = 0; k < numbersPerSpin(); k++)
        values.push_back(isVector() ? double(laneAt(lane).real(site, k)) : laneAt(lane).word(site));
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
      for (uint32_t site = 0; site < view.sites; site++) Archive::require(rule.isValid(laneAt(lane), site));
      recount(lane);
    }
  }

private:
  bool isVector() const { return numbersPerSpin() > 1; }
  size_t numbersPerSpin() const { return rule.shape.numbers; }
  SiteLane laneAt(uint32_t lane) const { return {view, words.data() + lane}; }

  void set(uint32_t index, uint32_t spin, const double* value) const {
    const SiteLane lane = laneAt(index);
    const uint32_t site = model.graph.siteOf[spin];
    Arguments::require(std::abs(value[0]) <= 65536, "state");
    if (!isVector()) lane.word(site) = int32_t(value[0]);
    for (uint32_t k = 0; isVector() && k < numbersPerSpin(); k++) lane.setReal(site, k, float(value[k]));
    Arguments::require(rule.isValid(lane, site), "state");
  }

  void recount(uint32_t index) {
    const SiteLane lane = laneAt(index);
    int64_t twiceX = 0, y = 0;
    for (uint32_t site = 0; site < view.sites; site++) {
      twiceX += int64_t{lane.localX(site)} + lane.fieldTerm(site), y += rule.termOfY(lane, site);
      rule.refresh(lane, site);
    }
    current.x[index] = int32_t(twiceX / 2), current.y[index] = int32_t(y);
  }

  std::array<float, 3> inQuanta(const Axis& axis) const {
    return {narrowed(axis.perX * model.quanta.unit[0]), narrowed(axis.perY * model.quanta.unit[1]),
            narrowed(axis.offset + axis.perX * model.quanta.origin[0] + axis.perY * model.quanta.origin[1])};
  }

  LaneWeights weightsOf(const Course& course, const Ensemble* ensembles) const {
    LaneWeights weights;
    for (int k = 0; k < 2; k++) {
      const auto [perX, perY, offset] = inQuanta(course.axes[k]);
      weights.perX[k] = perX, weights.perY[k] = perY, weights.offset[k] = offset;
    }
    for (int lane = 0; lane < kSiteLanes; lane++) {
      const Ensemble& own = ensembles[lane];
      weights.beta[lane] = narrowed(own.beta * model.quanta.unit[0]),
      weights.fieldBeta[lane] = narrowed(own.fieldBeta * model.quanta.unit[1]);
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
  const SiteRule& rule;
  const Key key;
  const size_t count;
  AlignedArray<int32_t> words;
  SiteState current;
};

}  // namespace

std::unique_ptr<Pack> newSitePack(const SiteModel& model, Key key) { return std::make_unique<SitePack>(model, key); }

}  // namespace ergodic
