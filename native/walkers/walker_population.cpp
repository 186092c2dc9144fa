#include "sampling/host_population.hpp"
#include "shared/spin_sums.h"
#include "walkers/crowd.hpp"
#include "walkers/tasks.hpp"

namespace ergodic {

namespace {

// For a model with no infinite temperature, a population starts as the states of one chain at this β,
// taken so many sweeps apart once it has settled.
struct Source {
  double beta;
  uint64_t settlingSweeps, spacing;
};

// Rows are padded to whole packs. An exchange swaps temperatures, so a replica stays in its column.
class WalkerPopulation : public HostPopulation {
public:
  WalkerPopulation(std::shared_ptr<const WalkerModel> source, const PopulationShape& wanted, Key key, Source origin,
                   const Team& team)
      : HostPopulation(source->machine.pool, wanted),
        model(*source),
        replicas(wanted.width),
        crowd(std::move(source), shape.rows * padded(), key, 0, team),
        noiseKey(key),
        chain(origin) {
    Arguments::require(shape.samples == 1 && uint64_t{shape.rows} * padded() <= 1 << 30, "samples");
    placeInOrder();
  }

  uint32_t width() const override { return replicas; }

  std::vector<Strand> strands() const override {
    if (!crowd.team.isAlone()) return {whole()};
    std::vector<Strand> all;
    for (uint32_t first = 0; first < replicas; first += model.lanes)
      all.push_back({first, std::min(model.lanes, replicas - first)});
    return all;
  }

  void randomize() override {
    if (chain.beta == 0) return crowd.start(Start::Random);
    // Past any sweep that a run counts.
    uint64_t time = uint64_t{1} << 44;
    Crowd single(crowd.model, 1, noiseKey, 1);
    std::ranges::fill(single.ensembles, model.canonical(chain.beta));
    single.start(Start::Given);
    for (uint32_t walker = 0; walker < crowd.size(); walker++) {
      const uint64_t sweeps = walker == 0 ? chain.settlingSweeps : chain.spacing;
      single.sweep({}, time, sweeps);
      time += sweeps;
      crowd.copy(walker, single, 0);
    }
  }

  void start() override { crowd.start(Start::Given); }

  void setTemperatures(std::span<const double> betas, Update) override {
    rowEnsembles.clear();
    for (const double beta : betas) rowEnsembles.push_back(model.canonical(beta));
    assignEnsembles();
  }

  void sweep(Strand strand, uint64_t first, uint64_t count) override {
    const size_t perRow = (strand.count + model.lanes - 1) / model.lanes, packs = perRow * shape.rows;
    pool.forEach(packs, model.secondsPerSweep * double(packs * count), [&](size_t k) {
      crowd.sweepPack((k / perRow * padded() + strand.first) / model.lanes + k % perRow, {}, first, count);
    });
  }

  double workPerSweep() const override { return model.workPerSweep * shape.rows * replicas; }
  double secondsPerSweep() const override { return crowd.secondsPerSweep(); }

  void updateEnergies(Strand strand) override {
    std::vector<double> shared(crowd.team.isAlone() ? 0 : crowd.size());
    for (uint32_t walker = 0; walker < shared.size(); walker++)
      if (crowd.isHere(walker)) shared[walker] = crowd.energy(walker);
    crowd.share(shared);
    for (uint32_t row = 0; row < shape.rows; row++)
      for (uint32_t replica = strand.first; replica < strand.first + strand.count; replica++)
        energies[size_t{row} * replicas + replica] =
            shared.empty() ? crowd.energy(walkerAt(row, replica)) : shared[walkerAt(row, replica)];
  }

  std::unique_ptr<Tally> newTally(Tally::Plan plan) override;

  uint32_t stateLength() const override { return model.stateBytes; }

  std::vector<int8_t> readStates(Strand strand, uint32_t row) const override {
    std::vector<int8_t> all;
    for (uint32_t replica = strand.first; replica < strand.first + strand.count; replica++) {
      const auto own = crowd.state(walkerAt(row, replica));
      all.insert(all.end(), own.begin(), own.end());
    }
    return all;
  }

  void writeStates(const int8_t* states) override {
    for (uint32_t replica = 0; replica < replicas; replica++)
      crowd.setState(walkerAt(0, replica), states + size_t{replica} * model.stateBytes);
  }

  void transfer(Archive& archive) override {
    archive.numbers(replicas);
    crowd.transfer(archive);
    archive.list(places);
    Archive::require(replicas > 0 && crowd.size() == uint64_t{shape.rows} * padded() && places.size() == crowd.size() &&
                     std::ranges::max(places) < crowd.size());
    energies.resize(size_t{shape.rows} * replicas);
    assignEnsembles();
  }

  void copy(std::span<const Move> moves, uint32_t newWidth) override {
    const uint32_t before = crowd.size();
    replicas = newWidth;
    crowd.resize(std::max(before, padded()));
    for (uint32_t added = before; added < crowd.size(); added++) crowd.copy(added, crowd, 0);
    for (const Move& move : moves) crowd.copy(move.to, crowd, move.from);
    crowd.resize(padded());
    placeInOrder();
  }

