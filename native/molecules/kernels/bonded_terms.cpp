// The terms that name their atoms, one to a lane. molecules/bonded.cpp has their plain twins.
#include "molecules/kernels/tuned.hpp"

namespace ergodic::ERGODIC_TARGET::molecular {

namespace {

using Vector = Reals<double>;

struct Triple {
  Vector of[3];

  ERGODIC_INLINE Triple operator+(const Triple& b) const { return {of[0] + b.of[0], of[1] + b.of[1], of[2] + b.of[2]}; }
  ERGODIC_INLINE Triple operator-(const Triple& b) const { return {of[0] - b.of[0], of[1] - b.of[1], of[2] - b.of[2]}; }
  ERGODIC_INLINE Triple operator-() const { return {-of[0], -of[1], -of[2]}; }
  ERGODIC_INLINE Triple operator*(Vector factor) const { return {of[0] * factor, of[1] * factor, of[2] * factor}; }
  ERGODIC_INLINE Vector operator*(const Triple& b) const { return dot(of, b.of); }

  ERGODIC_INLINE Triple cross(const Triple& b) const {
    return {multiplyAdd(of[1], b.of[2], -of[2] * b.of[1]), multiplyAdd(of[2], b.of[0], -of[0] * b.of[2]),
            multiplyAdd(of[0], b.of[1], -of[1] * b.of[0])};
  }
};

// A vector of a batch's terms.
struct Lanes {
  ERGODIC_INLINE Triple at(int atom) const {
    Vector columns[4];
    loadRows(atoms.positions, ids + kBatchTerms * atom, columns);
    return {columns[0], columns[1], columns[2]};
  }

  ERGODIC_INLINE void push(int atom, const Triple& force) const {
    addToRows(atoms.forces, ids + kBatchTerms * atom, force.of);
  }
  ERGODIC_INLINE Vector constant(size_t index) const { return load<Vector>(constants + kBatchTerms * index); }

