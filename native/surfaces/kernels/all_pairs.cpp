// Four points at a time meet all those after them, a vector at a time.
#include "surfaces/kernels/tuned.hpp"

namespace ergodic::ERGODIC_TARGET {

namespace {

constexpr size_t kRows = 4;

template <PairLaw Law, size_t Axes, bool WantsEnergy> class Pairs {
public:
  ERGODIC_INLINE Pairs(const Cloud& points, const PairTerm& pairs) : cloud(points), term(pairs) {}

  ERGODIC_INLINE double sum() {
    for (size_t first = 0; first + 1 < cloud.count; first += kRows) {
      FOR_EACH(row, kRows) FOR_EACH(axis, Axes) {
        own[row][axis] = all<Wide>(cloud.position[axis * cloud.stride + first + row]);
        pushes[row][axis] = Wide{};
      }
      size_t other = first / kWide * kWide;
      meet<true>(first, other);
      for (other += kWide; other + kWide <= cloud.count; other += kWide) meet<false>(first, other);
      if (other < cloud.count) meet<true>(first, other);
      FOR_EACH(axis, Axes) {
        Wide rows[kRows];
        FOR_EACH(row, kRows) rows[row] = pushes[row][axis];
        transposeQuads(rows);
        const Wide quads = (rows[0] + rows[1]) + (rows[2] + rows[3]);
        double* to = cloud.gradient + axis * cloud.stride + first;
        store(to, load<Quad<double>>(to) - sumOfQuads(reinterpret_cast<const double*>(&quads)));
      }
    }
    if constexpr (!WantsEnergy) return 0;
    return Law == PairLaw::Logarithmic ? -logarithms.total() / 2 : foldLanes(energy);
  }

private:
  // At an edge, some lanes hold a point that comes earlier, or none.
  template <bool IsEdge> ERGODIC_INLINE void meet(size_t first, size_t other) {
    static constexpr double kSteps[] = {0, 1, 2, 3, 4, 5, 6, 7};
    const Wide numbers = load<Wide>(kSteps) + double(other);
    Wide position[Axes], gradient[Axes], product = all<Wide>(1);
    FOR_EACH(axis, Axes) {
      position[axis] = load<Wide>(cloud.position + axis * cloud.stride + other);
      gradient[axis] = load<Wide>(cloud.gradient + axis * cloud.stride + other);
    }
    FOR_EACH(row, kRows) {
      Wide gap[Axes], squared;
      FOR_EACH(axis, Axes) {
        gap[axis] = own[row][axis] - position[axis];
        squared = axis == 0 ? gap[0] * gap[0] : multiplyAdd(gap[axis], gap[axis], squared);
      }
      const auto counts = (numbers > double(first + row)) & (numbers < double(cloud.count));
      if constexpr (IsEdge) squared = counts ? squared : all<Wide>(1);
      Wide value, push = pushAt(squared, (first + row) * cloud.stride + other, value);
      if constexpr (IsEdge) push = counts ? push : Wide{}, value = counts ? value : Wide{};
      if constexpr (WantsEnergy) product *= squared, energy += value;
      FOR_EACH(axis, Axes) {
        pushes[row][axis] = multiplyAdd(push, gap[axis], pushes[row][axis]);
        gradient[axis] = multiplyAdd(push, gap[axis], gradient[axis]);
      }
    }
    if constexpr (WantsEnergy && Law == PairLaw::Logarithmic) logarithms.add(product);
    FOR_EACH(axis, Axes) store(cloud.gradient + axis * cloud.stride + other, gradient[axis]);
  }

  // −W′(r)/r, and W(r) unless that is a logarithm.
  ERGODIC_INLINE Wide pushAt(Wide squared, [[maybe_unused]] size_t pair, Wide& value) const {
    if constexpr (Law == PairLaw::Logarithmic) {
      value = Wide{};
      return reciprocal(squared);
    } else if constexpr (Law == PairLaw::Inverse) {
      value = inverseRoot(squared);
      return value * value * value;
    } else if constexpr (Law == PairLaw::Power) {
      const Wide power = logarithm(squared) * (-term.exponent / 2);
      value = exponential(power > 700 ? all<Wide>(700) : power < -700 ? all<Wide>(-700) : power);
      return value * term.exponent * reciprocal(squared);
    } else {
      const Wide inverse = reciprocal(squared), sixth = inverse * inverse * inverse;
      const Wide repelling = load<Wide>(term.repulsion + pair) * sixth,
                 net = repelling - load<Wide>(term.attraction + pair);
      value = net * sixth;
      return (net + repelling) * sixth * (inverse * 6);
    }
  }

  const Cloud cloud;
  const PairTerm term;
  Wide own[kRows][Axes], pushes[kRows][Axes], energy{};
  LogarithmSum logarithms;
};

template <PairLaw Law, size_t Axes> double withAxes(const Cloud& cloud, const PairTerm& term, bool wantsEnergy) {
  return wantsEnergy ? Pairs<Law, Axes, true>(cloud, term).sum() : Pairs<Law, Axes, false>(cloud, term).sum();
}

template <PairLaw Law> double withLaw(const Cloud& cloud, const PairTerm& term, bool wantsEnergy) {
  if (cloud.dimension == 1) return withAxes<Law, 1>(cloud, term, wantsEnergy);
  if (cloud.dimension == 2) return withAxes<Law, 2>(cloud, term, wantsEnergy);
  if (cloud.dimension == 3) return withAxes<Law, 3>(cloud, term, wantsEnergy);
  return Pairs<Law, kMostDimensions, true>(cloud, term).sum();
}

}  // namespace

double allPairs(const Cloud& cloud, const PairTerm& term, bool wantsEnergy) {
  if (term.law == PairLaw::Logarithmic) return withLaw<PairLaw::Logarithmic>(cloud, term, wantsEnergy);
  if (term.law == PairLaw::Inverse) return withLaw<PairLaw::Inverse>(cloud, term, wantsEnergy);
  if (term.law == PairLaw::Power) return withLaw<PairLaw::Power>(cloud, term, wantsEnergy);
  return withAxes<PairLaw::LennardJones, 3>(cloud, term, wantsEnergy);
}

const SurfaceKernels surfaceKernels{allPairs, bonded, logistic};

}  // namespace ergodic::ERGODIC_TARGET
