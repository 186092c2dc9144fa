// The terms on a device, from the same arguments as those of the CPU.
#include "gpu/atoms/force_field.hpp"
#include "particles/term_kinds.hpp"

namespace ergodic::gpu {

namespace {

Memory<Quad> tableOf(BatchState& state, const std::string& name, size_t rows) {
  Arguments::require(rows > 0 && state.model->description.numbers(name).size() == 4 * rows, name);
  return state.tableOf(state.model->description.numbers(name));
}

class LennardJones : public DeviceTerm {
public:
  LennardJones(BatchState& state, const Arguments& arguments, const std::string& prefix, size_t kinds)
      : shiftsForce(arguments.flag(prefix + "shiftsForce")), rows(tableOf(state, prefix + "rows", 2 * kinds * kinds)) {
    tailEnergy = arguments.number(prefix + "tailEnergy");
    tailVirial = arguments.number(prefix + "tailVirial");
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
        steps{1 / arguments.number(prefix + "distanceStep"),
              1 / arguments.number(prefix + "densityStep"),
              uint32_t(arguments.numbers(prefix + "rows").size() / 8 / (kinds * kinds)),
              uint32_t(embedding.size / 4 / kinds),
              arguments.flag(prefix + "embedsRoot"),
              0},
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

class SoftCores : public DeviceTerm {
public:
  explicit SoftCores(SoftCore shape) : core(shape) {}

  void evaluate(ForceField& field, bool withSums, uint32_t) override {
    field.launch(withSums ? softCoresWithSums : softCores, term, core, field.forces);
  }

private:
  const SoftCore core;
};

class Springs : public DeviceTerm {
public:
  Springs(BatchState& state, const Arguments& arguments, const std::string& prefix)
      : sites(state.queue.copyOf(arguments.numbers(prefix + "sites"))),
        constants(state.queue.copyOf(arguments.numbers(prefix + "constants"))) {
    Arguments::require(constants.size == state.system.atoms && sites.size == 3 * constants.size, prefix + "sites");
  }

  void evaluate(ForceField& field, bool withSums, uint32_t) override {
    BatchState& state = field.state;
    state.queue.launch(sumSprings, state.places(), state.system, term, sites, constants, state.positions, state.copies);
    state.queue.launch(pullBySprings, state.places(), state.system, term, sites, constants, state.masses,
                       state.positions, field.sorted.slotOf, state.copies, field.forces);
    state.queue.launch(closeSprings, state.system.copies, state.system, term, withSums, state.copies);
  }

private:
  const Memory<double> sites, constants;
};

class DensityWave : public DeviceTerm {
public:
  explicit DensityWave(WaveBias wanted) : bias(wanted) { isBias = true; }

  void evaluate(ForceField& field, bool withSums, uint32_t) override {
    BatchState& state = field.state;
    // Without stiffness it only measures.
    if (bias.stiffness == 0 && !withSums) return;
    state.queue.launch(sumWave, state.places(), state.system, term, bias, state.positions, state.copies);
    state.queue.launch(pullByWave, state.places(), state.system, term, bias, state.positions, field.sorted.slotOf,
                       state.copies, field.forces);
    state.queue.launch(closeWave, state.system.copies, state.system, term, bias, withSums, state.status, state.copies);
  }

private:
  const WaveBias bias;
};

std::unique_ptr<DeviceTerm> termOfKind(BatchState& state, const Arguments& arguments, const std::string& prefix) {
  using particles::TermKind;
  const auto kinds = size_t(state.model->kinds);
  switch (particles::termKindOf(arguments, prefix)) {
    case TermKind::LennardJones: return std::make_unique<LennardJones>(state, arguments, prefix, kinds);
    case TermKind::StillingerWeber: return std::make_unique<StillingerWeber>(state, arguments, prefix, kinds);
    case TermKind::Eam: return std::make_unique<Eam>(state, arguments, prefix, kinds);
    case TermKind::SoftCore: return std::make_unique<SoftCores>(particles::softCoreOf(arguments, prefix));
    case TermKind::Springs: return std::make_unique<Springs>(state, arguments, prefix);
    case TermKind::ForceField:
    case TermKind::Ions:
      throw Refusal("invalid-job", "A device has no kernels for molecules or Ewald sums. Use the device \"cpu\".");
    default: return std::make_unique<DensityWave>(particles::waveBiasOf(arguments, prefix));
  }
}

}  // namespace

std::unique_ptr<DeviceTerm> makeDeviceTerm(BatchState& state, uint32_t index) {
  const Arguments& arguments = state.model->description;
  const std::string prefix = "term" + std::to_string(index) + ".";
  auto made = termOfKind(state, arguments, prefix);
  const double cutoff = arguments.has(prefix + "cutoff") ? arguments.number(prefix + "cutoff") : 0;
  made->term = {0, cutoff, index, uint32_t(state.model->kinds), 0};
  return made;
}

}  // namespace ergodic::gpu
