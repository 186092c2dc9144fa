// x is the energy over k_B. A move shifts a molecule and turns it at once. In a cage, its third axis also stays within
// a cone about its direction in the crystal.
#include "bodies/bodies.hpp"
#include "bodies/kernels.hpp"
#include "particles/walkers/cage.hpp"

namespace ergodic::bodies {

namespace {

using particles::Fractions;

// A unit quaternion.
struct Turn {
  double real;
  Vector3 vector;

  Vector3 operator()(const Vector3& point) const {
    return point + vector.cross(vector.cross(point) + point * real) * 2;
  }
  // After the turn that 1 + `small` stands for.
  Turn then(const Vector3& small) const {
    const Turn product{real - small.dot(vector), vector + small * real + small.cross(vector)};
    const double shrink = 1 / std::sqrt(product.real * product.real + product.vector.dot(product.vector));
    return {product.real * shrink, product.vector * shrink};
  }
};

constexpr Vector3 kAxis{{0, 0, 1}};

std::vector<Vector3> triplesOf(const std::vector<double>& numbers) {
  std::vector<Vector3> triples;
  for (size_t k = 0; k + 2 < numbers.size(); k += 3) triples.push_back({numbers[k], numbers[k + 1], numbers[k + 2]});
  return triples;
}

class Molecules : public BodyWalker {
public:
  Molecules(const BodyWalkers& source, Key noiseKey)
      : BodyWalker(source, noiseKey),
        kernels(ERGODIC_TUNED(source.machine.instructionSet, rigidKernels)),
        cage(particles::Cage::of(source.description, count)),
        shape(triplesOf(source.description.numbers("arms"))),
        directions(triplesOf(source.description.numbers("directions"))),
        edge(source.description.number("edge")),
        tail(source.description.number("tailEnergy")),
        cone(cage ? source.description.number("coneCosine") : -1),
        turnPerLength(source.description.number("turnPerLength")),
        length(count + kColumnPadding),
        centers(count),
        turns(count, {1, {}}),
        centerColumns(size_t{3} * length),
        armColumns(3 * shape.size() * length) {
    const auto& numbers = source.description.numbers("sitePairs");
    for (const Vector3& each : triplesOf(numbers)) pairs.push_back({float(each[0]), float(each[1]), float(each[2])});
    Arguments::require(!shape.empty() && shape.size() <= kMostSites && pairs.size() == shape.size() * shape.size(),
                       "sitePairs");
    Arguments::require(
        edge > 0 && (directions.size() == count || (directions.empty() && !cage)) && model.readingCount >= 2u + !!cage,
        "directions");
  }

  void start(Start) override {
    const auto places = model.description.wholes("centers", 0, UINT32_MAX);
    Arguments::require(places.size() == size_t{3} * count, "centers");
    Romu noise = seedRomu(draw(key, kForStart, 0, 0, 0), 0);
    for (uint32_t body = 0; body < count; body++) {
      for (size_t axis = 0; axis < 3; axis++) centers[body][axis] = uint32_t(places[3 * body + axis]);
      if (!directions.empty())
        turns[body] = turns[body].then(kAxis.cross(directions[body]) * (1 / (1 + directions[body][2])));
      for (int round = 0; round < 4 && directions.empty(); round++) turns[body] = turns[body].then(randomVector(noise));
      place(body, poseOf(centers[body], turns[body]));
    }
    recount();
  }

  // The virial's part of the pressure over k_B, and the mean square of the axes' cosines with the crystal's.
  void read(double* readings) override {
    double virial = 0, alignment = 0, touching = 0;
    for (uint32_t body = 0; body < count; body++) {
      virial += kernels.withVirial(view(), body, poseOf(body)).virial / 2;
      if (directions.empty()) continue;
      const double cosine = turns[body](kAxis).dot(directions[body]);
      alignment += cosine * cosine;
      touching += cage && (1 - cosine > 0.9 * (1 - cone) || cage->touches(centers, body));
    }
    readings[0] = (virial / 3 + 2 * tail) / (edge * edge * edge), readings[1] = alignment / count;
    if (cage) readings[2] = touching / count;
  }

