#include "walkers/windows.hpp"

#include <limits>

namespace ergodic {

namespace {

// A rise of u that no random number can pay for.
constexpr float kWall = 1e4f;

}  // namespace

Windows::Windows(const Crowd& source, const Course& shared, size_t rows, const Arguments& arguments)
    : wide(source),
      wideCourse(shared),
      key(arguments.key()),
      levels(int32_t(arguments.whole("windowLevels", 1, uint64_t(shared.axes[0].bins)))),
      sweeps(arguments.whole("windowSweeps", 1, 1 << 20)),
      narrow(source.model, source.size(), key, 1),
      level(size_t(shared.axes[0].bins) * size_t(shared.axes[1].bins)),
      visits(narrow.ensembles.size() * size_t(levels)),
      peaks(level.size()) {
  Arguments::require(!source.model->isSmooth && source.size() % source.model->lanes == 0, "windowLevels");
  counts.resize(rows * level.size() * size_t(levels));
  course.axes[0] = shared.axes[0], course.axes[1] = shared.axes[1];
  course.table = level.data(), course.visits = visits.data(), course.conservesY = shared.axes[1].bins > 1;
  const int32_t bins = shared.axes[0].bins;
  for (int32_t cell = 0; cell < int32_t(peaks.size()); cell++) {
    float& peak = peaks[size_t(cell)] = tabulatedAt(shared, wide.ensembles[0], cell % bins, cell / bins);
    for (int32_t k = 1; k < levels; k++)
      peak = std::max(peak, tabulatedAt(shared, wide.ensembles[0], cell % bins + k, cell / bins));
  }
}

// Of the windows that hold the state, one is drawn in proportion to exp(u − peak).
double Windows::choose(uint32_t walker, uint64_t round) {
  const Point point = wide.point(walker, wideCourse);
  const int32_t bins = course.axes[0].bins, cell = cellOf(course, point), bin = cell % bins, row = cell / bins;
  const double sampled = tabulatedAt(wideCourse, wide.ensembles[walker], point);
  const auto shareOf = [&](int32_t first) { return portableExp(sampled - peaks[size_t(row * bins + first)]); };
  const int32_t lowest = std::max(bin - levels + 1, 0), highest = std::min(bin, bins - levels);
  double total = 0;
  for (int32_t first = lowest; first <= highest; first++) total += shareOf(first);
  double left = total * draw(key, kForResampling, round, walker, 0).word[0] * 0x1p-32;
  int32_t first = lowest;
  while (first < highest && (left -= shareOf(first)) > 0) first++;

  Ensemble& window = narrow.ensembles[walker] = wide.ensembles[walker];
  window.low[0] = first, window.high[0] = first + levels - 1, window.low[1] = window.high[1] = row;
  window.below[0] = window.below[1] = window.above[0] = window.above[1] = kWall;
  window.beta = window.fieldBeta = 0;
  window.tableOffset = 0, window.ledgerOffset = int32_t(walker) * levels - (row * bins + first);
  if (bin == int32_t(point.position[0]) && row == int32_t(point.position[1])) return total;
  // A state beyond the grid is in no window. It counts for nothing, and no move from it can be accepted.
  window.beta = std::numeric_limits<double>::quiet_NaN();
  return 0;
}

double Windows::visit(std::span<const uint32_t> rowOf, uint64_t round) {
  std::vector<double> weights;
  for (uint32_t walker = 0; walker < wide.size(); walker++) {
    narrow.copy(walker, wide, walker);
    weights.push_back(choose(walker, round));
  }
  std::ranges::fill(visits, 0);
  narrow.sweep(course, round * sweeps, sweeps);
  for (uint32_t walker = 0; walker < wide.size(); walker++) {
    const Ensemble& window = narrow.ensembles[walker];
    const size_t first = rowOf[walker] * level.size() + size_t(window.low[1] * course.axes[0].bins + window.low[0]);
    for (size_t k = 0; k < size_t(levels); k++)
      counts[first * size_t(levels) + k] += weights[walker] * visits[walker * size_t(levels) + k];
  }
  return narrow.workPerSweep() * double(sweeps);
}

}  // namespace ergodic
