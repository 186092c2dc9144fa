// A walk that is uniform over the local minima of an Ising-type model (Schnabel and Janke 2022, method II).
// Its hidden state is a random quench: a top configuration, and a waiting time for each state of each spin.
// x is the energy of the minimum at its bottom, and y counts the spins there that can flip at no cost.
#include <utility>

#include "spins/walkers/site_model.hpp"

namespace ergodic {

namespace {

// In units of 2^−32, so that sums are exact.
using Time = uint64_t;
constexpr Time kNever = UINT64_MAX;

// Spins with their local fields, and how many of their flips would change the energy.
class Landscape {
public:
  explicit Landscape(const SiteView& sites) : spins(sites.sites, 1), fields(sites.sites), view(&sites) { refresh(); }

  void refresh() {
    int64_t twice = 0;
    falling = rising = 0;
    for (uint32_t site = 0; site < view->sites; site++) {
      fields[site] = view->fields[site];
      for (const SiteLink link : linksOf(site)) fields[site] += link.coupling * spins[link.neighbor];
      twice -= int64_t{spins[site]} * (fields[site] + view->fields[site]);
      falling += bound(site) < 0, rising += bound(site) > 0;
    }
    energy = twice / 2;
  }

  // Calls changed(site, bound) for the spin, and for each that it is coupled to.
  template <class Changed> void flip(uint32_t site, Changed changed) {
    // In registers, since a store to a spin could be taken to change any member.
    int8_t* const spin = spins.data();
    int32_t* const field = fields.data();
    int32_t moreFalling = 0, moreRising = 0;
    const auto recount = [&](int32_t before, int32_t after) {
      moreFalling += (after < 0) - (before < 0), moreRising += (after > 0) - (before > 0);
    };
    const int32_t own = bound(site), push = -2 * spin[site];
    spin[site] = int8_t(-spin[site]);
    recount(own, -own), changed(site, -own);
    for (const auto [neighbor, coupling] : linksOf(site)) {
      if (coupling == 0) continue;
      const int32_t before = spin[neighbor] * field[neighbor],
                    after = spin[neighbor] * (field[neighbor] += push * coupling);
      recount(before, after), changed(neighbor, after);
    }
    energy += 2 * own, falling += moreFalling, rising += moreRising;
  }
  void flip(uint32_t site) {
    flip(site, [](uint32_t, int32_t) {});
  }

  // Half of what a flip would cost.
  int32_t bound(uint32_t site) const { return spins[site] * fields[site]; }
  std::span<const SiteLink> linksOf(uint32_t site) const {
    return {view->links + view->firstLink[site], view->links + view->firstLink[site + 1]};
  }

  std::vector<int8_t> spins;
  std::vector<int32_t> fields;
  int64_t energy = 0;
  // The spins whose flip lowers the energy, and raises it.
  int32_t falling = 0, rising = 0;

private:
  const SiteView* view;
};

struct Flip {
  uint32_t site;
  Time time;
};

// Of a spin in a quench.
struct Clock {
  Time due;
  // How many it has had.
  uint32_t states;
  bool isListed;
};

class MinimaWalker : public Pack {
public:
  MinimaWalker(const SiteModel& source, Key noiseKey)
      : model(source),
        sites(source.view.sites),
        longest(std::max(sites / 3, 2u) - 1),
        key(noiseKey),
        top(source.view),
        bottom(top),
        trial(top),
        waits(sites),
        couplingTo(sites),
        clocks(sites),
        unscheduled(sites + 1),
        waiting(sites + 1) {
    for (uint32_t n = 0; n <= sites + 1; n++) logarithms.push_back(portableLog(std::max(n, 1u)));
  }

  void start(Start) override {
    noise = seedRomu(draw(key, kForStart, 0, 0, 0), 0);
    for (int8_t& spin : bottom.spins) spin = nextOf(&noise) >> 31 ? 1 : -1;
    bottom.refresh();
    while (bottom.falling > 0)
      if (const uint32_t site = pick(sites); bottom.bound(site) < 0) bottom.flip(site);
  }

  Acceptance sweep(const Course& course, const Ensemble* ensemble, uint64_t first, uint64_t count) override {
    Acceptance acceptance{double(count) * sites};
    for (uint64_t time = first; time < first + count; time++) {
      noise = seedRomu(draw(key, kForSweep, time, 0, 0), 0);
      Judge judge(course, *ensemble, xOf(bottom), yOf(bottom));
      climb();
      for (uint32_t move = 0; move < sites; move++) {
        model.machine.pool.gate();
        const uint32_t site = pick(sites);
        acceptance.accepted += changeTop(site, judge);
        redrawWaits(site);
      }
    }
    return acceptance;
  }

  Point point(uint32_t, const Course& course) const override { return pointAt(course, xOf(bottom), yOf(bottom)); }
  void read(double*) override {}
  void copy(uint32_t, Pack& source, uint32_t) override { bottom = static_cast<MinimaWalker&>(source).bottom; }

  std::vector<int8_t> state(uint32_t) override {
    std::vector<int8_t> bySpin;
    bySpin.reserve(model.graph.siteOf.size());
    for (const uint32_t site : model.graph.siteOf) bySpin.push_back(bottom.spins[site]);
    return bySpin;
  }

