// The particle-mesh sum, and the table of all kernels.
#include "molecules/kernels/fourier.hpp"
#include "molecules/kernels/tuned.hpp"

namespace ergodic::ERGODIC_TARGET::molecular {

namespace {

// An atom's splines along the three edges, each as one short vector, and the rows of the grid that they cover.
template <class Real, int Order> struct Stencil {
  using Spline = typename VectorOf<Real, kSplineWidth>::Type;

  ERGODIC_INLINE explicit Stencil(const MeshView& view) : mesh(view) {
    for (int power = 0; power < Order; power++)
      for (size_t k = 0; k < kSplineWidth; k++) terms[power][k] = Real(mesh.splines[power][k]);
  }

  ERGODIC_INLINE void moveTo(const double* position) {
    uint32_t first[3];
    FOR_AXES(edge) {
      const double* row = mesh.reciprocals[edge];
      const double turns = position[0] * row[0] + position[1] * row[1] + position[2] * row[2];
      const double found = (turns - __builtin_floor(turns)) * mesh.size[edge],
                   steps = found < mesh.size[edge] ? found : 0;
      first[edge] = uint32_t(steps);
      const auto fraction = Real(steps - first[edge]);
      Spline value = terms[Order - 1], slope{};
      ERGODIC_UNROLL
      for (int power = Order - 2; power >= 0; power--)
        slope = slope * fraction + value, value = value * fraction + terms[power];
      weights[edge] = value, slopes[edge] = slope;
    }
    ERGODIC_UNROLL
    for (uint32_t k = 0; k < Order; k++) {
      const uint32_t x = first[0] + k, y = first[1] + k;
      planes[k] =
          static_cast<Real*>(mesh.grid) + size_t{x < mesh.size[0] ? x : x - mesh.size[0]} * mesh.size[1] * mesh.pitch;
      rows[k] = size_t{y < mesh.size[1] ? y : y - mesh.size[1]} * mesh.pitch + first[2];
    }
  }

  static ERGODIC_INLINE double total(Spline lanes) {
    const Quad<Real> half =
        __builtin_shufflevector(lanes, lanes, 0, 1, 2, 3) + __builtin_shufflevector(lanes, lanes, 4, 5, 6, 7);
    return (half[0] + half[2]) + (half[1] + half[3]);
  }

  const MeshView mesh;
  Spline terms[Order], weights[3], slopes[3];
  Real* planes[Order];
  size_t rows[Order];
};

template <class Real, int Order>
void spreadWith(const MeshView& mesh, const double* positions, const double* charges, size_t count) {
  using Spline = typename Stencil<Real, Order>::Spline;
  Stencil<Real, Order> stencil(mesh);
  for (size_t atom = 0; atom < count; atom++) {
    stencil.moveTo(positions + 3 * atom);
    Spline sheet[Order];
    ERGODIC_UNROLL
    for (int y = 0; y < Order; y++) sheet[y] = stencil.weights[2] * (Real(charges[atom]) * stencil.weights[1][y]);
    ERGODIC_UNROLL
    for (int x = 0; x < Order; x++) {
      ERGODIC_UNROLL
      for (int y = 0; y < Order; y++) {
        Real* row = stencil.planes[x] + stencil.rows[y];
        store(row, load<Spline>(row) + sheet[y] * stencil.weights[0][x]);
      }
    }
  }
}

template <class Real, int Order>
void addForcesWith(const MeshView& mesh, const double* positions, const double* charges, size_t count, double* forces) {
  using Spline = typename Stencil<Real, Order>::Spline;
  Stencil<Real, Order> stencil(mesh);
  for (size_t atom = 0; atom < count; atom++) {
    stencil.moveTo(positions + 3 * atom);
    Spline alongX{}, alongY{}, level{};
    ERGODIC_UNROLL
    for (int y = 0; y < Order; y++) {
      Spline weighted{}, sloped{};
      ERGODIC_UNROLL
      for (int x = 0; x < Order; x++) {
        const Spline row = load<Spline>(stencil.planes[x] + stencil.rows[y]);
        weighted += row * stencil.weights[0][x], sloped += row * stencil.slopes[0][x];
      }
      alongX += sloped * stencil.weights[1][y], alongY += weighted * stencil.slopes[1][y];
      level += weighted * stencil.weights[1][y];
    }
    const double field[3] = {stencil.total(alongX * stencil.weights[2]) * mesh.size[0],
                             stencil.total(alongY * stencil.weights[2]) * mesh.size[1],
                             stencil.total(level * stencil.slopes[2]) * mesh.size[2]};
    FOR_AXES(axis)
      forces[3 * atom + axis] -=
          charges[atom] * (field[0] * mesh.reciprocals[0][axis] + field[1] * mesh.reciprocals[1][axis] +
                           field[2] * mesh.reciprocals[2][axis]);
  }
}

template <class Real>
void spreadCharges(const MeshView& mesh, const double* positions, const double* charges, size_t count) {
  using Spline = typename VectorOf<Real, kSplineWidth>::Type;
  const size_t length = size_t{mesh.size[0]} * mesh.size[1] * mesh.pitch;
  Real* const grid = static_cast<Real*>(mesh.grid);
  __builtin_memset(grid, 0, length * sizeof(Real));
  (mesh.order == 6 ? spreadWith<Real, 6> : spreadWith<Real, 8>)(mesh, positions, charges, count);
  for (Real* row = grid; row != grid + length; row += mesh.pitch)
    store(row, load<Spline>(row) + load<Spline>(row + mesh.size[2]));
}

template <class Real>
void addForces(const MeshView& mesh, const double* positions, const double* charges, size_t count, double* forces) {
  (mesh.order == 6 ? addForcesWith<Real, 6> : addForcesWith<Real, 8>)(mesh, positions, charges, count, forces);
}

template <class Real> struct Layout {
  ERGODIC_INLINE Layout(const MeshView& mesh, void* scratch)
      : grid(static_cast<Real*>(mesh.grid)),
        spectrum(static_cast<Real*>(mesh.spectrum)),
        pitch(mesh.pitch),
        rows(mesh.size[1]),
        width(mesh.padded[2]),
        part(size_t{mesh.padded[1]} * mesh.padded[2]),
        values(static_cast<Complex<Real>*>(scratch)) {}

  ERGODIC_INLINE Real* gridRow(size_t x, size_t y) const { return grid + (x * rows + y) * pitch; }
  ERGODIC_INLINE Real* at(size_t x, size_t y, size_t z) const { return spectrum + 2 * x * part + y * width + z; }
  ERGODIC_INLINE Complex<Real> get(const Real* from) const {
    return {load<Reals<Real>>(from), load<Reals<Real>>(from + part)};
  }
  ERGODIC_INLINE void put(Real* to, Complex<Real> value) const { store(to, value.re), store(to + part, value.im); }

  Real *grid, *spectrum;
  size_t pitch, rows, width, part;
  Complex<Real>* values;
};

// Two real rows go through one transform, as its real and imaginary parts.
template <class Real> void forward(const MeshView& mesh, uint32_t y, void* scratch) {
  const Layout<Real> layout(mesh, scratch);
  const size_t size = mesh.size[0];
  for (size_t z = 0; z < mesh.size[2]; z += kLanes<Real>) {
    for (size_t x = 0; x < size; x++)
      layout.values[x] = {load<Reals<Real>>(layout.gridRow(x, y) + z), load<Reals<Real>>(layout.gridRow(x, y + 1) + z)};
    const Complex<Real>* both = fourier(layout.values, layout.values + size, size, mesh.twiddles[0]);
    for (size_t k = 0; k < size / 2; k++) {
      const Complex<Real>&opposite = both[k == 0 ? 0 : size - k], mirrored{opposite.re, -opposite.im};
      layout.put(layout.at(k, y, z), (both[k] + mirrored) * 0.5);
      layout.put(layout.at(k, y + 1, z), (both[k] - mirrored).timesMinusI() * 0.5);
    }
  }
}

template <class Real> void backward(const MeshView& mesh, uint32_t y, void* scratch) {
  using Spline = typename VectorOf<Real, kSplineWidth>::Type;
  const Layout<Real> layout(mesh, scratch);
  const size_t size = mesh.size[0];
  for (size_t z = 0; z < mesh.size[2]; z += kLanes<Real>) {
    layout.values[0] = {layout.get(layout.at(0, y + 1, z)).re, layout.get(layout.at(0, y, z)).re};
    layout.values[size / 2] = Complex<Real>{};
    for (size_t k = 1; k < size / 2; k++) {
      const Complex<Real> a = layout.get(layout.at(k, y, z)), b = layout.get(layout.at(k, y + 1, z));
      layout.values[k] = {a.im + b.re, a.re - b.im};
      layout.values[size - k] = {b.re - a.im, a.re + b.im};
    }
    const Complex<Real>* both = fourier(layout.values, layout.values + size, size, mesh.twiddles[0]);
    for (size_t x = 0; x < size; x++)
      store(layout.gridRow(x, y) + z, both[x].im), store(layout.gridRow(x, y + 1) + z, both[x].re);
  }
  for (size_t x = 0; x < size; x++)
    for (size_t row = y; row < y + 2; row++)
      store(layout.gridRow(x, row) + mesh.size[2], load<Spline>(layout.gridRow(x, row)));
}

template <class Real, bool IsInverse>
void transformAlongY(const MeshView& mesh, const Layout<Real>& layout, size_t plane) {
  const size_t size = mesh.size[1];
  for (size_t z = 0; z < mesh.size[2]; z += kLanes<Real>) {
    for (size_t y = 0; y < size; y++) layout.values[y] = layout.get(layout.at(plane, y, z));
    const Complex<Real>* done = fourier(layout.values, layout.values + size, size, mesh.twiddles[1]);
    for (size_t y = 0; y < size; y++) layout.put(layout.at(plane, y, z), IsInverse ? done[y].swapped() : done[y]);
  }
}

// Lane l of columns[c] goes to entry c of row l.
template <class Real> ERGODIC_INLINE void storeColumns(Real* first, size_t width, Reals<Real> (&columns)[4]) {
  transposeQuads(columns);
  ERGODIC_UNROLL
  for (int lane = 0; lane < kLanes<Real>; lane++) {
    const Reals<Real>& from = columns[lane % 4];
    const int quad = lane / 4 * 4;
    store(first + lane * width, Quad<Real>{from[quad], from[quad + 1], from[quad + 2], from[quad + 3]});
  }
}

// A wave m has the energy G |Q|²/2, with G = exp(−π²m²/α²)/(πV m²) over the splines' moduli. Between its two halves
// the plane is left with real and imaginary parts swapped.
template <class Real> void convolve(const MeshView& mesh, uint32_t plane, void* scratch, Sums* sums) {
  using Vector = Reals<Real>;
  const Layout<Real> layout(mesh, scratch);
  const auto tableOf = [](const void* table) { return static_cast<const Real*>(table); };
  const size_t size = mesh.size[2];
  const auto rate = Real(PI * PI / (mesh.alpha * mesh.alpha));
  const auto ofPlane = Real(tableOf(mesh.moduli[0])[plane] / (PI * mesh.volume));
  uint32_t rows[kLanes<Real>];
  for (uint32_t lane = 0; lane < kLanes<Real>; lane++) rows[lane] = lane * uint32_t(layout.width / 4);
  Widened<Real> totals[7] = {};

  transformAlongY<Real, false>(mesh, layout, plane);
  for (size_t y = 0; y < mesh.size[1]; y += kLanes<Real>) {
    for (size_t z = 0; z < size; z += 4) {
      Vector re[4], im[4];
      loadRows(layout.at(plane, y, z), rows, re), loadRows(layout.at(plane, y, z) + layout.part, rows, im);
      for (size_t k = 0; k < 4; k++) layout.values[z + k] = {re[k], im[k]};
    }
    Complex<Real>* waves = fourier(layout.values, layout.values + size, size, mesh.twiddles[2]);
    const Vector ofRow = load<Vector>(tableOf(mesh.moduli[1]) + y) * ofPlane;
    Vector start[3], wave[3];
    FOR_AXES(axis)
      start[axis] = load<Vector>(tableOf(mesh.waves[1]) + y) * Real(mesh.reciprocals[1][axis]) +
                    Real(plane * mesh.reciprocals[0][axis]);
    SumCollector<Real> collector;
    for (size_t z = 0; z < size; z++) {
      FOR_AXES(axis) wave[axis] = start[axis] + Real(tableOf(mesh.waves[2])[z] * mesh.reciprocals[2][axis]);
      const Vector squared = dot(wave, wave), found = squared * rate, exponent = found < 36 ? found : all<Vector>(36);
      const Vector inverse = (squared > 0 ? found : all<Vector>(36)) < 36 ? reciprocal(squared) : Vector{};
      const Vector influence = exponential(-exponent) * inverse * (ofRow * tableOf(mesh.moduli[2])[z]);
      const Complex<Real> charge = waves[z];
      waves[z] = {charge.im * influence, charge.re * influence};
      if (sums == nullptr) continue;
      // Each plane but the first stands for its mirror image too.
      const Vector energy = (waves[z].im * charge.re + waves[z].re * charge.im) * Real(plane == 0 ? 0.5 : 1);
      const Vector strain = -2 * energy * (inverse + rate);
      collector.addEnergy(energy);
      collector.addVirial(wave, {strain * wave[0], strain * wave[1], strain * wave[2]});
    }
    collector.flush(totals);
    waves = fourier(waves, waves == layout.values ? waves + size : layout.values, size, mesh.twiddles[2]);
    for (size_t z = 0; z < size; z += 4) {
      Vector re[4], im[4];
      for (size_t k = 0; k < 4; k++) re[k] = waves[z + k].re, im[k] = waves[z + k].im;
      storeColumns<Real>(layout.at(plane, y, z), layout.width, re);
      storeColumns<Real>(layout.at(plane, y, z) + layout.part, layout.width, im);
    }
  }
  transformAlongY<Real, true>(mesh, layout, plane);
  if (sums == nullptr) return;
  SumCollector<Real>::write(totals, *sums);
  FOR_AXES(axis) sums->virial[axis] += sums->energy;
}

template <class Real>
constexpr PairKernels kPairKernels{
    screenedPairs<Real>,
    bornIntegrals<Real>,
    freePairs<Real>,
    bornForces<Real>,
    {spreadCharges<Real>, forward<Real>, convolve<Real>, backward<Real>, addForces<Real>}};

}  // namespace

}  // namespace ergodic::ERGODIC_TARGET::molecular

const ergodic::molecules::Kernels ergodic::ERGODIC_TARGET::molecularKernels{
    molecular::kPairKernels<float>,
    molecular::kPairKernels<double>,
    {molecular::springs, molecular::angles, molecular::torsions, molecular::scaledPairs},
    {molecular::project, molecular::restore},
    {molecular::around, molecular::addWaves, molecular::moveWaves}};
