#include "molecules/mesh.hpp"

#include "shared/portable_math.h"

namespace ergodic::molecules {

namespace {

// A cell may grow this much before its mesh does.
constexpr double kSlack = 1.1;
constexpr double kMostPoints = 0x1p29;

uint32_t paddedSize(uint32_t size) { return (size + kMeshPadding - 1) / kMeshPadding * kMeshPadding; }

bool isQuickSize(uint32_t size) {
  for (const uint32_t factor : {2u, 3u, 5u})
    while (size % factor == 0) size /= factor;
  return size == 1;
}

// The pieces of a cardinal B-spline as polynomials in w, by the recursion of Cox and de Boor.
void fillSplines(MeshView& mesh) {
  auto& terms = mesh.splines;
  terms[0][0] = 1;
  for (int order = 2; order <= int(mesh.order); order++)
    for (int k = order - 1; k >= 0; k--)
      for (int power = order - 1; power >= 0; power--) {
        const auto before = [&](int lower, int piece) { return lower < 0 || piece < 0 ? 0 : terms[lower][piece]; };
        terms[power][k] = ((order - 1 - k) * before(power, k - 1) + before(power - 1, k - 1) +
                           (k + 1) * before(power, k) - before(power - 1, k)) /
                          (order - 1);
      }
}

}  // namespace

// The error of the forces grows as (α × spacing)^order. With these factors it is about that of the direct sum.
Mesh::Mesh(const Toolkit& kit, double alpha, double tolerance, const particles::Cell& firstCell) : toolkit(kit) {
  view.alpha = alpha;
  view.order = tolerance < 0.99e-6 ? 8 : 6;
  widestSpacing = (view.order == 6 ? 2.5 : 1.9) * portableExp(portableLog(tolerance) / view.order) / alpha;
  fillSplines(view);
  firstSizes = sizesFor(firstCell, widestSpacing);
}

std::array<uint32_t, 3> Mesh::sizesFor(const particles::Cell& cell, double spacing) const {
  std::array<uint32_t, 3> sizes;
  double points = 1;
  for (size_t edge = 0; edge < 3; edge++) {
    const double wanted =
        std::max({cell.edges[edge].length() / spacing, double(firstSizes[edge]), double(kSplineWidth)});
    points *= wanted + kMeshPadding;
    if (!(points < kMostPoints))
      throw Refusal(
          "too-large",
          "The cell is too large for the mesh of Ewald's sum. Raise ewaldTolerance or the cutoff; if the cell "
          "has grown under a barostat, raise method.pressure.");
    sizes[edge] = 4 * uint32_t(std::ceil(wanted / 4));
    while (!isQuickSize(sizes[edge])) sizes[edge] += 4;
  }
  return sizes;
}

void Mesh::resize(const std::array<uint32_t, 3>& sizes) {
  for (size_t edge = 0; edge < 3; edge++) {
    const uint32_t size = view.size[edge] = sizes[edge], padded = view.padded[edge] = paddedSize(size);
    std::vector<double> phases, numbers(padded), factors(padded);
    for (uint32_t k = 0; k < size; k++) {
      const Phase phase = portablePhase(double(k) / size);
      phases.insert(phases.end(), {phase.cosine, -phase.sine});
    }
    for (size_t wave = 0; wave < size; wave++) {
      double cosine = 0, sine = 0;
      for (size_t k = 0; k < view.order; k++) {
        cosine += view.splines[0][k] * phases[2 * (wave * k % size)];
        sine += view.splines[0][k] * phases[2 * (wave * k % size) + 1];
      }
      numbers[wave] = 2 * wave < size ? double(wave) : double(wave) - size;
      // The shortest wave has no direction.
      factors[wave] = 2 * wave == size ? 0 : 1 / (cosine * cosine + sine * sine);
    }
    view.twiddles[edge] = (twiddles[edge] = toolkit.tableOf(phases)).data();
    view.waves[edge] = (waves[edge] = toolkit.tableOf(numbers)).data();
    view.moduli[edge] = (moduli[edge] = toolkit.tableOf(factors)).data();
  }
  view.pitch = paddedSize(sizes[2] + kSplineWidth);
  view.grid = grid.fit(toolkit.realBytes() * sizes[0] * sizes[1] * view.pitch);
  const size_t bytes = toolkit.realBytes() * sizes[0] * view.padded[1] * view.padded[2];
  view.spectrum = spectrum.fit(bytes);
  std::fill_n(spectrum.data(), bytes, std::byte{});
  byPlane.resize(sizes[0] / 2);
}

Sums Mesh::addForces(const particles::Cell& cell, std::span<const double> charges, AtomsById& atoms, bool withSums) {
  if (const auto sizes = sizesFor(cell, kSlack * widestSpacing); !std::ranges::equal(sizes, view.size)) resize(sizes);
  for (int edge = 0; edge < 3; edge++) std::ranges::copy(cell.reciprocal(edge), view.reciprocals[edge]);
  view.volume = cell.volume();
  const auto* positions = reinterpret_cast<const double*>(atoms.positions.data());
  auto* forces = reinterpret_cast<double*>(atoms.forces.data());
  if (toolkit.instructionSet == InstructionSet::Plain)
    return plainMeshSum(view, positions, charges.data(), charges.size(), forces);

  const MeshKernels& kernels = pairKernelsOf(toolkit).mesh;
  const double seconds = 4e-10 * view.size[0] * view.size[1] * view.size[2];
  const auto scratch = [this] { return Toolkit::scratch(kMeshScratchBytes * std::ranges::max(view.padded)); };
  kernels.spread(view, positions, charges.data(), charges.size());
  toolkit.pool.forEach(view.size[1] / 2, seconds,
                       [&](size_t pair) { kernels.forward(view, uint32_t(2 * pair), scratch()); });
  toolkit.pool.forEach(byPlane.size(), 4 * seconds, [&](size_t plane) {
    kernels.convolve(view, uint32_t(plane), scratch(), withSums ? &byPlane[plane] : nullptr);
  });
  toolkit.pool.forEach(view.size[1] / 2, seconds,
                       [&](size_t pair) { kernels.backward(view, uint32_t(2 * pair), scratch()); });
  particles::forRanges(toolkit.pool, charges.size(), 2e-8, [&](size_t begin, size_t end) {
    kernels.addForces(view, positions + 3 * begin, charges.data() + begin, end - begin, forces + 3 * begin);
  });
  Sums sums{};
  for (size_t plane = 0; withSums && plane < byPlane.size(); plane++) addTo(sums, byPlane[plane]);
  return sums;
}

}  // namespace ergodic::molecules
