// Any number of walkers of one model, each in an ensemble of its own. A team deals out the packs, whose states then
// never change ranks: the members share a few numbers of each walker, and all make the same swaps of ensembles.
#pragma once

#include "core/team.hpp"
#include "walkers/pack.hpp"

namespace ergodic {

class Crowd {
public:
  // Crowds with one key need different `stream` numbers.
  Crowd(std::shared_ptr<const WalkerModel> model, uint32_t count, Key key, uint32_t stream = 0, const Team& team = {});

  uint32_t size() const { return count; }
  size_t packCount() const { return packs.size(); }
  double secondsPerSweep() const { return model->secondsPerSweep * double(packs.size()) / team.size(); }
  double workPerSweep() const { return model->workPerSweep * count; }
  // How many of the `wanted` sweeps to do before a task may be saved again.
  uint64_t sweepsInOneStep(uint64_t wanted) const;

  // Walkers that are added need a state.
  void resize(uint32_t newCount);
  void start(Start start);
  Acceptance sweepPack(size_t pack, const Course& course, uint64_t first, uint64_t sweeps);
  // One pack after the other, since they may share a ledger.
  Acceptance sweep(const Course& course, uint64_t first, uint64_t sweeps);

  Point point(uint32_t walker, const Course& course = {}) const { return packOf(walker).point(laneOf(walker), course); }
  double energy(uint32_t walker) const;
  bool isHere(uint32_t walker) const { return packs[walker / model->lanes] != nullptr; }
  // For a list by walker, or one with more for each: fills in what the other members have written.
  template <class Item> void share(std::vector<Item>& list, size_t each = 1) const {
    if (team.isAlone()) return;
    const auto at = [&](size_t pack) {
      return list.begin() + ptrdiff_t(std::min(pack * model->lanes * each, list.size()));
    };
    const Division own = division();
    list = team.join(std::vector(at(own.first()), at(own.first() + own.countOf(uint32_t(packs.size())))));
  }
  // Walker by walker.
  void read(std::vector<double>& readings);
  void readPack(size_t pack, double* readings);
  void copy(uint32_t to, const Crowd& source, uint32_t from);
  std::vector<int8_t> state(uint32_t walker) const {
    return team.join(isHere(walker) ? packOf(walker).state(laneOf(walker)) : std::vector<int8_t>());
  }
  void setState(uint32_t walker, const int8_t* bytes) { packOf(walker).setState(laneOf(walker), bytes); }

  // Loading takes on the size of the saved crowd.
  void transfer(Archive& archive);
  // Starts from a saved crowd, whose walkers are dealt out evenly.
  void inherit(Archive& archive);

  const std::shared_ptr<const WalkerModel> model;
  const Team team;
  // By walker, and for the spare lanes of the last pack.
  std::vector<Ensemble> ensembles;

private:
  Division division() const { return {team, uint32_t(packs.size()), 1}; }
  Pack& packOf(uint32_t walker) const { return *packs[walker / model->lanes]; }
  uint32_t laneOf(uint32_t walker) const { return walker % model->lanes; }

  const Key key;
  const uint32_t stream;
  uint32_t count = 0;
  // Null where another member has it.
  std::vector<std::unique_ptr<Pack>> packs;
};

}  // namespace ergodic
