// Measures what the samplers' proofs rest on, in their own code. test/integration/sampler-rules.test.js judges the
// figures.
#include <cstdio>

#include "samplers/proposal_path.hpp"
#include "samplers/transition.hpp"

using namespace ergodic;

namespace {

void print(const std::string& name, double value) { std::printf("%s %.17g\n", name.c_str(), value); }

// x² + x⁴ + y²/2 + x y
struct Bowl : Surface {
  Height evaluate(const double* at, double* gradient, bool) override {
    const double x = at[0], y = at[1];
    gradient[0] = 2 * x + 4 * x * x * x + y, gradient[1] = y + x;
    return {x * x + x * x * x * x + y * y / 2 + x * y};
  }
};

struct Logarithmic final : Weighting {
  Value at(double energy) const override { return {3 * std::log(1 + energy), 3 / (1 + energy)}; }
};

Arguments argumentsOf(std::initializer_list<std::pair<const char*, Arguments::Value>> all) {
  Arguments arguments;
  for (const auto& [name, value] : all) arguments.set(name, value);
  return arguments;
}

using Place = std::array<double, 4>;

State stateAt(Flow& flow, const Place& place) {
  State state(flow.padded);
  for (size_t k = 0; k < 2; k++) state.position()[k] = place[k], state.momentum()[k] = place[2 + k];
  flow.evaluate(state);
  return state;
}

Place after(Flow& flow, const Place& place, double step, uint32_t count) {
  State state = stateAt(flow, place);
  flow.leap(state, step, count);
  return {state.position()[0], state.position()[1], state.momentum()[0], state.momentum()[1]};
}

Place flipped(Place place) { return {place[0], place[1], -place[2], -place[3]}; }

double determinantOf(std::array<Place, 4> rows) {
  double product = 1;
  for (size_t k = 0; k < 4; k++) {
    product *= rows[k][k];
    for (size_t row = k + 1; row < 4; row++)
      for (size_t column = 4; column-- > k;) rows[row][column] -= rows[row][k] / rows[k][k] * rows[k][column];
  }
  return product;
}

void checkIntegrator(const SurfaceModel& model, const std::string& integrator, const Weighting* weighting) {
  Flow flow(model, argumentsOf({{"integrator", integrator}, {"factor", std::vector{0.9, -0.4, 0.0, 1.3}}}), {});
  flow.weighting = weighting;
  const Place start{0.4, -0.7, 0.9, 0.3}, back = flipped(after(flow, flipped(after(flow, start, 0.15, 7)), 0.15, 7));
  double gap = 0;
  std::array<Place, 4> jacobian;
  for (size_t k = 0; k < 4; k++) {
    gap = std::max(gap, std::abs(back[k] - start[k]));
    Place above = start, below = start;
    above[k] += 1e-5, below[k] -= 1e-5;
    above = after(flow, above, 0.15, 7), below = after(flow, below, 0.15, 7);
    for (size_t j = 0; j < 4; j++) jacobian[k][j] = (above[j] - below[j]) / 2e-5;
  }
  const auto errorAt = [&](double step, uint32_t count) {
    State first = stateAt(flow, start), last = stateAt(flow, after(flow, start, step, count));
    return flow.hamiltonian(last) - flow.hamiltonian(first);
  };
  const std::string name = integrator + (weighting ? "-weighted" : "");
  print("reversal/" + name, gap);
  print("volume/" + name, determinantOf(jacobian));
  print("order/" + name, std::log2(errorAt(0.02, 40) / errorAt(0.01, 80)));
}

constexpr int kStates = 5, kProposals = 3;
constexpr double kDensity[kStates] = {0.05, 0.4, 0.1, 0.3, 0.15};

struct DiscretePath {
  double kernel(uint32_t stage, int from, int to) const {
    const auto weight = [&](int k) { return 1.0 + (3 * from + k * k * (hasHistory ? int(stage) : 1) + k) % 7; };
    double total = 0;
    for (int k = 0; k < kStates; k++) total += weight(k);
    return weight(to) / total;
  }
  double logDensity(uint32_t k) const { return std::log(kDensity[states[k]]); }
  double logProposal(uint32_t stage, uint32_t from, uint32_t to) const {
    return std::log(kernel(stage, states[from], states[to]));
  }

