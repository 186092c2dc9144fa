// Chains on a surface as walkers. x is the energy, and y is 0 or the distance from references.
#include "samplers/chain.hpp"
#include "samplers/reference_distance.hpp"
#include "samplers/tasks.hpp"

namespace ergodic {

namespace {

class SurfaceWalkers : public WalkerModel {
public:
  SurfaceWalkers(SharedSurface source, const Arguments& arguments)
      : WalkerModel(source->machine, arguments),
        surface(std::move(source)),
        settings(arguments),
        movesPerSweep(arguments.whole("movesPerSweep", 1, 1 << 10)),
        starts(arguments.numbers("starts")),
        origin(arguments.numbers("origin")),
        references(arguments.has("reference") ? arguments.numbers("reference") : std::vector<double>()),
        movesSingly(arguments.flag("movesSingly")) {
    Arguments::require(starts.size() % surface->dimension == 0, "starts");
    Arguments::require(origin.empty() || origin.size() == surface->dimension, "origin");
    const size_t angles = movesSingly ? surface->periods.size() : 0;
    Arguments::require(references.empty() || references.size() == angles || references.size() == 2 * angles,
                       "reference");
    isSmooth = arguments.choice("walkers", {"surface-moves", "hmc"}) == 1;
    readingCount = surface->readingCount + 2 * uint32_t(origin.size());
    stateBytes = uint32_t(sizeof(double) * surface->dimension);
    workPerSweep = arguments.number("gradientsPerSweep");
    wantedAcceptance = arguments.number("wantedAcceptance");
  }

  std::unique_ptr<Pack> newPack(Key key) const override;

  const SharedSurface surface;
  const Arguments settings;
  const uint64_t movesPerSweep;
  // Each may be empty: points to start from, the point that coordinates are read from, and those that y is measured
  // from.
  const std::vector<double> starts, origin, references;
  // A sweep tries each coordinate in turn.
  const bool movesSingly;
};

class SurfaceWalker : public Pack, Weighting {
public:
  SurfaceWalker(const SurfaceWalkers& source, Key key) : model(source), chain(source.surface, source.settings, key) {
    Arguments::require(!model.movesSingly || chain.singleMoves, "movesSingly");
  }

  void start(Start) override {
    isSettled = false;
    if (model.starts.empty()) return chain.start();
    Flow& flow = chain.flow;
    flow.noise.seek(kForStart, 0);
    flow.refresh(chain.state, 0);
    const size_t chosen = flow.noise.between(0, uint32_t(model.starts.size() / flow.dimension - 1));
    std::copy_n(&model.starts[chosen * flow.dimension], flow.dimension, chain.state.position());
    flow.evaluate(chain.state);
  }

  Acceptance sweep(const Course& shared, const Ensemble* own, uint64_t first, uint64_t sweeps) override {
    course = &shared, ensemble = own;
    chain.flow.beta = own->beta, chain.flow.weighting = shared.table ? this : nullptr;
    Acceptance acceptance;
    if (model.movesSingly) {
      for (uint64_t number = first; number < first + sweeps; number++) acceptance += sweepSingly(number);
      return acceptance;
    }
    for (uint64_t move = first * model.movesPerSweep; move < (first + sweeps) * model.movesPerSweep; move++) {
      acceptance.moves++;
      acceptance.accepted += model.isSmooth ? follow(move) : shake(move);
    }
    return acceptance;
  }

  Point point(uint32_t, const Course& on) const override {
    return pointAt(on, chain.state.height.energy, distance().value());
  }
  void read(double* readings) override {
    chain.flow.surface->read(chain.state.position(), chain.state.height, readings);
    double* moments = readings + model.surface->readingCount;
    for (size_t k = 0; k < model.origin.size(); k++) {
      const double offset = chain.state.position()[k] - model.origin[k];
      moments[2 * k] = offset, moments[2 * k + 1] = offset * offset;
    }
  }

  void copy(uint32_t, Pack& source, uint32_t) override {
    const Pieces pieces = static_cast<SurfaceWalker&>(source).chain.saved();
    Archive loaded(PieceViews(pieces.begin(), pieces.end()));
    transfer(loaded);
  }

