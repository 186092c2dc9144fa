// A kind of spin, one lane at a time. Its file in this folder also has the tuned trial, and rules.hpp lists both.
#pragma once

#include <array>
#include <bit>
#include <vector>

#include "core/service.hpp"
#include "spins/rules/site_move.hpp"

namespace ergodic {

struct Graph;
class SiteRule;

template <class Number> using ByLane = std::array<Number, kSiteLanes>;

// One lane of a pack.
struct SiteLane {
  int32_t& word(uint32_t site, uint32_t component = 0) const {
    return words[(size_t{site} * view.components + component) * kSiteLanes];
  }
  float real(uint32_t site, uint32_t component) const { return std::bit_cast<float>(word(site, component)); }
  void setReal(uint32_t site, uint32_t component, float value) const {
    word(site, component) = std::bit_cast<int32_t>(value);
  }
  int32_t fieldTerm(uint32_t site) const { return view.fields[site] == 0 ? 0 : -view.fields[site] * word(site); }
  // All the terms of x that the site is in.
  int32_t localX(uint32_t site) const;

  const SiteView& view;
  int32_t* words;
};

// A move of the plain twin, which is made in the lane itself. It recounts the terms around each site that changes,
// and keeps the words that were overwritten.
struct PlainTrial {
  template <class Change> void change(uint32_t changed, Change make) {
    for (uint32_t k = 0; k < lane.view.components; k++)
      overwritten.emplace_back(&lane.word(changed, k), lane.word(changed, k));
    dx -= lane.localX(changed), dy -= termsOfYAround(changed);
    make();
    dx += lane.localX(changed), dy += termsOfYAround(changed);
  }
  void set(uint32_t changed, int32_t value) {
    change(changed, [&] { lane.word(changed) = value; });
  }
  // Below `count`, and the same in all lanes.
  uint32_t sharedChoice(uint32_t count) const { return uint32_t(uint64_t{sharedNoise} * count >> 32); }
  int32_t termsOfYAround(uint32_t center) const;

  SiteLane lane;
  uint32_t site, noise, sharedNoise;
  float step;
  bool conservesY;
  int32_t dx = 0, dy = 0;
  std::vector<std::pair<int32_t*, int32_t>> overwritten{};
};

// Each coordinate is its origin plus its integer times its unit.
struct Quanta {
  double unit[2] = {1, 1}, origin[2] = {0, 0};
};

// Integer coordinates stay below this, so that the change in a move fits too.
constexpr double kLargestSum = 0x1p29;
// −ln(15/16), for spins of two states.
constexpr float kDamping = 0.06453852f;

// The lanes of a pack, as their readings see them.
struct PackView {
  ByLane<double> magnetizations() const;
  // |Σ s exp(ikx)|²/N², averaged over the longest axes.
  ByLane<double> waves() const;
  // The readings m, m², m⁴, e² and e⁴ of each lane.
  void putOrderAndEnergy(const ByLane<double>& order, double* readings) const;

  const Graph& graph;
  const SiteView& view;
  const Quanta& quanta;
  const SiteState& state;
};

class SiteRule {
public:
  using Spin = std::array<double, 3>;

  struct Shape {
    // Of a site in each lane; and how many of them are the spin, as users see it.
    uint32_t words = 1, numbers = 1;
    // Spins of several numbers are floats, and others are integers.
    Spin ordered{1};
    uint32_t readings = 5;
    // Its spins are ±1, and its couplings and fields are the Hamiltonian's.
    bool isIsingType = false;
  };

  explicit SiteRule(const Shape& own) : shape(own) {}
  virtual ~SiteRule() = default;

  // Sets what the view has for this rule alone.
  virtual Quanta prepare(SiteView&, [[maybe_unused]] size_t bonds, const Arguments&) const { return {}; }
  virtual bool isValid(const SiteLane& lane, uint32_t site) const = 0;
  // `uniform` is in (0, 1).
  virtual Spin randomSpin(const SiteView& view, double uniform, Romu& more) const = 0;
  virtual int32_t bondTerm(const SiteLane& lane, uint32_t site, SiteLink link) const = 0;
  virtual int32_t termOfY(const SiteLane&, [[maybe_unused]] uint32_t site) const { return 0; }
  // Brings up to date the words beyond the spin's own.
  virtual void refresh(const SiteLane&, [[maybe_unused]] uint32_t site) const {}
  virtual void propose(PlainTrial& trial) const = 0;
  // Lane by lane, as the model's file in lib/models lists them.
  virtual void read(const PackView& pack, double* readings) const = 0;

  const Shape shape;
};

}  // namespace ergodic
