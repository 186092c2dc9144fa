// The textbook gradients, with nothing of a sampler around them. Each prints its nanoseconds per gradient.
#include <chrono>
#include <cmath>
#include <cstdio>
#include <string>
#include <vector>

#include "xorshift.hpp"

namespace {

Xorshift noise(1);
// Keeps the compiler from dropping work whose result is not printed.
volatile double outcome;

std::vector<double> scattered(size_t count) {
  std::vector<double> numbers(count);
  for (double& each : numbers) each = double(noise() >> 11) * 0x1p-52 - 1;
  return numbers;
}

// Each pair once, and no energy.
int ginibre() {
  constexpr int count = 512, rounds = 4000;
  std::vector<double> x = scattered(2 * count), gradient(2 * count);
  for (int round = 0; round < rounds; round++) {
    for (int k = 0; k < 2 * count; k++) gradient[k] = 2 * count * x[k];
    for (int i = 0; i < count; i++)
      for (int j = i + 1; j < count; j++) {
        const double dx = x[2 * i] - x[2 * j], dy = x[2 * i + 1] - x[2 * j + 1], push = 2 / (dx * dx + dy * dy);
        gradient[2 * i] -= push * dx, gradient[2 * i + 1] -= push * dy;
        gradient[2 * j] += push * dx, gradient[2 * j + 1] += push * dy;
      }
    for (int k = 0; k < 2 * count; k++) x[k] -= 1e-9 * gradient[k];
  }
  outcome = x[0];
  return rounds;
}

// With the log density, which NUTS needs at every step.
int logistic(int cases, int dimension) {
  constexpr int rounds = 30000;
  std::vector<double> rows = scattered(size_t(cases) * dimension), x = scattered(dimension), gradient(dimension);
  for (int round = 0; round < rounds; round++) {
    double energy = 0;
    for (int k = 0; k < dimension; k++) gradient[k] = x[k] / 100, energy += x[k] * x[k] / 200;
    for (int row = 0; row < cases; row++) {
      double margin = 0;
      for (int k = 0; k < dimension; k++) margin += rows[row * dimension + k] * x[k];
      const double odds = std::exp(-std::abs(margin)), miss = (margin < 0 ? 1 : odds) / (1 + odds);
      energy += (margin < 0 ? -margin : 0) + std::log1p(odds);
      for (int k = 0; k < dimension; k++) gradient[k] -= miss * rows[row * dimension + k];
    }
    for (int k = 0; k < dimension; k++) x[k] -= 1e-9 * gradient[k];
    outcome = energy;
  }
  return rounds;
}

}  // namespace

int main(int, char** arguments) {
  const auto start = std::chrono::steady_clock::now();
  const int rounds = std::string(arguments[1]) == "ginibre" ? ginibre() : logistic(1000, 25);
  std::printf("%f\n",
              std::chrono::duration<double, std::nano>(std::chrono::steady_clock::now() - start).count() / rounds);
}
