// A tile of cases gives its margins, and then its share of the gradient while it is still in the cache.
#include "surfaces/kernels/tuned.hpp"

namespace ergodic::ERGODIC_TARGET {

double logistic(const Regression& given, const double* x, double* gradient, bool wantsEnergy) {
  constexpr size_t kVectors = kCasesPerTile / kWide;
  const Regression data = given;
  for (size_t k = 0; k < data.dimension; k++) store(data.scratch + k * kWide, Wide{});
  Wide losses{};
  LogarithmSum logarithms;
  size_t first = 0;
  for (; first < data.cases; first += kCasesPerTile) {
    const double* tile = data.tiles + first * data.dimension;
    Wide margins[kVectors] = {}, misses[kVectors], product = all<Wide>(1);
    for (size_t k = 0; k < data.dimension; k++) FOR_EACH(v, kVectors)
    margins[v] = multiplyAdd(load<Wide>(tile + k * kCasesPerTile + v * kWide), all<Wide>(x[k]), margins[v]);
    // ln(1 + exp(−m)) = max(−m, 0) + ln(1 + exp(−|m|))
    FOR_EACH(v, kVectors) {
      const Wide lower = margins[v] < 0 ? margins[v] : -margins[v];
      const Wide odds = exponential(lower < -80 ? all<Wide>(-80) : lower);
      misses[v] = (margins[v] < 0 ? all<Wide>(1) : odds) * reciprocal(1 + odds);
      losses -= margins[v] < 0 ? margins[v] : Wide{};
      product *= 1 + odds;
    }
    if (wantsEnergy) logarithms.add(product);
    for (size_t k = 0; k < data.dimension; k++) {
      Wide sum = load<Wide>(data.scratch + k * kWide);
      FOR_EACH(v, kVectors) sum = multiplyAdd(load<Wide>(tile + k * kCasesPerTile + v * kWide), misses[v], sum);
      store(data.scratch + k * kWide, sum);
    }
  }
  for (size_t k = 0; k < data.dimension; k++) gradient[k] -= foldLanes(load<Wide>(data.scratch + k * kWide));
  return wantsEnergy ? foldLanes(losses) + logarithms.total() - double(first - data.cases) * kLn2 : 0;
}

}  // namespace ergodic::ERGODIC_TARGET
