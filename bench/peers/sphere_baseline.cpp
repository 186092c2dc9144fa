// The textbook program for a crystal of hard spheres: Metropolis moves in a cube, with lists of the first two shells
// of neighbours, nearest first, and a test that stops at the first overlap. Prints nanoseconds per attempted move.
#include <algorithm>
#include <array>
#include <chrono>
#include <cmath>
#include <cstdio>
#include <string>
#include <vector>

#include "xorshift.hpp"

namespace {

// D_d with `edge` whole points along each axis.
template <int D> double nanosecondsPerMove(int edge, double spacing, double step, int sweeps) {
  using Point = std::array<double, D>;
  const double unit = spacing / std::sqrt(2), box = edge * unit;
  std::vector<Point> spheres;
  for (int index = 0; index < std::pow(edge, D); index++) {
    Point point;
    int sum = 0;
    for (int axis = 0, rest = index; axis < D; axis++, rest /= edge)
      point[axis] = rest % edge * unit, sum += rest % edge;
    if (sum % 2 == 0) spheres.push_back(point);
  }
  const auto squared = [box](const Point& a, const Point& b) {
    double sum = 0;
    for (int axis = 0; axis < D; axis++) {
      double gap = a[axis] - b[axis];
      if (gap > box / 2) gap -= box;
      else if (gap < -box / 2) gap += box;
      sum += gap * gap;
    }
    return sum;
  };
  std::vector<std::vector<size_t>> neighbors(spheres.size());
  for (size_t i = 0; i < spheres.size(); i++)
    for (const int shell : {2, 4})
      for (size_t j = 0; j < spheres.size(); j++)
        if (std::lround(squared(spheres[i], spheres[j]) / (unit * unit)) == shell) neighbors[i].push_back(j);

  Xorshift noise(1);
  long accepted = 0;
  const auto start = std::chrono::steady_clock::now();
  for (int sweep = 0; sweep < sweeps; sweep++)
    for (size_t i = 0; i < spheres.size(); i++) {
      Point trial = spheres[i];
      for (double& component : trial) component += step * (double(noise() >> 11) * 0x1p-52 - 1);
      if (std::ranges::any_of(neighbors[i], [&](size_t j) { return squared(trial, spheres[j]) < 1; })) continue;
      spheres[i] = trial, accepted++;
    }
  const double moves = double(sweeps) * double(spheres.size());
  if (accepted < 0.1 * moves) std::fputs("Few moves were accepted.\n", stderr);
  return std::chrono::duration<double, std::nano>(std::chrono::steady_clock::now() - start).count() / moves;
}

}  // namespace

int main(int, char** arguments) {
  std::printf("%f\n", std::string(arguments[1]) == "fcc" ? nanosecondsPerMove<3>(12, 1.10758, 0.08, 10000)
                                                         : nanosecondsPerMove<5>(6, 1.17245, 0.08, 1000));
}
