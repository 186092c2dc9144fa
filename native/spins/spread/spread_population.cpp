#include "spins/spread/spread_population.hpp"

#include "spins/tile_contents.hpp"

namespace ergodic {

SpreadPopulation::SpreadPopulation(const Team& members, std::unique_ptr<Population> own, const PopulationShape& whole,
                                   const Division& replicas)
    : HostPopulation(dynamic_cast<Shard&>(*own).spinModel().machine.pool, whole, replicas),
      team(members),
      local(std::move(own)),
      shard(dynamic_cast<Shard&>(*local)),
      graph(shard.spinModel().hamiltonian.graph) {}

// The members cut their work into steps by this time, so they must agree on it.
void SpreadPopulation::setTemperatures(std::span<const double> betas, Update update) {
  local->setTemperatures(betas, update);
  if (slowestSeconds == 0) slowestSeconds = std::ranges::max(team.gather(local->secondsPerSweep()));
}

void SpreadPopulation::transferOwnTile(Archive& archive, uint32_t tile) {
  std::vector<Word> staging;
  Word* words = shard.borrow(tile, allSites(), staging, !archive.loading());
  transferTile(pool, graph, archive, words);
  if (archive.loading()) shard.giveBack(tile, allSites(), words);
}

std::shared_ptr<PopulationModel> spreadPopulationsOf(std::shared_ptr<PopulationModel> model,
                                                     const Arguments& arguments) {
  struct Spread : PopulationModel {
    std::unique_ptr<Population> populate(const PopulationShape& shape, Key key) override {
      return (isInSlabs ? slabPopulation : dealtPopulation)(team, *own, shape, key);
    }

    std::shared_ptr<PopulationModel> own;
    Team team;
    bool isInSlabs = false;
  };
  auto spread = std::make_shared<Spread>();
  spread->own = std::move(model), spread->team = Team(arguments);
  spread->isInSlabs = arguments.choice("division", {"replicas", "slabs"}) == 1;
  return spread;
}

}  // namespace ergodic
