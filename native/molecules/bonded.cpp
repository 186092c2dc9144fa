#include "molecules/bonded.hpp"

#include "molecules/dihedral.hpp"
#include "shared/portable_math.h"

namespace ergodic::molecules {

namespace {

// Each function below adds one term's forces and returns its energy.
struct Terms {
  void push(const uint32_t* ids, const Vector3& onSecond) const {
    forces[ids[0]] = forces[ids[0]] - onSecond;
    forces[ids[1]] = forces[ids[1]] + onSecond;
  }

  double spring(const uint32_t* ids, const double* own) const {
    const Vector3 bond = positions[ids[1]] - positions[ids[0]];
    const double length = bond.length(), excess = length - own[1];
    push(ids, bond * (-2 * own[0] * excess / length));
    return own[0] * excess * excess;
  }

  double angle(const uint32_t* ids, const double* own) const {
    const Vector3 a = positions[ids[0]] - positions[ids[1]], b = positions[ids[2]] - positions[ids[1]];
    const double aSquared = a.dot(a), bSquared = b.dot(b), inverse = 1 / std::sqrt(aSquared * bSquared);
    const double cosine = std::clamp(a.dot(b) * inverse, -1.0, 1.0), excess = std::acos(cosine) - own[1];
    const double scale = 2 * own[0] * excess * inverse / std::sqrt(std::max(1 - cosine * cosine, 1e-16));
    const Vector3 onA = (b - a * (cosine * inverse * bSquared)) * scale,
                  onB = (a - b * (cosine * inverse * aSquared)) * scale;
    forces[ids[0]] = forces[ids[0]] + onA;
    forces[ids[1]] = forces[ids[1]] - onA - onB;
    forces[ids[2]] = forces[ids[2]] + onB;
    return own[0] * excess * excess;
  }

  double torsion(const uint32_t* ids, const double* series, size_t highest) const {
    const Dihedral dihedral(positions, ids);
    double energy = series[0], slope = 0;
    Phase multiple{1, 0};
    for (size_t n = 1; n <= highest; n++) {
      multiple = {multiple.cosine * dihedral.cosine - multiple.sine * dihedral.sine,
                  multiple.cosine * dihedral.sine + multiple.sine * dihedral.cosine};
      energy += series[2 * n - 1] * multiple.cosine + series[2 * n] * multiple.sine;
      slope += double(n) * (series[2 * n] * multiple.cosine - series[2 * n - 1] * multiple.sine);
    }
    dihedral.addForces(slope, forces);
    return energy;
  }

  double improper(const uint32_t* ids, const double* own) const {
    const Dihedral dihedral(positions, ids);
    const double excess = std::remainder(dihedral.angle() - own[1], 2 * PI);
    dihedral.addForces(2 * own[0] * excess, forces);
    return own[0] * excess * excess;
  }

  double cmap(const uint32_t* ids, const double* map, double steps) const {
    const Dihedral phi(positions, ids), psi(positions, ids + 1);
    const double rate = steps / (2 * PI), u = (phi.angle() + PI) * rate, v = (psi.angle() + PI) * rate;
    if (!std::isfinite(u + v)) return NAN;
    const double row = std::min(std::floor(u), steps - 1), column = std::min(std::floor(v), steps - 1);
    const double *patch = map + 16 * size_t(row * steps + column), s = u - row, t = v - column;
    double energy = 0, alongPhi = 0, alongPsi = 0;
    for (int power = 3; power >= 0; power--) {
      const double* c = patch + 4 * power;
      alongPhi = alongPhi * s + energy;
      energy = energy * s + (c[0] + t * (c[1] + t * (c[2] + t * c[3])));
      alongPsi = alongPsi * s + (c[1] + t * (2 * c[2] + 3 * t * c[3]));
    }
    phi.addForces(alongPhi * rate, forces), psi.addForces(alongPsi * rate, forces);
    return energy;
  }

  // Returns the Lennard-Jones part.
  double pair(const uint32_t* ids, const double* own, bool isDistanceDependent, double& coulombTotal) const {
    const Vector3 gap = positions[ids[1]] - positions[ids[0]];
    const double inverse2 = 1 / gap.dot(gap), inverse6 = inverse2 * inverse2 * inverse2;
    const double coulomb = own[2] * (isDistanceDependent ? inverse2 : std::sqrt(inverse2));
    push(ids, gap * (((12 * own[0] * inverse6 - 6 * own[1]) * inverse6 + (isDistanceDependent ? 2 : 1) * coulomb) *
                     inverse2));
    coulombTotal += coulomb;
    return (own[0] * inverse6 - own[1]) * inverse6;
  }

