// Sums of a walk's samples, each with the exact factor that takes it from the weight that was sampled to
// another. A sum stands for exp(its logScale) times itself, where logScale is the largest term's.
#pragma once

#include "walkers/pack.hpp"

namespace ergodic {

class Reweighting {
public:
  Reweighting(const WalkerModel& model, const Course& course, size_t rows, const Arguments& arguments);

  bool needsReadings() const { return !betas.empty(); }
  // A sample of ensemble `row`, where its reduced energy is `sampled`.
  void add(size_t row, const Point& point, double sampled, const double* readings);

  // By target and row, as lib/analysis/cells.ts lists them.
  std::vector<double> cells;
  // Densities of states by spectrum, row and bin of energy, as lib/analysis/spectrum.ts lists them.
  std::vector<double> spectra;
  // By row and cell of the course, if wanted.
  std::vector<double> counts;

private:
  void addToCell(double* cell, double logWeight, double energy, const double* readings) const;

  const Course& course;
  const size_t rows, readingCount, cellWidth, spectrumBins;
  // By target.
  const std::vector<double> betas, fields;
  // By spectrum: its field, the lower edge of its first bin, and the largest y that it takes.
  const std::vector<double> spectrumFields, origins, limits;
  const double binWidth;
};

}  // namespace ergodic
