#include "walkers/reweighting.hpp"

namespace ergodic {

namespace {

enum CellField : size_t { kLogScale, kRuns, kOrigin, kWeight, kEnergy, kEnergySquared, kReadings };

// Offsets are those of the energy from the middle of its bin.
enum BinField : size_t { kSamples, kBinLogScale, kBinWeight, kOffset, kOffsetSquared, kSecond, kBinFields };

// Terms this far below the largest cannot change a sum.
constexpr double kNegligible = 40;

// The factor of a term in sums whose scale it may raise.
double admit(double& logScale, double logWeight, std::span<double> sums) {
  if (sums[0] > 0 && logWeight <= logScale) return logWeight == logScale ? 1 : portableExp(logWeight - logScale);
  const double shrink = portableExp(logScale - logWeight);
  if (sums[0] > 0)
    for (double& sum : sums) sum *= shrink;
  logScale = logWeight;
  return 1;
}

}  // namespace

Reweighting::Reweighting(const WalkerModel& model, const Course& shared, size_t rowCount, const Arguments& arguments)
    : course(shared),
      rows(rowCount),
      readingCount(model.readingCount),
      cellWidth(arguments.whole("cellWidth", kReadings + readingCount, 1 << 20)),
      spectrumBins(arguments.whole("spectrumBins", 0, 1 << 24)),
      betas(arguments.numbers("targetBetas")),
      fields(arguments.numbers("targetFields")),
      spectrumFields(arguments.numbers("spectrumFields")),
      origins(arguments.numbers("spectrumOrigins")),
      limits(arguments.numbers("spectrumLimits")),
      binWidth(arguments.number("spectrumWidth")) {
  Arguments::require(fields.size() == betas.size(), "targetFields");
  Arguments::require(origins.size() == spectrumFields.size() && limits.size() == origins.size() && binWidth > 0,
                     "spectrumOrigins");
  cells.resize(betas.size() * rows * cellWidth);
  spectra.resize(origins.size() * rows * spectrumBins * kBinFields);
  if (arguments.flag("countsCells")) counts.resize(rows * size_t(course.axes[0].bins) * size_t(course.axes[1].bins));
}

// Energies are measured from that of the heaviest sample, so that their variance keeps its digits.
void Reweighting::addToCell(double* cell, double logWeight, double energy, const double* readings) const {
  if (cell[kWeight] > 0 && logWeight < cell[kLogScale] - kNegligible) return;
  const double before = cell[kLogScale], total = cell[kWeight];
  const double weight = admit(cell[kLogScale], logWeight, {cell + kWeight, cell + cellWidth});
  if (total == 0 || cell[kLogScale] != before) {
    const double shift = cell[kOrigin] - energy;
    cell[kEnergySquared] += shift * (2 * cell[kEnergy] + shift * cell[kWeight]);
    cell[kEnergy] += shift * cell[kWeight];
    cell[kOrigin] = energy;
  }
  const double excess = energy - cell[kOrigin];
  cell[kWeight] += weight, cell[kEnergy] += weight * excess, cell[kEnergySquared] += weight * excess * excess;
  for (size_t k = 0; k < readingCount; k++) cell[kReadings + k] += weight * readings[k];
}

void Reweighting::add(size_t row, const Point& point, double sampled, const double* readings) {
  for (size_t target = 0; target < betas.size(); target++) {
    const double energy = point.x + fields[target] * point.y;
    addToCell(&cells[(target * rows + row) * cellWidth], sampled - betas[target] * energy, energy, readings);
  }
  for (size_t spectrum = 0; spectrum < origins.size(); spectrum++) {
    const double position = (point.x + spectrumFields[spectrum] * point.y - origins[spectrum]) / binWidth;
    if (!(position >= 0 && position < double(spectrumBins)) || point.y > limits[spectrum]) continue;
    double* bin = &spectra[((spectrum * rows + row) * spectrumBins + size_t(position)) * kBinFields];
    const double weight = admit(bin[kBinLogScale], sampled, {bin + kBinWeight, bin + kBinFields}),
                 offset = (position - std::floor(position) - 0.5) * binWidth;
    bin[kSamples] += 1, bin[kBinWeight] += weight, bin[kSecond] += weight * point.y;
    bin[kOffset] += weight * offset, bin[kOffsetSquared] += weight * offset * offset;
  }
  if (!counts.empty()) counts[row * (counts.size() / rows) + size_t(cellOf(course, point))] += 1;
}

}  // namespace ergodic
