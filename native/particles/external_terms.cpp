// The terms that act on each atom by itself. They need no lists, and write to a domain's own slots.
#include <algorithm>
#include <numeric>

#include "particles/term.hpp"

namespace ergodic::particles {

namespace {

template <class Real, class ForceAt> void writeOwnSlots(const Output& output, const Domain& domain, ForceAt forceAt) {
  Real* values = static_cast<Real*>(output.values);
  if (!output.adds) std::fill_n(values, 12 * domain.slots.size(), Real{0});
  for (size_t first = domain.firstPlace(); first < domain.endPlace(); first += kClusterAtoms, values += 12)
    for (int axis = 0; axis < 3; axis++)
      for (size_t k = 0; k < kClusterAtoms; k++) values[4 * axis + k] += Real(output.weight * forceAt(first + k, axis));
}

template <class ForceAt> void writeForces(const Evaluation& evaluation, const Domain& domain, ForceAt forceAt) {
  const Output output = evaluation.output(domain);
  if (output.sums != nullptr) *output.sums = {};
  if (evaluation.neighborhood.toolkit.isDouble) writeOwnSlots<double>(output, domain, forceAt);
  else writeOwnSlots<float>(output, domain, forceAt);
}

// Σ k |r − site|²/2 in a fixed cell. The net force is taken off in proportion to the masses, so the
// centre of mass stays where it is. Its virial is left out.
class Springs : public Term {
public:
  Springs(const Arguments& arguments, const std::string& prefix)
      : sites(arguments.numbers(prefix + "sites")), constants(arguments.numbers(prefix + "constants")) {}

  ListRanges ranges() const override { return {0, 0}; }

  void evaluate(const Evaluation& evaluation) override {
    const Neighborhood& neighborhood = evaluation.neighborhood;
    const AtomView atoms = neighborhood.atoms.view();
    if (build != neighborhood.builds) sortLike(neighborhood);
    const double* const k = stiffness.data();
    const double* const anchor[3] = {anchors[0].data(), anchors[1].data(), anchors[2].data()};
    const auto stretch = [=](size_t place, int axis) { return atoms.position[axis][place] - anchor[axis][place]; };
    // In four sums, which the processor can do side by side.
    const auto sumOver = [](const Domain& domain, auto value) {
      double sums[4] = {};
      for (size_t first = domain.firstPlace(); first < domain.endPlace(); first += 4)
        for (size_t lane = 0; lane < 4; lane++) sums[lane] += value(first + lane);
      return (sums[0] + sums[1]) + (sums[2] + sums[3]);
    };

    Vector3 perMass{};
    if (hasNetForce) {
      std::vector<Vector3> parts(neighborhood.domains.size());
      neighborhood.forDomains(2e-9, [&](const Domain& domain) {
        for (int axis = 0; axis < 3; axis++)
          parts[neighborhood.indexOf(domain)][axis] =
              sumOver(domain, [&](size_t place) { return k[place] * stretch(place, axis); });
      });
      perMass = std::accumulate(parts.begin(), parts.end(), Vector3{}) * (1 / totalMass);
    }
    neighborhood.forDomains(4e-9, [&](const Domain& domain) {
      writeForces(evaluation, domain, [=](size_t place, int axis) {
        return perMass[axis] * atoms.mass[place] - k[place] * stretch(place, axis);
      });
      for (int axis = 0; evaluation.sums != nullptr && axis < 3; axis++)
        evaluation.output(domain).sums->energy +=
            sumOver(domain, [&](size_t place) { return k[place] * stretch(place, axis) * stretch(place, axis); }) / 2;
    });
  }

private:
  // Sites go along with the images that atoms have been wrapped by.
  void sortLike(const Neighborhood& neighborhood) {
    const Atoms& atoms = neighborhood.atoms;
    const Composition& composition = atoms.composition;
    Arguments::require(constants.size() == composition.count() && sites.size() == 3 * constants.size(), "sites");
    std::fill_n(stiffness.fit(atoms.places), atoms.places, 0.0);
    for (auto& column : anchors) std::fill_n(column.fit(atoms.places), atoms.places, 0.0);
    atoms.forEach([&](size_t place, uint32_t id) {
      const Vector3 wrapped = atoms.cell.combine(atoms.imageOf[id]);
      for (size_t axis = 0; axis < 3; axis++) anchors[axis][place] = sites[size_t{3} * id + axis] - wrapped[axis];
      stiffness[place] = constants[id];
    });
    for (uint32_t id = 0; build == 0 && id < composition.count(); id++) {
      totalMass += composition.massOf(id);
      hasNetForce |= constants[id] / composition.massOf(id) != constants[0] / composition.massOf(0);
    }
    build = neighborhood.builds;
  }

  const std::vector<double>&sites, &constants;
  // By place.
  Columns anchors;
  Buffer<double> stiffness;
  uint64_t build = 0;
  double totalMass = 0;
  // With one frequency for all, the springs pull on the centre of mass only if it has moved.
  bool hasNetForce = false;
};

class DensityWave : public Term {
public:
  explicit DensityWave(WaveBias wanted) : bias(wanted) {}

  ListRanges ranges() const override { return {0, 0}; }
  double reading(double) const override { return amplitude; }

  void evaluate(const Evaluation& evaluation) override {
    const Neighborhood& neighborhood = evaluation.neighborhood;
    // Without stiffness it only measures.
    if (bias.stiffness == 0 && evaluation.sums == nullptr && evaluation.adds) return;
    const AtomView atoms = neighborhood.atoms.view();
    Vector3 vector;
    waveVectorOf(bias, neighborhood.atoms.cell.box(), vector.data());
    double *const cosine = cosines.fit(neighborhood.atoms.places), *const sine = sines.fit(neighborhood.atoms.places);
    std::vector<Phase> parts(neighborhood.domains.size());
    neighborhood.forDomains(5e-9, [&](const Domain& domain) {
      parts[neighborhood.indexOf(domain)] = neighborhood.toolkit.kernels.motion.wave(
          atoms, domain.firstPlace(), domain.endPlace(), vector.data(), cosine, sine);
    });
    Phase total{};
    for (const Phase& part : parts) total = {total.cosine + part.cosine, total.sine + part.sine};
    const double count = double(neighborhood.atoms.composition.count());
    const Phase pull = wavePull(bias, total, count);
    neighborhood.forDomains(3e-9, [&](const Domain& domain) {
      writeForces(evaluation, domain, [=](size_t place, int axis) {
        return vector[axis] * (pull.cosine * cosine[place] + pull.sine * sine[place]);
      });
    });
    amplitude = waveAmplitude(total, count);
    if (evaluation.sums != nullptr) evaluation.sums->energy = waveEnergy(bias, amplitude);
  }

private:
  const WaveBias bias;
  Buffer<double> cosines, sines;
  double amplitude = 0;
};

}  // namespace

std::unique_ptr<Term> makeSprings(const Arguments& arguments, const std::string& prefix) {
  return std::make_unique<Springs>(arguments, prefix);
}

std::unique_ptr<Term> makeDensityWave(WaveBias bias) { return std::make_unique<DensityWave>(bias); }

}  // namespace ergodic::particles