  const Vector3* positions;
  Vector3* forces;
};

}  // namespace

// Terms that follow each other share atoms, whose forces would wait for each other. So they are dealt across batches.
template <class Source, class Constants> Bonded::Batches::Batches(const Source& list, Constants constantsOf) {
  const size_t count = list.ids.size() / Source::kAtoms, batches = (count + kBatchTerms - 1) / kBatchTerms;
  ids.resize(batches * kBatchTerms * Source::kAtoms);
  for (size_t batch = 0; batch < batches; batch++) {
    const size_t first = constants.size();
    for (size_t lane = 0; lane < kBatchTerms; lane++) {
      const size_t wanted = batch + lane * batches, term = std::min(wanted, count - 1);
      for (size_t k = 0; k < Source::kAtoms; k++)
        ids[(batch * Source::kAtoms + k) * kBatchTerms + lane] = list.ids[term * Source::kAtoms + k];
      const std::vector<double> own = constantsOf(&list.constants[term * Source::kConstants]);
      constants.resize(std::max(constants.size(), first + kBatchTerms * own.size()));
      for (size_t k = 0; k < own.size() && wanted < count; k++) constants[first + kBatchTerms * k + lane] = own[k];
    }
    widths.push_back(uint32_t((constants.size() - first) / kBatchTerms));
  }
}

Bonded::Bonded(const Toolkit& toolkit, const Arguments& arguments, const std::string& prefix, size_t atomCount)
    : bonds(arguments, prefix + "bond", atomCount),
      ureyBradleys(arguments, prefix + "ureyBradley", atomCount),
      angles(arguments, prefix + "angle", atomCount),
      impropers(arguments, prefix + "improper", atomCount),
      torsions(arguments, prefix + "torsion", atomCount),
      cmaps(arguments, prefix + "cmap", atomCount),
      pairs14(arguments, prefix + "pair", atomCount),
      series(arguments.numbers(prefix + "series")),
      maps(arguments.numbers(prefix + "maps")),
      isDistanceDependent(arguments.text(prefix + "medium") == "distance-dependent") {
  const double strays = torsions.sum([this](auto, const double* own) {
    return !(own[0] >= 0 && own[1] >= 0 && own[0] + 2 * own[1] < double(series.size()));
  }) + cmaps.sum([this](auto, const double* own) {
    return !(own[0] >= 0 && own[1] >= 1 && own[0] + 16 * own[1] * own[1] <= double(maps.size()));
  });
  Arguments::require(strays == 0, prefix + "series");
  if (toolkit.instructionSet == InstructionSet::Plain) return;
  const auto ofSpring = [](const double* own) { return std::vector(own, own + 2); };
  const auto ofAngle = [](const double* own) { return std::vector{own[0], std::cos(own[1]), std::sin(own[1])}; };
  const auto ofTorsion = [this](const double* own) {
    return std::vector(series.data() + size_t(own[0]), series.data() + size_t(own[0] + 2 * own[1] + 1));
  };
  const auto ofPair = [](const double* own) { return std::vector(own, own + 3); };
  tuned.emplace(Tuned{ERGODIC_TUNED(toolkit.instructionSet, molecularKernels).bonded,
                      {bonds, ofSpring},
                      {ureyBradleys, ofSpring},
                      {angles, ofAngle},
                      {torsions, ofTorsion},
                      {pairs14, ofPair},
                      {},
                      {}});
}

void Bonded::addTuned(AtomsById& atoms, Parts& parts) {
  // NOLINTNEXTLINE(bugprone-unchecked-optional-access): only called with it.
  auto& [kernels, ofBonds, ofUreyBradleys, ofAngles, ofTorsions, ofPairs, positions, forces] = *tuned;
  positions.resize(atoms.positions.size());
  forces.assign(positions.size(), {});
  for (size_t id = 0; id < positions.size(); id++)
    positions[id] = {atoms.positions[id][0], atoms.positions[id][1], atoms.positions[id][2], 0};
  const BondedAtoms rows{reinterpret_cast<double*>(positions.data()), reinterpret_cast<double*>(forces.data())};
  parts[kBondPart] = kernels.springs(rows, ofBonds.view());
  parts[kUreyBradleyPart] = kernels.springs(rows, ofUreyBradleys.view());
  parts[kAnglePart] = kernels.angles(rows, ofAngles.view());
  parts[kTorsionPart] = kernels.torsions(rows, ofTorsions.view());
  const FreeEnergies ends = kernels.scaledPairs(rows, ofPairs.view(), isDistanceDependent);
  parts[kLennardJones14Part] = ends.lennardJones, parts[kCoulomb14Part] = ends.coulomb;
  for (size_t id = 0; id < positions.size(); id++)
    for (size_t axis = 0; axis < 3; axis++) atoms.forces[id][axis] += forces[id][axis];
}

void Bonded::addForces(AtomsById& atoms, Parts& parts) {
  const Terms terms{atoms.positions.data(), atoms.forces.data()};
  parts[kImproperPart] = impropers.sum([&](auto ids, auto own) { return terms.improper(ids, own); });
  parts[kCmapPart] = cmaps.sum([&](auto ids, auto own) { return terms.cmap(ids, &maps[size_t(own[0])], own[1]); });
  if (tuned) return addTuned(atoms, parts);
  const auto spring = [&](auto ids, auto own) { return terms.spring(ids, own); };
  parts[kBondPart] = bonds.sum(spring);
  parts[kUreyBradleyPart] = ureyBradleys.sum(spring);
  parts[kAnglePart] = angles.sum([&](auto ids, auto own) { return terms.angle(ids, own); });
  parts[kTorsionPart] =
      torsions.sum([&](auto ids, auto own) { return terms.torsion(ids, &series[size_t(own[0])], size_t(own[1])); });
  double coulomb = 0;
  parts[kLennardJones14Part] =
      pairs14.sum([&](auto ids, auto own) { return terms.pair(ids, own, isDistanceDependent, coulomb); });
  parts[kCoulomb14Part] = coulomb;
}

}  // namespace ergodic::molecules
