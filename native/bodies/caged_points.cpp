// Points that do not interact, for the volume of a cage. The first stays on its site. x is the largest k of any
// bond, or the largest reach of any point in its cell; the other of the two may be a wall.
#include "bodies/bodies.hpp"
#include "particles/walkers/cage.hpp"

namespace ergodic::bodies {

namespace {

using particles::Fractions;

class CagedPoints : public BodyWalker {
public:
  CagedPoints(const BodyWalkers& source, Key noiseKey)
      : BodyWalker(source, noiseKey),
        cage(source.description, count),
        leg(Leg(source.description.choice("leg", {"direct", "cage-in-cells", "cells-in-cage"}))),
        points(cage.sites) {
    for (int edge = 0; edge < 3; edge++) perLength[edge] = cage.cell.reciprocal(edge).length();
  }

  void start(Start) override { recount(); }
  void read(double*) override {}
  std::vector<int8_t> state(uint32_t) override { return {}; }

private:
  enum class Leg { Direct, CageInCells, CellsInCage };

  double measureAt(uint32_t body, const Fractions& at) const {
    return leg == Leg::CellsInCage ? cage.cellReach(body, at) : std::sqrt(cage.squaredStretch(points, body, at));
  }

  std::pair<double, uint32_t> largest() const {
    std::pair<double, uint32_t> found{0, 0};
    for (uint32_t body = 0; body < count; body++) found = std::max(found, {measureAt(body, points[body]), body});
    return found;
  }

  bool tryMove(uint32_t body, Judge& judge, Romu& noise) override {
    const Fractions from = points[body];
    Fractions to = from;
    const double step = judge.ensemble.step / (body == 0 ? 1 << (nextOf(&noise) >> 30) : 1);
    for (int edge = 0; edge < 3; edge++)
      to[edge] += uint32_t(int64_t(centered(nextOf(&noise)) * std::min(step * perLength[edge], 0.5) * 0x1p32));
    if (leg == Leg::CellsInCage && !cage.allows(points, body, to)) return judge.refuse(), false;
    if (body == 0) return tryShift(to, judge, noise);
    if (leg == Leg::CageInCells && cage.cellReach(body, to) > 1) return judge.refuse(), false;
    // The largest falls only if this point has a part in it.
    std::pair trial{measureAt(body, to), body};
    if (trial.first < judge.now.x) {
      const bool isNear =
          body == holder || std::ranges::count(cage.bondsOf(body), holder, &particles::Cage::Bond::other) > 0;
      trial = {judge.now.x, holder};
      if (isNear && measureAt(body, from) == judge.now.x) points[body] = to, trial = largest(), points[body] = from;
    }
    if (!judge.accepts(trial.first, 0, nextOf(&noise))) return false;
    points[body] = to, holder = trial.second;
    return true;
  }

  // The first point moves, and all are shifted until it is back on its site. Single moves would take N sweeps for that.
  bool tryShift(const Fractions& to, Judge& judge, Romu& noise) {
    before = points;
    points[0] = to;
    bool isAllowed = true;
    for (uint32_t body = 0; body < count; body++) {
      for (int edge = 0; edge < 3; edge++) points[body][edge] += before[0][edge] - to[edge];
      isAllowed = isAllowed && (leg != Leg::CageInCells || cage.cellReach(body, points[body]) <= 1);
    }
    const auto trial = isAllowed ? largest() : std::pair{0.0, 0u};
    if (!isAllowed) judge.refuse();
    else if (judge.accepts(trial.first, 0, nextOf(&noise))) return holder = trial.second, true;
    points.swap(before);
    return false;
  }

  void recount() override { std::tie(x, holder) = largest(); }

  void transferBodies(Archive& archive) override {
    archive.bytes(points.data(), count * sizeof(Fractions));
    archive.numbers(holder);
  }

  const particles::Cage cage;
  const Leg leg;
  double perLength[3];
  std::vector<Fractions> points, before;
  // One whose own measure is x.
  uint32_t holder = 0;
};

}  // namespace

std::unique_ptr<Pack> newCagedPoints(const BodyWalkers& model, Key key) {
  return std::make_unique<CagedPoints>(model, key);
}

}  // namespace ergodic::bodies
