#include "peptides/shape.hpp"

#include <algorithm>

namespace ergodic::peptides {

Shape::Shape(const Skeleton& source, const Arguments& arguments)
    : skeleton(source),
      massShares(arguments.numbers("massShares")),
      radii(arguments.numbers("radii")),
      dots(3 * kSphereDots) {
  Arguments::require(massShares.size() == skeleton.atoms && (radii.empty() || radii.size() == skeleton.atoms), "radii");
  // A spiral at the golden angle, with an equal area for each dot.
  for (size_t dot = 0; dot < kSphereDots; dot++) {
    const double height = 1 - double(2 * dot + 1) / kSphereDots, across = std::sqrt(1 - height * height);
    const Turn turn = turnOf(360 * double(dot) / std::numbers::phi);
    dots[dot] = across * turn.cosine, dots[kSphereDots + dot] = across * turn.sine;
    dots[2 * kSphereDots + dot] = height;
  }
}

Vector Shape::centerOf(const Conformation& conformation) const {
  Vector center{};
  for (size_t atom = 0; atom < skeleton.atoms; atom++)
    for (size_t axis = 0; axis < 3; axis++)
      center[axis] += massShares[atom] * skeleton.positionOf(conformation, atom)[axis];
  return center;
}

double Shape::radiusOfGyration(const Conformation& conformation) const {
  const Vector center = centerOf(conformation);
  double square = 0;
  for (size_t atom = 0; atom < skeleton.atoms; atom++)
    for (size_t axis = 0; axis < 3; axis++) {
      const double offset = skeleton.positionOf(conformation, atom)[axis] - center[axis];
      square += massShares[atom] * offset * offset;
    }
  return std::sqrt(square);
}

// V = ⅓ ∮ r · n dA over the dots of each sphere that lie in no other (Eisenhaber et al. 1995).
double Shape::volume(const Conformation& conformation) const {
  const Vector center = centerOf(conformation);
  std::vector<Cap> caps(skeleton.atoms);
  double total = 0;
  for (size_t atom = 0; atom < skeleton.atoms; atom++) {
    const Vector at = skeleton.positionOf(conformation, atom);
    const double radius = radii[atom];
    size_t count = 0;
    // The atoms that follow in the chain are likely to cover most, so they come first.
    for (size_t later = 1; later < skeleton.atoms; later++) {
      const size_t other = atom + later - (atom + later < skeleton.atoms ? 0 : skeleton.atoms);
      const Vector there = skeleton.positionOf(conformation, other);
      const double x = there[0] - at[0], y = there[1] - at[1], z = there[2] - at[2], square = x * x + y * y + z * z;
      caps[count] = {{x, y, z}, (square + radius * radius - radii[other] * radii[other]) / (2 * radius)};
      count += square < (radius + radii[other]) * (radius + radii[other]);
    }
    const Exposure exposed = skeleton.kernels.exposure(dots.data(), caps.data(), count);
    double flux = radius * exposed.dots;
    for (size_t axis = 0; axis < 3; axis++) flux += (at[axis] - center[axis]) * exposed.sum[axis];
    total += radius * radius * flux;
  }
  return 4 * std::numbers::pi / 3 / kSphereDots * total;
}

}  // namespace ergodic::peptides
