// The embedded-atom method: E = Σ_i F(ρ_i) + Σ_{i<j} φ(r), with ρ_i = Σ_j ρ(r).
#include <algorithm>
#include <atomic>

#include "particles/term.hpp"

namespace ergodic::particles {

namespace {

class Eam : public Term {
public:
  Eam(const Toolkit& toolkit, const Arguments& arguments, const std::string& prefix, int kinds)
      : embedding(arguments.numbers(prefix + "embeddingRows")),
        embeddingIntervals(embedding.size() / 4 / size_t(kinds)),
        inverseDensityStep(1 / arguments.number(prefix + "densityStep")),
        isOverRoot(arguments.flag(prefix + "embedsRoot")),
        rows(toolkit.tableOf(arguments.numbers(prefix + "rows"))),
        table{rows.data(), kinds, uint32_t(arguments.numbers(prefix + "rows").size() / 8 / size_t(kinds * kinds)),
              1 / arguments.number(prefix + "distanceStep"), arguments.number(prefix + "cutoff")} {
    Arguments::require(embeddingIntervals > 0 && table.intervals > 0 && inverseDensityStep > 0 && table.inverseStep > 0,
                       prefix + "rows");
  }

  ListRanges ranges() const override { return {table.cutoff, 0}; }
  bool hasExtrapolated() const override { return extrapolated; }
  void forgetExtrapolation() override { extrapolated = false; }

  void evaluate(const Evaluation& evaluation) override {
    const Neighborhood& neighborhood = evaluation.neighborhood;
    const ForceKernels& kernels = neighborhood.toolkit.forces;
    const size_t slotBytes = kClusterAtoms * neighborhood.toolkit.realBytes();
    slotDensities.fit(slotBytes * neighborhood.slotCount);
    double* const values = slopes.fit(neighborhood.atoms.places);
    embeddingEnergies.resize(neighborhood.domains.size());

    neighborhood.forDomains(4e-8, [&](const Domain& domain) {
      kernels.eamDensities(evaluation.view(domain), table,
                           {slotDensities.data() + slotBytes * domain.firstSlot, 1, false, nullptr});
    });
    neighborhood.forDomains(5e-9, [&](const Domain& domain) {
      neighborhood.collect(domain, slotDensities.data(), 1, &values);
      embeddingEnergies[neighborhood.indexOf(domain)] = embed(neighborhood.atoms, domain, evaluation.sums != nullptr);
    });
    neighborhood.forDomains(6e-8, [&](const Domain& domain) {
      const Output output = evaluation.output(domain);
      kernels.eamForces(evaluation.view(domain), table, values, output);
      if (output.sums != nullptr) output.sums->energy += embeddingEnergies[neighborhood.indexOf(domain)];
    });
  }

private:
  // Replaces each density by F′, and returns Σ F. Above its table F goes on as a straight line, and
  // below it as the first cubic.
  double embed(const Atoms& atoms, const Domain& domain, bool measuring) {
    const double last = double(embeddingIntervals);
    double energy = 0, furthest = 0;
    for (size_t place = domain.firstPlace(); place < domain.endPlace(); place++) {
      const double scaled = slopes[place] * inverseDensityStep;
      const double steps = isOverRoot ? std::sqrt(std::max(scaled, 1e-30)) : scaled;
      const auto interval = int64_t(std::min(last - 1, std::max(0.0, steps)));
      const double t = std::min(steps - double(interval), 1.0);
      const double* c = &embedding[4 * (size_t(atoms.kind[place]) * embeddingIntervals + size_t(interval))];
      const double slope = (3 * c[0] * t + 2 * c[1]) * t + c[2];
      slopes[place] = slope * (isOverRoot ? inverseDensityStep / (2 * steps) : inverseDensityStep);
      if (!measuring || atoms.id[place] == kNoAtom) continue;
      energy += ((c[0] * t + c[1]) * t + c[2]) * t + c[3] + slope * std::max(steps - last, 0.0);
      furthest = std::max(furthest, steps);
    }
    if (furthest > last && !isOverRoot) extrapolated = true;
    return energy;
  }

  // Cubics like the kernels', by kind and interval.
  std::vector<double> embedding;
  size_t embeddingIntervals;
  double inverseDensityStep;
  // They are in the square root of the density, and their straight line is exact.
  bool isOverRoot;
  Buffer<std::byte> rows;
  EamTable table;
  Buffer<std::byte> slotDensities;
  Buffer<double> slopes;
  std::vector<double> embeddingEnergies;
  std::atomic<bool> extrapolated{false};
};

}  // namespace

std::unique_ptr<Term> makeEam(const Toolkit& toolkit, const Arguments& arguments, const std::string& prefix,
                              int kinds) {
  return std::make_unique<Eam>(toolkit, arguments, prefix, kinds);
}

}  // namespace ergodic::particles
