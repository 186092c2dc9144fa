// Hard cores of diameter 1 with centres inside a ball. x is −1 for each pair within the range. With a "coreEnergy",
// cores may overlap at that price.
#include "bodies/bodies.hpp"
#include "core/vector3.hpp"

namespace ergodic::bodies {

namespace {

class SquareWells : public BodyWalker {
public:
  SquareWells(const BodyWalkers& source, Key noiseKey)
      : BodyWalker(source, noiseKey),
        range(source.description.number("range")),
        radius(source.description.number("wallRadius")),
        coreEnergy(source.description.number("coreEnergy")),
        coordinates(size_t{3} * count) {}

  // At random, and then pushed apart.
  void start(Start) override {
    Romu noise = seedRomu(draw(key, kForStart, 0, 0, 0), 0);
    const auto inBall = [&] {
      for (Vector3 point{1, 1, 1};;
           point = {centered(nextOf(&noise)), centered(nextOf(&noise)), centered(nextOf(&noise))})
        if (point.length() < 1) return point;
    };
    for (uint32_t body = 0; body < count; body++) place(body, inBall() * radius);
    for (int round = 0; round < 20000; round++) {
      model.machine.pool.gate();
      bool isClear = true;
      for (uint32_t body = 0; body < count; body++) {
        if (pairsOf(body, at(body)).overlaps == 0) continue;
        isClear = false;
        Vector3 to = at(body) + inBall() * (round % 500 < 250 ? 0.1 : 1e-4);
        for (uint32_t other = 0; other < count; other++) {
          const Vector3 gap = at(body) - at(other);
          if (other != body && gap.length() < 1) to = to + gap * (1.001 / gap.length() - 1);
        }
        place(body, to * std::min(1.0, (1 - 1e-12) * radius / to.length()));
      }
      if (isClear) return recount();
    }
    throw Refusal("invalid-job",
                  "model.wallRadius is too small: no room was found for the cores. Raise it, or lower model.count.");
  }

  // The pairs within the range, and the radius of gyration.
  void read(double* readings) override {
    Vector3 sum{};
    double squares = 0;
    for (uint32_t body = 0; body < count; body++) sum = sum + at(body), squares += at(body).dot(at(body));
    readings[0] = -x, readings[1] = std::sqrt(std::max(squares - sum.dot(sum) / count, 0.0) / count);
  }

  std::vector<int8_t> state(uint32_t) override {
    std::vector<double> positions;
    for (uint32_t body = 0; body < count; body++)
      for (const double component : at(body)) positions.push_back(component);
    return bytesOf(positions);
  }

private:
  struct Pairs {
    int32_t overlaps = 0, bonds = 0;
  };

  Vector3 at(uint32_t body) const {
    return {coordinates[body], coordinates[count + body], coordinates[2 * count + body]};
  }
  void place(uint32_t body, const Vector3& to) {
    for (uint32_t axis = 0; axis < 3; axis++) coordinates[axis * count + body] = to[axis];
  }

  Pairs pairsOf(uint32_t body, const Vector3& place) const {
    Pairs pairs;
    for (uint32_t other = 0; other < count; other++) {
      const Vector3 gap = at(other) - place;
      const double squared = gap.dot(gap);
      pairs.overlaps += (other != body) & (squared < 1), pairs.bonds += (other != body) & (squared < range * range);
    }
    return pairs;
  }

  double energyOf(const Pairs& pairs) const { return coreEnergy * pairs.overlaps - pairs.bonds; }

  bool tryMove(uint32_t body, Judge& judge, Romu& noise) override {
    const Vector3 shift{centered(nextOf(&noise)), centered(nextOf(&noise)), centered(nextOf(&noise))};
    // Half the moves are short, for the bodies that are bound.
    const Vector3 to = at(body) + shift * (judge.ensemble.step * (nextOf(&noise) >> 31 ? 1 : 0.25));
    if (to.dot(to) > radius * radius) return judge.refuse(), false;
    const Pairs after = pairsOf(body, to);
    if (after.overlaps > 0 && coreEnergy == 0) return judge.refuse(), false;
    if (!judge.accepts(judge.now.x + energyOf(after) - energyOf(pairsOf(body, at(body))), 0, nextOf(&noise)))
      return false;
    place(body, to);
    return true;
  }

  void recount() override {
    x = 0;
    for (uint32_t body = 0; body < count; body++) x += energyOf(pairsOf(body, at(body))) / 2;
  }

  void transferBodies(Archive& archive) override { archive.fixedList(coordinates); }

  const double range, radius, coreEnergy;
  // By axis and body.
  std::vector<double> coordinates;
};

}  // namespace

std::unique_ptr<Pack> newSquareWells(const BodyWalkers& model, Key key) {
  return std::make_unique<SquareWells>(model, key);
}

}  // namespace ergodic::bodies