  bool hasHistory;
  int states[kProposals + 1];
};

using Matrix = std::array<std::array<double, kStates>, kStates>;

// Sums over every path. `chances(rules)` gives the probability that each of its proposals is taken.
template <class Chances> Matrix enumerated(bool hasHistory, Chances chances) {
  Matrix matrix{};
  for (int code = 0; code < kStates * kStates * kStates * kStates; code++) {
    DiscretePath path{hasHistory, {}};
    double weight = 1;
    for (int k = 0, rest = code; k <= kProposals; k++, rest /= kStates) path.states[k] = rest % kStates;
    for (uint32_t k = 1; k <= kProposals; k++) weight *= path.kernel(k, path.states[k - 1], path.states[k]);
    ProposalRules rules(path, kProposals);
    const std::array<double, kProposals + 1> taken = chances(rules);
    for (size_t k = 0; k <= kProposals; k++)
      matrix[size_t(path.states[0])][size_t(path.states[k])] += weight * taken[k];
  }
  return matrix;
}

// The outcome is a step function of the uniform number, whose steps are found by halving.
Matrix sequential(bool hasHistory, uint32_t wanted, bool mirrors, uint32_t proposals = kProposals) {
  return enumerated(hasHistory, [=](const ProposalRules<DiscretePath>& rules) {
    const auto signature = [&](double uniform) {
      uint32_t bits = 0;
      for (uint32_t n = 1; n <= proposals; n++)
        bits = 8 * bits + 4 * (std::log(uniform) < rules.logRatio(n)) + rules.mirrorCount(n, std::log(uniform));
      return bits;
    };
    std::array<double, kProposals + 1> taken{};
    const std::function<void(double, double)> add = [&](double low, double high) {
      const double middle = (low + high) / 2;
      if (signature(low) != signature(high) && high - low > 1e-14) return add(low, middle), add(middle, high);
      uint32_t n = 0, acceptable = 0;
      while (acceptable < wanted && ++n <= proposals) acceptable += std::log(middle) < rules.logRatio(n);
      taken[n <= proposals && (!mirrors || rules.mirrorCount(n, std::log(middle)) + 1 == wanted) ? n : 0] += high - low;
    };
    add(1e-300, 1);
    return taken;
  });
}

Matrix delayed(bool hasHistory) {
  return enumerated(hasHistory, [](ProposalRules<DiscretePath>& rules) {
    std::array<double, kProposals + 1> taken{1};
    for (uint32_t n = 1; n <= kProposals; n++) taken[0] -= taken[n] = taken[0] * rules.delayedAcceptance(n);
    return taken;
  });
}

template <class Gap> double largest(Gap gapAt) {
  double most = 0;
  for (size_t i = 0; i < kStates; i++)
    for (size_t j = 0; j < kStates; j++) most = std::max(most, i == j ? 0 : std::abs(gapAt(i, j)));
  return most;
}

double imbalanceOf(const Matrix& matrix) {
  return largest([&](size_t i, size_t j) { return kDensity[i] * matrix[i][j] - kDensity[j] * matrix[j][i]; });
}

void checkEnumeratedChain() {
  for (const bool hasHistory : {false, true}) {
    const std::string name = hasHistory ? "history" : "markov";
    print("balance/first-" + name, imbalanceOf(sequential(hasHistory, 1, hasHistory)));
    print("balance/second-" + name, imbalanceOf(sequential(hasHistory, 2, hasHistory)));
    print("balance/delayed-" + name, imbalanceOf(delayed(hasHistory)));
  }
  print("unmirrored", imbalanceOf(sequential(true, 1, false)));
  const Matrix first = sequential(false, 1, false), other = delayed(false), single = sequential(false, 1, false, 1);
  print("same/delayed", largest([&](size_t i, size_t j) { return first[i][j] - other[i][j]; }));
  print("same/metropolis", largest([&](size_t i, size_t j) {
          const auto flux = [](size_t a, size_t b) { return kDensity[a] * DiscretePath{}.kernel(1, int(a), int(b)); };
          return single[i][j] - std::min(flux(i, j), flux(j, i)) / kDensity[i];
        }));
}

std::unique_ptr<Transition> legsOf(Flow& flow, double chances, double kept) {
  return newLegs(flow, argumentsOf({{"proposals", std::vector(2, chances)},
                                    {"taken", std::vector(2, 1.0)},
                                    {"leapfrogSteps", 2.0},
                                    {"keptMomentum", kept}}));
}

// The look-ahead recursion of Sohl-Dickstein et al. (2014): the chance of taking leg k from a place.
double lookAhead(Flow& flow, const Place& start, uint32_t k, double step) {
  const Place end = after(flow, start, step, 2 * k);
  double left = 1, leftBack = 1;
  for (uint32_t j = 1; j < k; j++)
    left -= lookAhead(flow, start, j, step), leftBack -= lookAhead(flow, flipped(end), j, step);
  State first = stateAt(flow, start), last = stateAt(flow, end);
  return std::min(left, std::exp(flow.hamiltonian(first) - flow.hamiltonian(last)) * leftBack);
}

void checkChances(const SurfaceModel& model) {
  constexpr int kTrials = 20000, kPlaces = 12;
  constexpr double kStep = 0.45;
  Flow flow(model, {}, {});
  const auto legs = legsOf(flow, 4, 1);
  double worst = 0, later = 0;
  for (int place = 0; place < kPlaces; place++) {
    const Place start{0.3 * std::sin(place), std::cos(2 * place), 2 * std::sin(3 * place + 1), std::cos(5 * place)};
    double counts[5] = {};
    for (int trial = 0; trial < kTrials; trial++) {
      State state = stateAt(flow, start);
      flow.noise.seek(kForSweep, uint64_t(place * kTrials + trial));
      counts[legs->advance(state, kStep).chance]++;
    }
    for (uint32_t k = 1; k <= 4; k++) {
      const double expected = lookAhead(flow, start, k, kStep);
      worst = std::max(worst,
                       std::abs(counts[k] - kTrials * expected) / std::sqrt(1 + kTrials * expected * (1 - expected)));
      later += k > 1 ? expected / kPlaces : 0;
    }
  }
  print("chances/deviations", worst);
  print("chances/later", later);
}

// ⟨x · ∇U⟩ is the number of coordinates. Prints by how many errors, over 64 stretches, the chain misses that.
void checkVirial(const SurfaceModel& model, const std::string& name, double chances, double kept) {
  constexpr int kStretches = 64, kLength = 8000;
  Flow flow(model, {}, {});
  const auto legs = legsOf(flow, chances, kept);
  State state = stateAt(flow, {});
  double sum = 0, squares = 0;
  for (int stretch = 0; stretch < kStretches; stretch++) {
    double excess = -2;
    for (int k = 0; k < kLength; k++) {
      flow.noise.seek(kForSweep, uint64_t(stretch * kLength + k));
      legs->advance(state, 0.3 + 0.35 * flow.noise.uniform());
      excess += flow.dot(state.position(), state.pull()) / kLength;
    }
    sum += excess, squares += excess * excess;
  }
  print("virial/" + name, std::abs(sum) / std::sqrt(squares - sum * sum / kStretches));
}

}  // namespace

int main() {
  ThreadPool pool(0);
  const std::vector zeros(2, 0.0);
  SurfaceModel model({pool, InstructionSet::Plain}, plain::samplerKernels,
                     argumentsOf({{"center", zeros}, {"scatter", zeros}, {"secondsPerGradient", 1e-8}}));
  model.setPrototype(Bowl());
  const Logarithmic weighting;
  for (const char* integrator : {"leapfrog", "two-stage", "three-stage"})
    for (const Weighting* each : {static_cast<const Weighting*>(nullptr), static_cast<const Weighting*>(&weighting)})
      checkIntegrator(model, integrator, each);
  checkEnumeratedChain();
  checkChances(model);
  checkVirial(model, "generalized", 1, 0.95);
  checkVirial(model, "extra-chance", 4, 0);
}
