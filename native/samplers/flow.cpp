#include "samplers/flow.hpp"

namespace ergodic {

// Velocity Verlet, and the splittings of Blanes, Casas and Sanz-Serna (2014), which least disturb H on normal targets.
Flow::Splitting Flow::splittingOf(const Arguments& arguments) {
  constexpr double two = 0.211781, outer = 0.11888010966548, move = 0.29619504261126;
  constexpr Splitting all[] = {{1, {0.5, 0.5}, {1}},
                               {2, {two, 1 - 2 * two, two}, {0.5, 0.5}},
                               {3, {outer, 0.5 - outer, 0.5 - outer, outer}, {move, 1 - 2 * move, move}}};
  return all[arguments.has("integrator") ? arguments.choice("integrator", {"leapfrog", "two-stage", "three-stage"})
                                         : 0];
}

Flow::Flow(const SurfaceModel& source, const Arguments& arguments, Key key)
    : model(source),
      kernels(model.kernels),
      dimension(model.dimension),
      padded(model.padded),
      surface(model.newSurface()),
      noise(kernels, key, dimension),
      splitting(splittingOf(arguments)),
      scales(padded),
      gradient(padded) {
  const auto given = arguments.has("scales") ? arguments.numbers("scales") : std::vector(dimension, 1.0);
  Arguments::require(given.size() == dimension, "scales");
  std::ranges::copy(given, scales.begin());
  if (!arguments.has("factor")) return;
  const auto& factor = arguments.numbers("factor");
  Arguments::require(factor.size() == dimension * dimension, "factor");
  columns.resize(dimension * padded), rows.resize(dimension * padded);
  for (size_t i = 0; i < dimension; i++)
    for (size_t j = 0; j < dimension; j++) columns[i * padded + j] = rows[j * padded + i] = factor[i * dimension + j];
}

void Flow::start(State& state) {
  constexpr int kAttempts = 200;
  for (int attempt = 0; attempt < kAttempts; attempt++) {
    noise.seek(kForStart, uint64_t(attempt));
    refresh(state, 0);
    const double* normals = noise.normals();
    const double reach = portableExp(-0.1 * std::max(attempt - kAttempts / 2, 0));
    for (size_t k = 0; k < dimension; k++) state.position()[k] = model.center[k] + reach * model.spread[k] * normals[k];
    surface->scatter(noise.key, state.position());
    if (model.isForeign ? evaluateEnergy(state) : evaluate(state)) return;
  }
  throw Refusal("invalid-job",
                "The energy, its gradient or the log density is not finite where the chains start. Give a point where "
                "it is as model.start, or check the structure.");
}

bool Flow::isSound(double energy, bool hasPull) {
  isOutside = energy == INFINITY;
  return std::isfinite(energy) && hasPull;
}

bool Flow::evaluateEnergy(State& state) {
  model.machine.pool.gate();
  evaluations++;
  state.height = surface->evaluate(state.position(), gradient.data(), true);
  return isSound(state.height.energy, true);
}

bool Flow::evaluate(State& state, bool wantsEnergy) {
  model.machine.pool.gate();
  evaluations++;
  state.height = surface->evaluate(state.position(), gradient.data(), wantsEnergy || weighting);
  double* pull = state.pull();
  if (rows.empty())
    return isSound(state.height.energy, std::isfinite(kernels.multiply(pull, scales.data(), gradient.data(), padded)));
  std::fill_n(pull, padded, 0.0);
  kernels.addRows(pull, 1, rows.data(), gradient.data(), dimension, padded);
  return isSound(state.height.energy, std::isfinite(dot(pull, pull)));
}

void Flow::move(double* position, double time, const double* momentum) const {
  if (columns.empty()) kernels.addProduct(position, time, scales.data(), momentum, padded);
  else kernels.addRows(position, time, columns.data(), momentum, dimension, padded);
}

void Flow::kick(State& state, double time) const {
  const double slope = weighting ? weighting->at(state.height.energy).slope : beta;
  kernels.addScaled(state.momentum(), -time * slope, state.pull(), padded);
}

bool Flow::leap(State& state, double step, uint32_t count, bool wantsEnergy) {
  const auto& [stages, kicks, moves] = splitting;
  kick(state, kicks[0] * step);
  for (uint32_t done = 1; done <= count; done++)
    for (int stage = 1; stage <= stages; stage++) {
      move(state.position(), moves[stage - 1] * step, state.momentum());
      kernels.addScaled(state.travel(), moves[stage - 1] * step, state.momentum(), padded);
      if (!evaluate(state, wantsEnergy && done == count && stage == stages)) return false;
      // The last kick of one step and the first of the next are one.
      kick(state, (stage == stages && done < count ? 2 : 1) * kicks[stage] * step);
    }
  return true;
}

void Flow::refresh(State& state, double kept) {
  if (kept == 0) return void(std::copy_n(noise.normals(), padded, state.momentum()));
  scale(state.momentum(), kept);
  kernels.addScaled(state.momentum(), std::sqrt(1 - kept * kept), noise.normals(), padded);
}

}  // namespace ergodic
