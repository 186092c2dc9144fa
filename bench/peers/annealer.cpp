// Textbook simulated annealing for Max-Cut: one replica at a time, with local fields kept up to date.
// Usage: annealer FILE TARGET SWEEPS HOT COLD SEED. Prints the seconds until the cut reaches TARGET.
#include <chrono>
#include <cmath>
#include <cstdio>
#include <fstream>
#include <string>
#include <vector>

#include "xorshift.hpp"

int main(int count, char** arguments) {
  if (count != 7) return 2;
  const double target = std::stod(arguments[2]), hot = std::stod(arguments[4]), cold = std::stod(arguments[5]);
  const int sweeps = std::stoi(arguments[3]);
  Xorshift random(std::stoull(arguments[6]));

  std::ifstream file(arguments[1]);
  int size = 0, edges = 0;
  if (!(file >> size >> edges)) return 2;
  std::vector<std::vector<std::pair<int, double>>> links(size);
  double totalWeight = 0, weight = 0;
  for (int i = 0, j = 0; file >> i >> j >> weight; totalWeight += weight) {
    links[i - 1].emplace_back(j - 1, weight);
    links[j - 1].emplace_back(i - 1, weight);
  }

  const auto start = std::chrono::steady_clock::now();
  const auto seconds = [start] {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  };
  for (bool found = false; !found && seconds() < 60;) {
    std::vector<double> spins(size), fields(size);
    for (double& spin : spins) spin = random() >> 63 ? 1 : -1;
    double energy = 0;
    for (int i = 0; i < size; i++) {
      for (const auto& [j, w] : links[i]) fields[i] += w * spins[j];
      energy += spins[i] * fields[i] / 2;
    }
    for (int sweep = 0; sweep < sweeps && !found; sweep++) {
      const double temperature = hot * std::pow(cold / hot, sweep / (sweeps - 1.0));
      for (int i = 0; i < size; i++) {
        const double cost = -2 * spins[i] * fields[i];
        if (cost > 20 * temperature || (cost > 0 && double(random()) * 0x1p-64 >= std::exp(-cost / temperature)))
          continue;
        spins[i] = -spins[i];
        energy += cost;
        for (const auto& [j, w] : links[i]) fields[j] += 2 * w * spins[i];
      }
      found = (totalWeight - energy) / 2 >= target;
    }
  }
  std::printf("%.6f seconds\n", seconds());
}
