#pragma once

#include "spins/couplings.hpp"

namespace ergodic {

// An Ising-type model with all its disorder samples. Its one verb, "bonds", lists a sample's bonds.
class SpinModel : public Service, public PopulationModel, public std::enable_shared_from_this<SpinModel> {
public:
  SpinModel(Machine machine, const Arguments& arguments);

  Reply call(const std::string& verb, const Arguments& arguments) override;
  std::unique_ptr<Population> populate(const PopulationShape& shape, Key key) override;
  // For a start that is not random.
  Word startingWord(uint32_t spin) const;
  std::shared_ptr<const Couplings> couplingsFor(const PopulationShape& shape);
  // Samples taken one at a time may be very many, and each is cheap beside its population.
  static bool keepsCouplings(const PopulationShape& shape) { return shape.acrossSamples || shape.firstSample == 0; }

  const Machine machine;
  const Kernels& kernels;
  const Hamiltonian hamiltonian;
  // By spin, or one value for all; empty for a random start.
  const std::vector<double> start;

private:
  // Kept because every block of a run asks for them again.
  std::map<std::tuple<uint32_t, uint32_t, bool>, std::shared_ptr<const Couplings>> kept;
  std::mutex keptMutex;
};

}  // namespace ergodic
