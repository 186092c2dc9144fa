// Any number of walkers of one model, each in an ensemble of its own.
#pragma once

#include "walkers/pack.hpp"

namespace ergodic {

class Crowd {
public:
  // Crowds with one key need different `stream` numbers.
  Crowd(std::shared_ptr<const WalkerModel> model, uint32_t count, Key key, uint32_t stream = 0);

  uint32_t size() const { return count; }
  size_t packCount() const { return packs.size(); }
  double secondsPerSweep() const { return model->secondsPerSweep * double(packs.size()); }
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
  // Walker by walker.
  void read(std::vector<double>& readings);
  void readPack(size_t pack, double* readings) { packs[pack]->read(readings); }
  void copy(uint32_t to, const Crowd& source, uint32_t from);
  std::vector<int8_t> state(uint32_t walker) const { return packOf(walker).state(laneOf(walker)); }
  void setState(uint32_t walker, const int8_t* bytes) { packOf(walker).setState(laneOf(walker), bytes); }

  // Loading takes on the size of the saved crowd.
  void transfer(Archive& archive);
  // Starts from the argument "carried", whose walkers are dealt out evenly, or else afresh.
  void begin(const Arguments& arguments, Start fresh);

  const std::shared_ptr<const WalkerModel> model;
  // By walker, and for the spare lanes of the last pack.
  std::vector<Ensemble> ensembles;

private:
  Pack& packOf(uint32_t walker) const { return *packs[walker / model->lanes]; }
  uint32_t laneOf(uint32_t walker) const { return walker % model->lanes; }

  const Key key;
  const uint32_t stream;
  uint32_t count = 0;
  std::vector<std::unique_ptr<Pack>> packs;
};

}  // namespace ergodic
