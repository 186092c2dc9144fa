#include "spins/enumeration.hpp"

#include <cmath>
#include <limits>

#include "core/task.hpp"
#include "shared/spin_sums.h"
#include "spins/small_system.hpp"

namespace ergodic {

namespace {

constexpr uint32_t kMostSitesWithOverlaps = 26;
// exp(−60) × 2^36 states is below the precision of a sum that is at least 1.
constexpr double kNegligibleExponent = 60;

void walshHadamard(ThreadPool& pool, std::vector<double>& values) {
  for (size_t half = 1; half < values.size(); half *= 2) {
    pool.gate();
    for (size_t first = 0; first < values.size(); first += 2 * half)
      for (size_t k = first; k < first + half; k++) {
        const double difference = values[k] - values[k + half];
        values[k] += values[k + half];
        values[k + half] = difference;
      }
  }
}

// Three passes: the lowest energy, so that no weight overflows and Var E keeps its digits when
// cold; the sums over single states; and, for each temperature, the sums over pairs of states.
class Enumeration : public Task {
public:
  Enumeration(std::shared_ptr<const SpinModel> source, const Arguments& arguments)
      : model(std::move(source)),
        pool(model->machine.pool),
        system(model->hamiltonian, uint32_t(arguments.whole("sample", 0, 1 << 30))),
        betas(arguments.numbers("betas")),
        bins(uint32_t(arguments.whole("histogramBins", 0, 65536))),
        steps(2 * batches() + (arguments.flag("overlaps") ? betas.size() : 0)),
        sums(betas.size() * stride()) {
    Arguments::require(!arguments.flag("overlaps") || system.sites <= kMostSitesWithOverlaps, "overlaps");
  }

private:
  uint64_t pagesPerBatch() const {
    return std::min(system.pages(), std::bit_ceil(uint64_t{256} / (1 + betas.size() / 8)));
  }
  uint64_t batches() const { return system.pages() / pagesPerBatch(); }
  size_t stride() const { return kSpinSums + bins; }

  void begin(const Arguments&) override {}
  bool finished() const override { return done >= steps; }
  double fraction() const override { return double(done) / double(steps); }

  double step() override {
    const uint64_t current = done++;
    if (current < batches()) findLowest(current * pagesPerBatch());
    else if (current < 2 * batches()) return sumStates((current - batches()) * pagesPerBatch());
    else sumPairs(current - 2 * batches());
    return 0;
  }

  void findLowest(uint64_t firstPage) {
    std::vector<double> lowestIn(pagesPerBatch());
    pool.forEach(lowestIn.size(), 5e-6 * double(lowestIn.size()),
                 [&](size_t page) { lowestIn[page] = std::ranges::min(system.energies(firstPage + page)); });
    lowest = std::min(lowest, std::ranges::min(lowestIn));
  }

  double sumStates(uint64_t firstPage) {
    std::vector<std::vector<double>> byPage(pagesPerBatch());
    pool.forEach(byPage.size(), 3e-5 * double(byPage.size()),
                 [&](size_t page) { byPage[page] = sumPage(firstPage + page); });
    for (const auto& pageSums : byPage)
      for (size_t k = 0; k < pageSums.size(); k++)
        sums[k / kPairsMeasured * stride() + k % kPairsMeasured] += pageSums[k];
    return double(byPage.size() * system.pageSize());
  }

  std::vector<double> sumPage(uint64_t page) const {
    const auto energies = system.energies(page), waves = system.waves(page);
    std::vector<double> magnetizations(energies.size()), pageSums;
    for (size_t state = 0; state < energies.size(); state++)
      magnetizations[state] = (system.sites - 2.0 * std::popcount(page << system.pageBits | state)) / system.sites;
    for (const double beta : betas) {
      double own[kPairsMeasured] = {};
      for (size_t state = 0; state < energies.size(); state++) {
        const double excess = energies[state] - lowest, m = magnetizations[state];
        if (beta * excess > kNegligibleExponent) continue;
        const double weight = portableExp(-beta * excess);
        const double terms[kPairsMeasured] = {0,           1,     excess,        excess * excess, m,
                                              std::abs(m), m * m, m * m * m * m, waves[state]};
        for (size_t k = 0; k < kPairsMeasured; k++) own[k] += weight * terms[k];
      }
      pageSums.insert(pageSums.end(), own, own + kPairsMeasured);
    }
    return pageSums;
  }

  // The chance that two replicas differ at just the sites x is Σ_s p(s) p(s ^ x), a convolution
  // that the Walsh-Hadamard transform turns into a square.
  void sumPairs(size_t row) {
    double* own = &sums[row * stride()];
    std::vector<double> chances(system.pages() * system.pageSize());
    pool.forEach(system.pages(), 3e-5 * double(system.pages()), [&](size_t page) {
      const auto energies = system.energies(page);
      for (size_t state = 0; state < energies.size(); state++)
        chances[page * energies.size() + state] =
            portableExp(-betas[row] * (energies[state] - lowest)) / own[kReplicasMeasured];
    });
    walshHadamard(pool, chances);
    for (double& value : chances) value *= value / double(chances.size());
    walshHadamard(pool, chances);
    for (uint64_t page = 0; page < system.pages(); page++) {
      pool.gate();
      const auto waves = system.waves(page);
      for (size_t state = 0; state < waves.size(); state++) {
        const uint64_t differing = page << system.pageBits | state;
        const uint32_t agreeing = system.sites - uint32_t(std::popcount(differing));
        const double q = (2.0 * agreeing - system.sites) / system.sites, chance = chances[differing];
        const double terms[] = {1, q * q, q * q * q * q, waves[state], system.linkOverlap(differing)};
        for (size_t k = kPairsMeasured; k < kSpinSums; k++) own[k] += chance * terms[k - kPairsMeasured];
        if (bins > 0) own[kSpinSums + overlapBin(agreeing, system.sites, bins)] += chance;
      }
    }
  }

  void transfer(Archive& archive) override {
    archive.numbers(done, lowest);
    archive.fixedList(sums);
  }

  Reply result() override {
    for (size_t row = 0; row < betas.size(); row++) sums[row * stride() + kEnergyOrigin] = lowest;
    return {{"lowestEnergy", lowest}, {"sums", sums}};
  }

  std::shared_ptr<const SpinModel> model;
  ThreadPool& pool;
  SmallSystem system;
  std::vector<double> betas;
  uint32_t bins;
  uint64_t steps, done = 0;
  double lowest = std::numeric_limits<double>::infinity();
  std::vector<double> sums;
};

}  // namespace

std::shared_ptr<Service> openEnumeration(SpinModel& model, const Arguments& arguments) {
  return std::make_shared<Enumeration>(model.shared_from_this(), arguments);
}

}  // namespace ergodic
