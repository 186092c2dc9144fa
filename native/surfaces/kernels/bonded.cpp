// Each lane has three successive bonds a, b and c, with the stretch of a, the bend between a and b, and the twist about
// b.
#include "surfaces/kernels/tuned.hpp"

namespace ergodic::ERGODIC_TARGET {

namespace {

struct Arrow {
  Wide along[3];

  ERGODIC_INLINE Wide times(const Arrow& other) const { return dot(along, other.along); }
  ERGODIC_INLINE Arrow operator*(Wide factor) const {
    return {{along[0] * factor, along[1] * factor, along[2] * factor}};
  }
  ERGODIC_INLINE Arrow operator+(const Arrow& b) const {
    return {{along[0] + b.along[0], along[1] + b.along[1], along[2] + b.along[2]}};
  }
  ERGODIC_INLINE Arrow cross(const Arrow& b) const {
    Arrow result;
    FOR_EACH(k, 3)
    result.along[k] = multiplyAdd(along[(k + 1) % 3], b.along[(k + 2) % 3], -along[(k + 2) % 3] * b.along[(k + 1) % 3]);
    return result;
  }
};

// θ/4 − π/8 has a tangent within ±0.42, where twenty terms of the series are enough.
ERGODIC_INLINE Wide arcCosine(Wide cosine) {
  constexpr double kEighthTangent = 0.41421356237309503, kHalfPi = 1.5707963267948966;
  const Wide below = (1 - cosine) * 0.5, above = (1 + cosine) * 0.5;
  const Wide rise = below * inverseRoot(below), run = multiplyAdd(above, inverseRoot(above), all<Wide>(1));
  const Wide tangent = (rise - run * kEighthTangent) * reciprocal(run + rise * kEighthTangent);
  const Wide square = tangent * tangent, fourth = square * square;
  Wide even{}, odd{};
  FOR_EACH(k, 10) {
    even = multiplyAdd(even, fourth, all<Wide>(4.0 / double(37 - 4 * k)));
    odd = multiplyAdd(odd, fourth, all<Wide>(-4.0 / double(39 - 4 * k)));
  }
  return multiplyAdd(multiplyAdd(odd, square, even), tangent, all<Wide>(kHalfPi));
}

}  // namespace

double bonded(const Cloud& points, const BondedTerms& given) {
  const Cloud cloud = points;
  const BondedTerms terms = given;
  const size_t stride = cloud.stride;
  Wide energy{};
  for (size_t first = 0; first + 1 < cloud.count; first += kWide) {
    Arrow bonds[3];
    FOR_EACH(k, 3) FOR_EACH(axis, 3) {
      const double* from = cloud.position + axis * stride + first + k;
      bonds[k].along[axis] = load<Wide>(from + 1) - load<Wide>(from);
    }
    const auto& [a, b, c] = bonds;
    const Arrow near = a.cross(b), far = b.cross(c);
    const Wide overA = inverseRoot(a.times(a)), overB = inverseRoot(b.times(b));
    const Wide overNear = inverseRoot(near.times(near)), overFar = inverseRoot(far.times(far));

    const Wide stretch = a.times(a) * overA - 1, tension = load<Wide>(terms.stretching + first) * stretch;
    const Wide cosine = a.times(b) * overA * overB, bend = arcCosine(cosine) - terms.restAngle;
    const Wide torque = load<Wide>(terms.bending + first) * bend;
    // The slope in the cosine over |a||b|, since sin θ is |a × b| over that.
    const Wide lever = -2 * torque * overNear, overlap = lever * a.times(b);

    const Wide twist = -near.times(far) * overNear * overFar;
    Wide cubic[4];
    FOR_EACH(power, 4) cubic[power] = load<Wide>(terms.twisting + power * stride + first);
    const Wide slope = cubic[1] + twist * (2 * cubic[2] + 3 * twist * cubic[3]), mixed = -slope * overNear * overFar;
    const Arrow byNear = far * mixed + near * (-slope * twist * overNear * overNear);
    const Arrow byFar = near * mixed + far * (-slope * twist * overFar * overFar);
    energy += tension * stretch + torque * bend + cubic[0] + twist * (cubic[1] + twist * (cubic[2] + twist * cubic[3]));

    const Arrow byBond[3] = {a * (2 * tension * overA - overlap * overA * overA) + b * lever + b.cross(byNear),
                             a * lever + b * (-overlap * overB * overB) + byNear.cross(a) + c.cross(byFar),
                             byFar.cross(b)};
    FOR_EACH(k, 4)
    FOR_EACH(axis, 3)
    store(terms.scratch + (3 * k + axis) * stride + first + k,
          (k > 0 ? byBond[(k + 2) % 3].along[axis] : Wide{}) - (k < 3 ? byBond[k % 3].along[axis] : Wide{}));
  }
  for (size_t at = 0; at < 3 * stride; at += kWide) {
    Wide sum = load<Wide>(cloud.gradient + at);
    FOR_EACH(k, 4) sum += load<Wide>(terms.scratch + 3 * k * stride + at);
    store(cloud.gradient + at, sum);
  }
  return foldLanes(energy);
}

}  // namespace ergodic::ERGODIC_TARGET