  void exchange(Strand strand, uint32_t firstRow, std::span<const uint8_t> accepted) override {
    for (size_t k = 0; k < accepted.size(); k++) {
      if (!accepted[k]) continue;
      const size_t row = firstRow + 2 * (k / strand.count), place = row * padded() + strand.first + k % strand.count;
      std::swap(places[place], places[place + padded()]);
      crowd.ensembles[places[place]] = rowEnsembles[row];
      crowd.ensembles[places[place + padded()]] = rowEnsembles[row + 1];
    }
  }

  uint32_t walkerAt(uint32_t row, uint32_t replica) const { return places[size_t{row} * padded() + replica]; }

  const WalkerModel& model;
  uint32_t replicas;
  Crowd crowd;

private:
  uint32_t padded() const { return (replicas + model.lanes - 1) / model.lanes * model.lanes; }

  void placeInOrder() {
    places.resize(crowd.size());
    for (uint32_t walker = 0; walker < crowd.size(); walker++) places[walker] = walker;
  }

  void assignEnsembles() {
    for (size_t place = 0; place < places.size() && !rowEnsembles.empty(); place++)
      crowd.ensembles[places[place]] = rowEnsembles[place / padded()];
  }

  const Key noiseKey;
  const Source chain;
  // The walker in each row and column.
  std::vector<uint32_t> places;
  std::vector<Ensemble> rowEnsembles;
};

// A unit's sums go on with those of the model's readings. The first two of them are the slow ones.
class WalkerTally : public Tally {
public:
  WalkerTally(WalkerPopulation& source, Plan wanted)
      : population(source), plan(std::move(wanted)), count(source.model.readingCount) {
    kept.sums.resize(plan.rows.size() * plan.units * (kCommonSums + count));
  }

  void measure() override {
    readMeasuredPacks();
    for (size_t index = 0; index < plan.rows.size(); index++) {
      const auto row = uint32_t(plan.rows[index]);
      for (uint32_t replica = 0; replica < population.replicas; replica++) {
        double* sums = &kept.sums[(index * plan.units + replica % plan.units) * (kCommonSums + count)];
        sums[kEnergyOrigin] = energyOrigin(sums, quantity(row, replica, 0));
        const double excess = quantity(row, replica, 0) - sums[kEnergyOrigin];
        sums[kReplicasMeasured] += 1, sums[kExcessEnergy] += excess, sums[kExcessEnergySquared] += excess * excess;
        for (size_t k = 0; k < count; k++) sums[kCommonSums + k] += quantity(row, replica, 1 + k);
      }
      for (uint32_t k = 0; plan.keepsContrasts && k < kContrastsPerRow; k++) {
        const uint32_t which = k / kContrastSeries, first = 2 * (k % kContrastSeries);
        const bool exists = first + 1 < population.replicas;
        kept.contrasts.push_back(exists ? quantity(row, first, which) - quantity(row, first + 1, which) : 0);
      }
    }
  }

  Totals& totals() override { return kept; }

private:
  static constexpr size_t kCommonSums = kExcessEnergySquared + 1;

  void readMeasuredPacks() {
    const uint32_t lanes = population.model.lanes;
    std::vector<uint8_t> isWanted(population.crowd.packCount());
    for (const uint64_t row : plan.rows)
      for (uint32_t replica = 0; replica < population.replicas; replica++)
        isWanted[population.walkerAt(uint32_t(row), replica) / lanes] = 1;
    readings.resize(isWanted.size() * lanes * count);
    population.pool.forEach(isWanted.size(), population.secondsPerSweep() / 2, [&](size_t pack) {
      if (isWanted[pack]) population.crowd.readPack(pack, &readings[pack * lanes * count]);
    });
    population.crowd.share(readings, count);
  }

  // The energy, and then the readings.
  double quantity(uint32_t row, uint32_t replica, size_t which) const {
    return which == 0 ? population.energies[size_t{row} * population.replicas + replica]
                      : readings[population.walkerAt(row, replica) * count + which - 1];
  }

  WalkerPopulation& population;
  const Plan plan;
  const size_t count;
  std::vector<double> readings;
  Totals kept;
};

std::unique_ptr<Tally> WalkerPopulation::newTally(Tally::Plan plan) {
  Arguments::require(model.readingCount >= 2, "walkers");
  return std::make_unique<WalkerTally>(*this, std::move(plan));
}

class WalkerPopulations : public PopulationModel {
public:
  WalkerPopulations(std::shared_ptr<const WalkerModel> source, Source origin, Team members)
      : model(std::move(source)), chain(origin), team(std::move(members)) {}

  std::unique_ptr<Population> populate(const PopulationShape& shape, Key key) override {
    return std::make_unique<WalkerPopulation>(model, shape, key, chain, team);
  }

private:
  std::shared_ptr<const WalkerModel> model;
  Source chain;
  Team team;
};

}  // namespace

std::unique_ptr<PopulationModel> populationsOf(std::shared_ptr<const WalkerModel> model, const Arguments& arguments) {
  Source chain{};
  if (arguments.has("firstBeta"))
    chain = {arguments.number("firstBeta"), arguments.whole("settlingSweeps", 0, uint64_t{1} << 40),
             arguments.whole("sweepsPerStep", 1, uint64_t{1} << 32)};
  return std::make_unique<WalkerPopulations>(std::move(model), chain, Team(arguments));
}

}  // namespace ergodic