  std::vector<int8_t> state(uint32_t) override { return bytesOf({chain.presented(), chain.flow.dimension}); }
  void transfer(Archive& archive) override {
    chain.transfer(archive);
    if (archive.loading()) isSettled = false;
  }

private:
  Value at(double energy) const override {
    const auto [value, slope] = smoothAt(*course, *ensemble, pointAt(*course, energy, 0));
    // Any forces keep the chain exact. Those of a table that is still being learnt could make the step unstable.
    return {ensemble->beta * energy + value,
            std::clamp(ensemble->beta + slope * course->axes[0].perX, 0.0, 1.5 * model.steps.beta)};
  }

  // Under a table the step is that of the coldest temperature, where the motion is quickest.
  double follow(uint64_t move) {
    const Outcome outcome = chain.advance(move, course->table ? model.steps.step : ensemble->step);
    if (course->visits) noteSmoothVisit(*course, *ensemble, point(0, *course));
    return outcome.probability;
  }

  double shake(uint64_t move) {
    Flow& flow = chain.flow;
    flow.noise.seek(kForSweep, move);
    Judge judge(*course, *ensemble, chain.state.height.energy, 0);
    trial = chain.state;
    flow.move(trial.position(), ensemble->step, flow.noise.normals());
    if (!flow.evaluateEnergy(trial)) trial = chain.state;
    if (!judge.accepts(trial.height.energy, 0.0, uint32_t(flow.noise.uniform() * 0x1p32))) return 0;
    std::swap(chain.state, trial);
    return chain.state.position()[0] != trial.position()[0];
  }

  ReferenceDistance distance() const { return {model.references, model.surface->periods, chain.state.position()}; }

  // Moves are step × u³ with u uniform in ±1. Most are then short enough to be taken in a tight place, and some long
  // enough to reach another well. The energy is computed afresh after each sweep, so rounding cannot pile up, the
  // coordinates are all that must be saved, and a fault in the changes cannot pass unseen.
  Acceptance sweepSingly(uint64_t number) {
    Noise& noise = chain.flow.noise;
    SingleMoves& moves = *chain.singleMoves;
    double* x = chain.state.position();
    model.machine.pool.gate();
    if (!isSettled) moves.settle(x);
    noise.seek(kForSweep, number);
    ReferenceDistance now = distance();
    Judge judge(*course, *ensemble, chain.state.height.energy, now.value());
    double largest = std::abs(judge.now.x);
    Acceptance acceptance{.moves = double(chain.flow.dimension)};
    for (size_t k = 0; k < chain.flow.dimension; k++) {
      const double share = noise.centered(), shifted = x[k] + ensemble->step * share * share * share;
      const double value = model.surface->periods.empty() ? shifted : wrapped(shifted);
      const ReferenceDistance next = now.after(k, x[k], value);
      const double energy = judge.now.x + moves.propose(k, value);
      if (!judge.accepts(energy, next.value(), uint32_t(noise.uniform() * 0x1p32))) continue;
      moves.accept();
      x[k] = value, now = next, largest = std::max(largest, std::abs(energy));
      acceptance.accepted++;
    }
    chain.state.height.energy = moves.settle(x);
    isSettled = true;
    if (std::abs(chain.state.height.energy - judge.now.x) > 1e-6 * (1 + largest))
      throw std::logic_error("the changes of energy in a sweep do not add up");
    return acceptance;
  }

  const SurfaceWalkers& model;
  Chain chain;
  // The single moves are at the chain's position.
  bool isSettled = false;
  State trial{0};
  // Of the sweep under way.
  const Course* course = nullptr;
  const Ensemble* ensemble = nullptr;
};

std::unique_ptr<Pack> SurfaceWalkers::newPack(Key key) const { return std::make_unique<SurfaceWalker>(*this, key); }

}  // namespace

std::shared_ptr<const WalkerModel> walkersOn(SharedSurface model, const Arguments& arguments) {
  return std::make_shared<SurfaceWalkers>(std::move(model), arguments);
}

}  // namespace ergodic
