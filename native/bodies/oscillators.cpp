// x is Σ r² and y is Σ r⁴, so that the field is λ. Each coordinate stays within a wall, which gives them a volume.
#include "bodies/bodies.hpp"

namespace ergodic::bodies {

namespace {

constexpr size_t kMostAxes = 16;

class Oscillators : public BodyWalker {
public:
  Oscillators(const BodyWalkers& source, Key noiseKey)
      : BodyWalker(source, noiseKey),
        axes(source.description.whole("dimension", 1, kMostAxes)),
        wall(source.description.number("wall")),
        coordinates(axes * count) {}

  void start(Start) override { recount(); }
  void read(double* readings) override { readings[0] = x / count, readings[1] = y / count; }
  std::vector<int8_t> state(uint32_t) override { return bytesOf(coordinates); }

private:
  double squareOf(const double* at) const {
    double sum = 0;
    for (size_t axis = 0; axis < axes; axis++) sum += at[axis] * at[axis];
    return sum;
  }

  bool tryMove(uint32_t body, Judge& judge, Romu& noise) override {
    double to[kMostAxes], *from = &coordinates[axes * body];
    for (size_t axis = 0; axis < axes; axis++) {
      to[axis] = from[axis] + judge.ensemble.step * centered(nextOf(&noise));
      if (std::abs(to[axis]) > wall) return judge.refuse(), false;
    }
    const double before = squareOf(from), after = squareOf(to);
    if (!judge.accepts(judge.now.x + after - before, judge.now.y + after * after - before * before, nextOf(&noise)))
      return false;
    std::copy_n(to, axes, from);
    return true;
  }

  void recount() override {
    x = y = 0;
    for (size_t body = 0; body < count; body++) {
      const double square = squareOf(&coordinates[axes * body]);
      x += square, y += square * square;
    }
  }

  void transferBodies(Archive& archive) override { archive.fixedList(coordinates); }

  const size_t axes;
  const double wall;
  std::vector<double> coordinates;
};

}  // namespace

std::unique_ptr<Pack> newOscillators(const BodyWalkers& model, Key key) {
  return std::make_unique<Oscillators>(model, key);
}

}  // namespace ergodic::bodies