  const BondedAtoms& atoms;
  const uint32_t* ids;
  const double* constants;
};

template <int Atoms, class Energy>
ERGODIC_INLINE double sumOver(const BondedAtoms atoms, const TermBatches terms, Energy energy) {
  Vector total{};
  const double* constants = terms.constants;
  for (size_t batch = 0; batch < terms.count; constants += kBatchTerms * terms.widths[batch++])
    for (size_t lane = 0; lane < kBatchTerms; lane += kLanes<double>)
      total +=
          energy(Lanes{atoms, terms.ids + kBatchTerms * Atoms * batch + lane, constants + lane}, terms.widths[batch]);
  return foldLanes(total);
}

// The angle of a point on the unit circle. Three halvings leave a tangent below 0.42, whose series is short.
ERGODIC_INLINE Vector angleAt(Vector cosine, Vector sine) {
  Vector x = cosine + 1;
  ERGODIC_UNROLL
  for (int halving = 0; halving < 2; halving++) {
    const Vector squared = multiplyAdd(x, x, multiplyAdd(sine, sine, all<Vector>(1e-30)));
    x = multiplyAdd(squared, inverseRoot(squared), x);
  }
  const Vector tangent = sine * reciprocal(x), square = tangent * tangent, fourth = square * square;
  Vector even{}, odd{};
  ERGODIC_UNROLL
  for (int power = 25; power > 0; power -= 4) {
    even = multiplyAdd(even, fourth, all<Vector>(8.0 / power));
    odd = multiplyAdd(odd, fourth, all<Vector>(8.0 / (power + 2)));
  }
  return multiplyAdd(odd, -square, even) * tangent;
}

}  // namespace

double springs(const BondedAtoms& atoms, const TermBatches& terms) {
  return sumOver<2>(atoms, terms, [](const Lanes& own, size_t) __attribute__((always_inline)) {
    const Triple bond = own.at(1) - own.at(0);
    const Vector squared = bond * bond, inverse = inverseRoot(squared);
    const Vector excess = multiplyAdd(squared, inverse, -own.constant(1)), slope = own.constant(0) * excess;
    const Triple force = bond * (2 * slope * inverse);
    own.push(0, force), own.push(1, -force);
    return slope * excess;
  });
}

double angles(const BondedAtoms& atoms, const TermBatches& terms) {
  return sumOver<3>(atoms, terms, [](const Lanes& own, size_t) __attribute__((always_inline)) {
    const Triple middle = own.at(1), a = own.at(0) - middle, b = own.at(2) - middle, normal = a.cross(b);
    const Vector aSquared = a * a, bSquared = b * b, inverse = inverseRoot(aSquared * bSquared);
    const Vector areaSquared = normal * normal + 1e-24, inverseArea = inverseRoot(areaSquared);
    const Vector cosine = (a * b) * inverse, sine = areaSquared * inverseArea * inverse;
    const Vector excess = angleAt(multiplyAdd(cosine, own.constant(1), sine * own.constant(2)),
                                  multiplyAdd(sine, own.constant(1), -cosine * own.constant(2)));
    const Vector slope = own.constant(0) * excess, scale = 2 * slope * inverseArea * inverse * inverse;
    const Triple onA = normal.cross(a) * (scale * bSquared), onB = b.cross(normal) * (scale * aSquared);
    own.push(0, onA), own.push(1, -(onA + onB)), own.push(2, onB);
    return slope * excess;
  });
}

double torsions(const BondedAtoms& atoms, const TermBatches& terms) {
  return sumOver<4>(atoms, terms, [](const Lanes& own, size_t width) __attribute__((always_inline)) {
    const Triple second = own.at(1), third = own.at(2);
    const Triple first = second - own.at(0), axis = third - second, last = own.at(3) - third;
    const Triple near = first.cross(axis), far = axis.cross(last);
    const Vector nearSquared = near * near + 1e-24, farSquared = far * far + 1e-24, axisSquared = axis * axis;
    const Vector inverseAxis = inverseRoot(axisSquared), inverseNorms = inverseRoot(nearSquared * farSquared);
    const Vector cosine = (near * far) * inverseNorms, lengthShare = axisSquared * inverseAxis * inverseNorms;
    const Vector sine = (first * far) * lengthShare;
    Vector energy = own.constant(0), slope{}, cosineOfN = all<Vector>(1), sineOfN{};
    for (size_t n = 1; 2 * n < width; n++) {
      const Vector next = multiplyAdd(cosineOfN, cosine, -sineOfN * sine), a = own.constant(2 * n - 1),
                   b = own.constant(2 * n);
      sineOfN = multiplyAdd(cosineOfN, sine, sineOfN * cosine), cosineOfN = next;
      energy = multiplyAdd(a, cosineOfN, multiplyAdd(b, sineOfN, energy));
      slope = multiplyAdd(all<Vector>(double(n)), multiplyAdd(b, cosineOfN, -a * sineOfN), slope);
    }
    const Vector scale = slope * lengthShare * inverseNorms, perAxis = inverseAxis * inverseAxis;
    const Triple onFirst = near * (scale * farSquared), onLast = far * (-scale * nearSquared);
    const Triple lever = onFirst * ((first * axis) * perAxis) - onLast * ((last * axis) * perAxis);
    own.push(0, onFirst), own.push(1, -(onFirst + lever)), own.push(2, lever - onLast), own.push(3, onLast);
    return energy;
  });
}

FreeEnergies scaledPairs(const BondedAtoms& atoms, const TermBatches& terms, bool isDistanceDependent) {
  Vector coulombs{};
  const double lennardJones = sumOver<2>(atoms, terms, [&](const Lanes& own, size_t) __attribute__((always_inline)) {
    const Triple gap = own.at(0) - own.at(1);
    const Vector inverse = inverseRoot(gap * gap), inverse2 = inverse * inverse,
                 inverse6 = inverse2 * inverse2 * inverse2;
    const Vector repulsion = own.constant(0) * inverse6 * inverse6, attraction = own.constant(1) * inverse6;
    const Vector coulomb = own.constant(2) * (isDistanceDependent ? inverse2 : inverse);
    const Triple force =
        gap * ((12 * repulsion - 6 * attraction + (isDistanceDependent ? 2.0 : 1.0) * coulomb) * inverse2);
    own.push(0, force), own.push(1, -force);
    coulombs += coulomb;
    return repulsion - attraction;
  });
  return {lennardJones, foldLanes(coulombs), 0};
}

}  // namespace ergodic::ERGODIC_TARGET::molecular
