#include "spheres/sites.hpp"

#include <algorithm>

namespace ergodic::spheres {

void placeOnSites(Packing& packing, const Arguments& arguments) {
  const auto dimension = size_t(packing.dimension);
  const auto &basis = arguments.numbers("basis"), &periods = arguments.numbers("periods");
  Arguments::require(periods.size() == dimension && basis.size() % dimension == 0 && std::ranges::min(periods) > 0.5,
                     "basis");
  // Each tiling has a box that holds every point once, since its generators can be made triangular.
  std::vector<double> extents = arguments.numbers("edges");
  std::vector<double> turns = extents;
  if (packing.torus.tiling != Tiling::Box) {
    for (double& turn : turns) turn *= 2;
    extents.front() *= 2;
  }
  if (packing.torus.tiling == Tiling::CheckerboardPlus) extents.back() /= 2;

  uint32_t sphere = 0;
  for (const double* point = basis.data(); point < basis.data() + basis.size(); point += dimension) {
    const auto isInside = [&](size_t axis, double at) { return at >= 0 && at < extents[axis] - 1e-6; };
    std::vector<double> site(point, point + dimension);
    size_t axis = 0;
    while (axis < dimension && isInside(axis, site[axis])) axis++;
    for (bool isDone = axis < dimension; !isDone; isDone = axis == dimension) {
      Arguments::require(sphere < packing.count, "count");
      for (axis = 0; axis < dimension; axis++)
        packing.rowAt(sphere)[axis] = uint32_t(std::llround(site[axis] / turns[axis] * 0x1p32));
      sphere++;
      for (axis = 0; axis < dimension && !isInside(axis, site[axis] += periods[axis]); axis++) site[axis] = point[axis];
    }
  }
  Arguments::require(sphere == packing.count, "count");
}

void placeAtRandom(Packing& packing, Key key) {
  for (uint32_t sphere = 0; sphere < packing.count; sphere++)
    for (uint32_t axis = 0; axis < uint32_t(packing.dimension); axis++)
      packing.rowAt(sphere)[axis] = draw(key, kForStart, 0, sphere, axis).word[0];
}

}  // namespace ergodic::spheres
