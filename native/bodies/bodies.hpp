// Small systems that have no forces, and are moved one body at a time. Each is a walker that asks a `Judge`.
#pragma once

#include "walkers/pack.hpp"

namespace ergodic::bodies {

// By the argument "walkers".
std::shared_ptr<const WalkerModel> walkersOf(Machine machine, const Arguments& arguments);

class BodyWalkers : public WalkerModel {
public:
  using Maker = std::unique_ptr<Pack> (*)(const BodyWalkers&, Key);
  BodyWalkers(Machine machine, const Arguments& arguments, Maker maker);
  std::unique_ptr<Pack> newPack(Key key) const override { return maker(*this, key); }

  const Arguments description;
  const uint32_t count;

private:
  const Maker maker;
};

class BodyWalker : public Pack {
public:
  BodyWalker(const BodyWalkers& source, Key noiseKey) : model(source), key(noiseKey), count(source.count) {}

  Acceptance sweep(const Course& course, const Ensemble* ensemble, uint64_t first, uint64_t sweeps) final;
  Point point(uint32_t, const Course& course) const final { return pointAt(course, x, y); }
  void copy(uint32_t, Pack& source, uint32_t) final;
  void transfer(Archive& archive) final;

protected:
  // True if the body moved.
  virtual bool tryMove(uint32_t body, Judge& judge, Romu& noise) = 0;
  // Sets x and y afresh, which rounding makes drift.
  virtual void recount() = 0;
  virtual void transferBodies(Archive& archive) = 0;

  const BodyWalkers& model;
  const Key key;
  const uint32_t count;
  double x = 0, y = 0;
  // A move may ask for a recount at the end of the sweep.
  bool isStale = false;
};

std::unique_ptr<Pack> newOscillators(const BodyWalkers& model, Key key);
std::unique_ptr<Pack> newSquareWells(const BodyWalkers& model, Key key);
std::unique_ptr<Pack> newRigidMolecules(const BodyWalkers& model, Key key);
std::unique_ptr<Pack> newCagedPoints(const BodyWalkers& model, Key key);

}  // namespace ergodic::bodies
