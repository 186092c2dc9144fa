// The potentials on a device, from the same arguments as particles/terms.cpp and particles/eam.cpp.
#include "gpu/atoms/force_field.hpp"

namespace ergodic::gpu {

namespace {

Memory<Quad> tableOf(BatchState& state, const std::string& name, size_t rows) {
  Arguments::require(rows > 0 && state.model->description.numbers(name).size() == 4 * rows, name);
  return state.tableOf(state.model->description.numbers(name));
}

class LennardJones : public DeviceTerm {
public:
  LennardJones(BatchState& state, const Arguments& arguments, const std::string& prefix, size_t kinds, double weight)
      : shiftsForce(arguments.flag(prefix + "shiftsForce")), rows(tableOf(state, prefix + "rows", 2 * kinds * kinds)) {
    tailEnergy = weight * arguments.number(prefix + "tailEnergy");
    tailVirial = weight * arguments.number(prefix + "tailVirial");
  }

  void evaluate(ForceField& field, bool withSums, uint32_t) override {
    field.launch(withSums ? lennardJonesWithSums : lennardJones, term, shiftsForce, rows, field.forces);
  }

private:
  const uint32_t shiftsForce;
  const Memory<Quad> rows;
};

class Eam : public DeviceTerm {
public:
  Eam(BatchState& state, const Arguments& arguments, const std::string& prefix, size_t kinds)
      : embedding(state.queue.copyOf(arguments.numbers(prefix + "embeddingRows"))),
        steps{1 / arguments.number(prefix + "distanceStep"), 1 / arguments.number(prefix + "densityStep"),
              uint32_t(arguments.numbers(prefix + "rows").size() / 8 / (kinds * kinds)),
              uint32_t(embedding.size / 4 / kinds)},
        rows(tableOf(state, prefix + "rows", 2 * kinds * kinds * steps.intervals)),
        slopes(state.zerosInPrecision<Real>(state.places())),
        energies(state.queue.zeros<double>(state.places())) {
    Arguments::require(steps.embeddingIntervals > 0 && steps.inverseStep > 0 && steps.inverseDensityStep > 0,
                       prefix + "rows");
  }

  void evaluate(ForceField& field, bool withSums, uint32_t) override {
    field.launch(embedAtoms, term, steps, uint32_t{withSums}, rows, embedding, slopes, energies);
    field.launch(withSums ? eamWithSums : eam, term, steps, rows, slopes, energies, field.forces);
  }

private:
  const Memory<double> embedding;
  const EamSteps steps;
  const Memory<Quad> rows;
  const Memory<Real> slopes;
  const Memory<double> energies;
};

class StillingerWeber : public DeviceTerm {
public:
  StillingerWeber(BatchState& source, const Arguments& arguments, const std::string& prefix, size_t kinds)
      : state(source),
        plan{0, 0, arguments.flag(prefix + "classicPowers")},
        pairRows(tableOf(state, prefix + "pairRows", 2 * kinds * kinds)),
        tripletRows(tableOf(state, prefix + "tripletRows", kinds * kinds * kinds)) {
    makeRoom({0, 0, 4});
  }

  void evaluate(ForceField& field, bool withSums, uint32_t operation) override {
    plan.operation = operation;
    field.launch(withSums ? stillingerWeberWithSums : stillingerWeber, term, plan, pairRows, tripletRows, arms,
                 field.forces, state.status);
  }

  void makeRoom(const Status& status) override {
    if (status.neededArms <= plan.capacity) return;
    plan.capacity = roomFor(status.neededArms);
    arms = {};
    arms = state.zerosInPrecision<Arm>(plan.capacity * state.places());
  }

private:
  BatchState& state;
  ArmPlan plan;
  const Memory<Quad> pairRows, tripletRows;
  Memory<Arm> arms;
};

}  // namespace

std::unique_ptr<DeviceTerm> makeDeviceTerm(BatchState& state, const std::string& prefix, double weight) {
  const Arguments& arguments = state.model->description;
  const auto kinds = uint32_t(state.model->kinds);
  std::unique_ptr<DeviceTerm> made;
  switch (arguments.choice(prefix + "kind", {"lennard-jones", "stillinger-weber", "eam"})) {
    case 0: made = std::make_unique<LennardJones>(state, arguments, prefix, kinds, weight); break;
    case 1: made = std::make_unique<StillingerWeber>(state, arguments, prefix, kinds); break;
    default: made = std::make_unique<Eam>(state, arguments, prefix, kinds);
  }
  made->term = {weight, arguments.number(prefix + "cutoff"), kinds, 0};
  return made;
}

}  // namespace ergodic::gpu
