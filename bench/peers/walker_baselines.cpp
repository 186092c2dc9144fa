// The textbook programs for one walker. Each prints its nanoseconds per attempted move.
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

double uniform() { return double(noise() >> 11) * 0x1p-53; }

// The 10-state Potts model at L = 32, on a multicanonical weight, with its histogram.
double flatPotts() {
  constexpr int edge = 32, sites = edge * edge, states = 10, sweeps = 20000;
  std::vector<int> spins(sites, 0), neighbors;
  for (int site = 0; site < sites; site++) {
    const int x = site % edge, y = site / edge;
    neighbors.insert(neighbors.end(), {(x + 1) % edge + y * edge, (x + edge - 1) % edge + y * edge,
                                       x + (y + 1) % edge * edge, x + (y + edge - 1) % edge * edge});
  }
  // A weight that holds the walker between the two phases.
  std::vector<double> logCounts, histogram(2 * sites + 1);
  for (int bonds = 0; bonds <= 2 * sites; bonds++)
    logCounts.push_back(-1.426 * bonds + 1e-4 * std::pow(bonds - 1.2 * sites, 2));
  int bonds = 2 * sites;
  for (int sweep = 0; sweep < sweeps; sweep++)
    for (int site = 0; site < sites; site++) {
      const int state = (spins[site] + 1 + int(uniform() * (states - 1))) % states;
      int trial = bonds;
      for (int k = 0; k < 4; k++)
        trial += (spins[neighbors[4 * site + k]] == state) - (spins[neighbors[4 * site + k]] == spins[site]);
      if (logCounts[trial] <= logCounts[bonds] || uniform() < std::exp(logCounts[bonds] - logCounts[trial]))
        spins[site] = state, bonds = trial;
      histogram[bonds]++;
    }
  outcome = histogram[sites];
  return double(sweeps) * sites;
}

// 500 Lennard-Jones atoms at density 0.8 and T = 1, cut at 3: each move sums over all the other atoms twice.
double liquid() {
  constexpr int cells = 5, count = 500, sweeps = 200;
  const double box = std::cbrt(count / 0.8);
  struct Position {
    double at[3];
  };
  std::vector<Position> atoms;
  for (int k = 0; k < 8 * cells * cells * cells; k++) {
    const int x = k % (2 * cells), y = k / (2 * cells) % (2 * cells), z = k / (4 * cells * cells);
    if ((x + y + z) % 2 == 0) atoms.push_back({x * box / (2 * cells), y * box / (2 * cells), z * box / (2 * cells)});
  }
  const auto energyAt = [&](int atom, const Position& place) {
    double energy = 0;
    for (int other = 0; other < count; other++) {
      double squared = 0;
      for (int axis = 0; axis < 3; axis++) {
        double gap = atoms[other].at[axis] - place.at[axis];
        gap -= box * std::rint(gap * (1 / box));
        squared += gap * gap;
      }
      if (squared >= 9 || other == atom) continue;
      const double power = 1 / (squared * squared * squared);
      energy += 4 * power * (power - 1);
    }
    return energy;
  };
  for (int move = 0; move < sweeps * count; move++) {
    Position trial = atoms[move % count];
    for (double& component : trial.at) component += 0.15 * (2 * uniform() - 1);
    const double change = energyAt(move % count, trial) - energyAt(move % count, atoms[move % count]);
    if (change <= 0 || uniform() < std::exp(-change)) atoms[move % count] = trial;
  }
  outcome = atoms[0].at[0];
  return double(sweeps) * count;
}

}  // namespace

int main(int, char** arguments) {
  const auto start = std::chrono::steady_clock::now();
  const double moves = std::string(arguments[1]) == "potts" ? flatPotts() : liquid();
  std::printf("%f\n",
              std::chrono::duration<double, std::nano>(std::chrono::steady_clock::now() - start).count() / moves);
}