  // Every sweep draws the hidden state anew.
  void transfer(Archive& archive) override {
    archive.fixedList(bottom.spins);
    Archive::require(std::ranges::all_of(bottom.spins, [](int8_t spin) { return spin * spin == 1; }));
    bottom.refresh();
    Archive::require(bottom.falling == 0);
  }

private:
  double xOf(const Landscape& minimum) const { return model.quanta.unit[0] * double(minimum.energy); }
  double yOf(const Landscape& minimum) const { return model.view.tie * (double(sites) - minimum.rising); }
  uint32_t pick(uint32_t count) { return uint32_t(uint64_t{nextOf(&noise)} * count >> 32); }
  Time wait(double rate = 1) { return 1 + Time(-portableLog((nextOf(&noise) + 0.5) * 0x1p-32) / rate * 0x1p32); }

  // A top that cannot be raised stands for all the longer quenches too, so Eq. 39 holds on any graph.
  double logShareOfTop(size_t length) const { return top.rising == 0 ? logarithms[longest - length + 1] : 0; }

  // The bottom-up update: a quench of any allowed length that ends in the same minimum.
  void climb() {
    top = bottom;
    flips.clear();
    logWeight = 0;
    for (uint32_t length = pick(longest + 1); flips.size() < length && top.rising > 0;) {
      uint32_t site = pick(sites);
      while (top.bound(site) <= 0) site = pick(sites);
      logWeight -= logarithms[size_t(top.rising)];
      top.flip(site);
      logWeight += logarithms[size_t(top.falling)];
      flips.push_back({site, wait(top.falling)});
    }
    logWeight += logShareOfTop(flips.size());
    std::ranges::reverse(flips);
    for (size_t k = 1; k < flips.size(); k++) flips[k].time += flips[k - 1].time;
    for (uint32_t site = 0; site < sites; site++) redrawWaits(site);
  }

  // The single-number update: new waiting times for one spin that leave the quench as it is.
  void redrawWaits(uint32_t site) {
    for (const auto [neighbor, coupling] : top.linksOf(site)) couplingTo[neighbor] = coupling;
    waits[site].clear();
    int32_t spin = top.spins[site] < 0 ? -1 : 1, field = top.fields[site];
    Time born = 0;
    for (const auto [other, time] : flips) {
      if (other != site && couplingTo[other] == 0) continue;
      waits[site].push_back(other == site ? time - born : (spin * field < 0 ? time - born : 0) + wait());
      born = time;
      // The coupling changes its sign with each flip, and so follows the neighbour's spin.
      if (other == site) spin = -spin;
      else field -= 2 * couplingTo[other] * top.spins[other], couplingTo[other] *= -1;
    }
    for (const SiteLink link : top.linksOf(site)) couplingTo[link.neighbor] = 0;
  }

  // Runs from the top into `trial`, and gives ln of Eq. 39; or false, if that takes too many flips. Which spins are
  // unstable cannot be foreseen, so they are listed without branches.
  bool quench(double& logOfWeight) {
    trial = top;
    trialFlips.clear();
    Clock* const clock = clocks.data();
    uint32_t *const fresh = unscheduled.data(), *const listed = waiting.data();
    uint32_t freshCount = 0, listedCount = 0;
    const auto enterNextState = [&](uint32_t site, int32_t bound) {
      clock[site].due = kNever, clock[site].states++;
      fresh[freshCount] = site, freshCount += bound < 0;
    };
    for (uint32_t site = 0; site < sites; site++) clock[site] = {}, enterNextState(site, trial.bound(site));

    logOfWeight = 0;
    for (Time now = 0; trial.falling > 0;) {
      if (trialFlips.size() == longest) return false;
      for (const uint32_t site : std::span(fresh, std::exchange(freshCount, 0))) {
        while (waits[site].size() < clock[site].states) waits[site].push_back(wait());
        clock[site].due = now + waits[site][clock[site].states - 1];
        listed[listedCount] = site, listedCount += !std::exchange(clock[site].isListed, true);
      }
      uint32_t next = 0;
      now = kNever;
      for (const uint32_t site : std::span(listed, std::exchange(listedCount, 0))) {
        const Time due = clock[site].due;
        next = due < now ? site : next, now = std::min(due, now);
        listed[listedCount] = site, listedCount += clock[site].isListed = due != kNever;
      }
      trialFlips.push_back({next, now});
      logOfWeight += logarithms[size_t(trial.falling)];
      trial.flip(next, enterNextState);
      logOfWeight -= logarithms[size_t(trial.rising)];
    }
    logOfWeight += logShareOfTop(trialFlips.size());
    return true;
  }

  // The top-down update.
  bool changeTop(uint32_t site, Judge& judge) {
    top.flip(site);
    double trialLogWeight = 0;
    const bool ends = quench(trialLogWeight);
    const Landscape& end = ends ? trial : bottom;
    if (!judge.accepts(xOf(end), yOf(end), nextOf(&noise), ends ? trialLogWeight - logWeight : -1e9)) {
      top.flip(site);
      return false;
    }
    std::swap(bottom, trial), std::swap(flips, trialFlips);
    logWeight = trialLogWeight;
    return true;
  }

  const SiteModel& model;
  // `longest` is in flips.
  const uint32_t sites, longest;
  const Key key;
  std::vector<double> logarithms;
  Romu noise{};

  Landscape top, bottom, trial;
  std::vector<Flip> flips, trialFlips;
  double logWeight = 0;
  // By site and state, as far as they have been needed.
  std::vector<std::vector<Time>> waits;
  std::vector<int32_t> couplingTo;
  // Of a quench: by site; the unstable spins that have no time yet; and at least those that have one.
  std::vector<Clock> clocks;
  std::vector<uint32_t> unscheduled, waiting;
};

}  // namespace

std::unique_ptr<Pack> newMinimaWalker(const SiteModel& model, Key key) {
  return std::make_unique<MinimaWalker>(model, key);
}

}  // namespace ergodic
