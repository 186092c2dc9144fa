// Populations of Ising-type models that a team holds together, and that give the bits of one rank's.
#pragma once

#include "spins/shard.hpp"

namespace ergodic {

// Methods see the whole population. Each member computes on an ordinary one, which is its shard.
class SpreadPopulation : public HostPopulation {
public:
  SpreadPopulation(const Team& members, std::unique_ptr<Population> own, const PopulationShape& whole,
                   const Division& replicas);

  std::vector<Strand> strands() const final { return {whole()}; }
  void randomize() final { local->randomize(); }
  void start() final { local->start(); }
  void setTemperatures(std::span<const double> betas, Update update) final;
  double workPerSweep() const final { return double(graph.wholeSites) * width() * shape.rows; }
  double secondsPerSweep() const final { return slowestSeconds; }
  uint32_t stateLength() const final { return graph.wholeSites; }
  void writeStates(const int8_t*) final { Arguments::require(false, "ranks"); }

  const Team team;
  const std::unique_ptr<Population> local;
  Shard& shard;
  const Graph& graph;

protected:
  Chunk allSites() const { return {0, graph.sites(), 0}; }
  void transferOwnTile(Archive& archive, uint32_t tile);

private:
  double slowestSeconds = 0;
};

// Each member has a run of the tiles of one row.
std::unique_ptr<Population> dealtPopulation(const Team& team, PopulationModel& model, const PopulationShape& shape,
                                            Key key);
// Each member has a slab of every replica, and a model of that slab.
std::unique_ptr<Population> slabPopulation(const Team& team, PopulationModel& model, const PopulationShape& shape,
                                           Key key);

// As the argument "division" says.
std::shared_ptr<PopulationModel> spreadPopulationsOf(std::shared_ptr<PopulationModel> model,
                                                     const Arguments& arguments);

}  // namespace ergodic
