#include "core/fold.hpp"
#include "sampling/host_population.hpp"

namespace ergodic {

namespace {

// Discrete models have few distinct energies, so weights are kept.
class WeightTable {
public:
  explicit WeightTable(double step) : betaStep(step) {}

  uint64_t operator()(double excess) {
    Entry& entry = entries[std::bit_cast<uint64_t>(excess) * 0x9E3779B97F4A7C15 >> 54];
    if (entry.excess != excess) entry = {excess, weightOf(excess, betaStep)};
    return entry.weight;
  }

private:
  struct Entry {
    double excess = 0;
    uint64_t weight = ONE_COPY;
  };
  double betaStep;
  Entry entries[1024];
};

class HostLineage : public Lineage {
public:
  explicit HostLineage(HostPopulation& source) : population(source), kept(source.width()) {}

  Census takeCensus() override {
    const auto size = uint32_t(kept.energies.size());
    population.energies.resize(size);
    population.updateEnergies(population.whole());
    familySizes.assign(population.shape.width, 0);
    for (const uint32_t family : kept.families) familySizes[family]++;
    std::vector<double> partials(size_t{partialsFor(size)} * kCensusColumns);
    for (uint32_t k = 0; k < partialsFor(size); k++)
      censusPartial(population.energies.data(), kept.energies.data(), size, familySizes.data(), population.shape.width,
                    k, &partials[size_t{k} * kCensusColumns]);
    fold(partials, kCensusColumns, kCensusMinima);
    kept.energies = population.energies;
    Census census;
    std::copy_n(partials.begin(), census.size(), census.begin());
    return census;
  }

  Weighing weigh(double lowest, double betaStep, uint32_t target) override {
    WeightTable weightAt(betaStep);
    shares.resize(kept.energies.size());
    Weighing weighing{};
    for (size_t replica = 0; replica < shares.size(); replica++)
      weighing.total += shares[replica] = weightAt(kept.energies[replica] - lowest);
    const double perWeight = sharePerWeight(target, weighing.total);
    uint64_t assigned = 0;
    for (uint64_t& share : shares) {
      assigned += share = shareOf(share, perWeight);
      weighing.kept += std::min(share, ONE_COPY);
    }
    // What rounding left over is less than one copy in all.
    shares[firstWith(lowest)] += target * ONE_COPY - assigned;
    return weighing;
  }

  void resample(Resampling scheme, Key key, uint64_t step) override {
    const uint32_t size = drawCopies(scheme, key, step);
    const auto moves = planMoves(size);
    population.copy(moves, size);
    const auto follow = [&](auto& byReplica) {
      byReplica.resize(std::max<size_t>(size, byReplica.size()));
      for (const Move& move : moves) byReplica[move.to] = byReplica[move.from];
      byReplica.resize(size);
    };
    follow(kept.energies);
    follow(kept.families);
  }

  void addTo(MultiHistogram& histogram) override { histogram.add(kept.energies); }

  void keepState(double energy) override {
    kept.lowestState = population.readStates({firstWith(energy), 1}, 0);
    std::ranges::fill(kept.reachedLowest, 0);
  }

  void markFamiliesUpTo(double energy) override {
    for (size_t replica = 0; replica < kept.energies.size(); replica++)
      if (kept.energies[replica] <= energy) kept.reachedLowest[kept.families[replica]] = 1;
  }

  Records& records() override { return kept; }

private:
  uint32_t firstWith(double energy) const {
    const auto found = std::ranges::find(kept.energies, energy);
    Archive::require(found != kept.energies.end());
    return uint32_t(found - kept.energies.begin());
  }

  uint32_t drawCopies(Resampling scheme, Key key, uint64_t step) {
    uint64_t size = 0;
    if (scheme == Resampling::Systematic) {
      uint64_t running = roundingNoise(key, step, 0).word[0];
      for (uint64_t& share : shares) {
        running += share;
        share = (running >> 32) - size;
        size = running >> 32;
      }
    } else {
      Draw uniforms{};
      for (uint32_t replica = 0; replica < shares.size(); replica++) {
        if (replica % 4 == 0) uniforms = roundingNoise(key, step, replica);
        size += shares[replica] = (shares[replica] + uniforms.word[replica % 4]) >> 32;
      }
    }
    return uint32_t(size);
  }

  // Both lists are written ahead and then claimed, because branches on the copies would be random.
  std::span<const Move> planMoves(uint32_t newSize) {
    const auto oldSize = uint32_t(shares.size());
    moveList.resize(size_t{newSize} + 1);
    size_t vacancies = 0, count = 0;
    for (uint32_t place = 0; place < newSize; place++) {
      moveList[vacancies].to = place;
      vacancies += place >= oldSize || shares[place] == 0;
    }
    for (uint32_t replica = 0; replica < oldSize; replica++) {
      const uint64_t surplus = shares[replica] - ((replica < newSize) & (shares[replica] > 0));
      moveList[count].from = replica;
      for (uint64_t extra = 1; extra < surplus; extra++) moveList[count + extra].from = replica;
      count += surplus;
    }
    return {moveList.data(), count};
  }

  HostPopulation& population;
  Records kept;
  // Expected copies in units of 2^−32; after drawCopies, whole copies.
  std::vector<uint64_t> shares;
  std::vector<Move> moveList;
  std::vector<uint32_t> familySizes;
};

}  // namespace

std::unique_ptr<Lineage> HostPopulation::newLineage() { return std::make_unique<HostLineage>(*this); }

}  // namespace ergodic
