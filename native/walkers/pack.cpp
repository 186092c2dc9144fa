#include "walkers/pack.hpp"

namespace ergodic {

namespace {

Steps stepsOf(const Arguments& arguments) {
  if (!arguments.has("stepSize")) return {0, 0, 0, 1};
  const Steps steps{arguments.number("stepSize"), arguments.number("volumeStep"), arguments.number("largestStep"),
                    arguments.number("stepBeta")};
  Arguments::require(steps.step > 0 && steps.volumeStep >= 0 && steps.largest > 0 && steps.beta > 0, "stepSize");
  return steps;
}

}  // namespace

WalkerModel::WalkerModel(Machine where, const Arguments& arguments)
    : machine(where),
      field(arguments.number("field")),
      secondsPerSweep(arguments.number("secondsPerSweep")),
      steps(stepsOf(arguments)) {
  Arguments::require(secondsPerSweep > 0, "secondsPerSweep");
}

Ensemble WalkerModel::canonical(double beta) const {
  Ensemble ensemble{};
  ensemble.beta = beta, ensemble.fieldBeta = beta * field;
  steps.size(ensemble, beta);
  return ensemble;
}

double WalkerModel::reducedEnergy(const Course& course, const Ensemble& ensemble, const Point& point) const {
  return ensemble.beta * point.x + ensemble.fieldBeta * point.y +
         (isSmooth ? smoothAt(course, ensemble, point).value : tabulatedAt(course, ensemble, point));
}

}  // namespace ergodic