  // The places of the sites.
  std::vector<int8_t> state(uint32_t) override {
    std::vector<double> positions;
    for (uint32_t body = 0; body < count; body++)
      for (const Vector3& arm : shape)
        for (size_t axis = 0; axis < 3; axis++)
          positions.push_back(centers[body][axis] * 0x1p-32 * edge + turns[body](arm)[axis]);
    return bytesOf(positions);
  }

private:
  static Vector3 randomVector(Romu& noise) {
    return {centered(nextOf(&noise)), centered(nextOf(&noise)), centered(nextOf(&noise))};
  }

  RigidMolecules view() const {
    return {count, uint32_t(shape.size()), length, centerColumns.data(), armColumns.data(), float(edge), pairs.data()};
  }

  Pose poseOf(const Fractions& center, const Turn& turn) const {
    Pose pose;
    std::ranges::copy(center, pose.center);
    for (size_t site = 0; site < shape.size(); site++) std::ranges::copy(turn(shape[site]), pose.arms[site]);
    return pose;
  }

  Pose poseOf(uint32_t body) const {
    Pose pose;
    std::ranges::copy(centers[body], pose.center);
    for (size_t column = 0; column < 3 * shape.size(); column++)
      pose.arms[column / 3][column % 3] = armColumns[column * length + body];
    return pose;
  }

  void place(uint32_t body, const Pose& pose) {
    for (size_t axis = 0; axis < 3; axis++) centerColumns[axis * length + body] = pose.center[axis];
    for (size_t column = 0; column < 3 * shape.size(); column++)
      armColumns[column * length + body] = pose.arms[column / 3][column % 3];
  }

  bool tryMove(uint32_t body, Judge& judge, Romu& noise) override {
    const double step = judge.ensemble.step;
    Fractions center = centers[body];
    for (uint32_t& each : center)
      each += uint32_t(int64_t(centered(nextOf(&noise)) * std::min(step / edge, 0.5) * 0x1p32));
    const Turn turn = turns[body].then(randomVector(noise) * std::min(step * turnPerLength / 2, cage ? 0.2 : 1.0));
    if (cage && (turn(kAxis).dot(directions[body]) < cone || !cage->allows(centers, body, center)))
      return judge.refuse(), false;
    const Pose pose = poseOf(center, turn);
    const double change =
        kernels.energyAround(view(), body, pose).energy - kernels.energyAround(view(), body, poseOf(body)).energy;
    if (!judge.accepts(judge.now.x + change, 0, nextOf(&noise))) return false;
    centers[body] = center, turns[body] = turn;
    place(body, pose);
    isStale |= std::abs(change) * model.steps.beta > 1000;
    if (swampsSum(change, judge.now.x, count / model.steps.beta)) recount(), judge.now = pointAt(judge.course, x, 0);
    return true;
  }

  void recount() override {
    x = tail;
    for (uint32_t body = 0; body < count; body++) x += kernels.energyAround(view(), body, poseOf(body)).energy / 2;
  }

  void transferBodies(Archive& archive) override {
    archive.bytes(centers.data(), count * sizeof(Fractions));
    archive.bytes(turns.data(), count * sizeof(Turn));
    for (uint32_t body = 0; body < count && archive.loading(); body++) place(body, poseOf(centers[body], turns[body]));
  }

  const RigidKernels& kernels;
  const std::shared_ptr<const particles::Cage> cage;
  // The sites about the centre of mass, and each molecule's axis in the crystal if there is one.
  const std::vector<Vector3> shape, directions;
  const double edge, tail, cone, turnPerLength;
  const uint32_t length;
  std::vector<SitePair> pairs;
  std::vector<Fractions> centers;
  std::vector<Turn> turns;
  std::vector<uint32_t> centerColumns;
  std::vector<float> armColumns;
};

}  // namespace

std::unique_ptr<Pack> newRigidMolecules(const BodyWalkers& model, Key key) {
  return std::make_unique<Molecules>(model, key);
}

}  // namespace ergodic::bodies
