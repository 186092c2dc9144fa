// An unbranched molecule of beads, with bonds of rest length 1, bends, twists and Lennard-Jones pairs.
#include "core/vector3.hpp"
#include "surfaces/surfaces.hpp"

namespace ergodic {

namespace {

// Copies rows of `width` numbers to rows that are `stride` apart.
AlignedNumbers spaced(const Arguments& arguments, const char* name, size_t rows, size_t width, size_t stride) {
  const auto& given = arguments.numbers(name);
  Arguments::require(given.size() == rows * width, name);
  AlignedNumbers table((rows + 4) * stride);
  for (size_t k = 0; k < given.size(); k++) table[k / width * stride + k % width] = given[k];
  return table;
}

struct ForceField {
  ForceField(const Arguments& arguments, size_t beads, size_t stride)
      : stretching(spaced(arguments, "stretching", 1, beads - 1, stride)),
        bending(spaced(arguments, "bending", 1, beads - 2, stride)),
        twisting(spaced(arguments, "twisting", 4, beads - 3, stride)),
        repulsion(spaced(arguments, "repulsion", beads, beads, stride)),
        attraction(spaced(arguments, "attraction", beads, beads, stride)),
        restAngle(arguments.number("restAngle")),
        transCosine(arguments.number("transCosine")) {}

  const AlignedNumbers stretching, bending, twisting, repulsion, attraction;
  const double restAngle, transCosine;
};

class ChainMolecule : public Surface {
public:
  ChainMolecule(const SurfaceModel& model, const Arguments& arguments)
      : kernels(surfaceKernelsOf(model)),
        beads(model.dimension / 3, 3),
        field(std::make_shared<ForceField>(arguments, beads.count, beads.stride)),
        scratch(12 * beads.stride) {
    // The padding lies on a twisted cubic, of which no three points are in line.
    for (size_t k = beads.count; k < beads.stride; k++)
      for (size_t axis = 0; axis < 3; axis++)
        beads.position[axis * beads.stride + k] = 1e3 * std::pow(double(k - beads.count) + 1.37, double(axis + 1));
  }

  Height evaluate(const double* x, double* gradient, bool wantsEnergy) override {
    const Cloud cloud = beads.cloudAt(x);
    double energy = kernels.bonded(cloud, {field->stretching.data(), field->bending.data(), field->restAngle,
                                           field->twisting.data(), scratch.data()});
    energy += kernels.allPairs(cloud, {PairLaw::LennardJones, 0, field->repulsion.data(), field->attraction.data()},
                               wantsEnergy);
    beads.writeGradient(gradient);
    return {energy};
  }

  // The radius of gyration, the distance between the ends, and whether the first twist is trans.
  void read(const double* x, Height, double* readings) override {
    const auto bead = [x](size_t k) { return Vector3{x[3 * k] - x[0], x[3 * k + 1] - x[1], x[3 * k + 2] - x[2]}; };
    const auto count = double(beads.count);
    Vector3 sum{};
    double squares = 0;
    for (size_t k = 0; k < beads.count; k++) sum = sum + bead(k), squares += bead(k).dot(bead(k));
    readings[0] = std::sqrt((squares - sum.dot(sum) / count) / count);
    readings[1] = bead(beads.count - 1).length();
    const Vector3 middle = bead(2) - bead(1), near = bead(1).cross(middle), far = middle.cross(bead(3) - bead(2));
    readings[2] = -near.dot(far) >= field->transCosine * near.length() * far.length();
  }

  void present(double* x) override { recenter(x, beads.count, Vector3{}.data()); }

private:
  const SurfaceKernels& kernels;
  Points beads;
  const std::shared_ptr<const ForceField> field;
  AlignedNumbers scratch;
};

}  // namespace

void shapeChain(SurfaceModel& model, const Arguments& arguments) {
  Arguments::require(model.dimension % 3 == 0 && model.dimension >= 12, "center");
  model.readingCount = 3;
  model.setPrototype(ChainMolecule(model, arguments));
}

}  // namespace ergodic
