#include "core/normal_simd.hpp"
#include "spheres/kernels.hpp"

#define FOR_EACH_AXIS(axis) \
  ERGODIC_UNROLL            \
  for (int axis = 0; axis < D; axis++)

namespace ergodic::ERGODIC_TARGET {

namespace {

using namespace spheres;

ERGODIC_INLINE Floats real(Bits whole) { return __builtin_convertvector(Integers(whole), Floats); }
ERGODIC_INLINE Floats magnitude(Floats value) { return Floats(Bits(value) & 0x7FFFFFFF); }
ERGODIC_INLINE Integers isBefore(uint32_t first, uint32_t end) { return Integers(ascending(first)) < int32_t(end); }

// cos(2π turns/2³²), from the nearest multiple of π, where it has all its digits.
ERGODIC_INLINE Floats cosine(Bits turns) {
  const Floats half = sine(halfTurn(turns << 1) * 0.5f);
  return Floats(Bits(1 - 2 * half * half) ^ ((turns + 0x40000000) & 0x80000000));
}

template <int D> struct In {
  static constexpr uint32_t kRow = rowOf(D);
  using Points = Bits[kRow];

  // Whole quads are loaded and transposed, which is several times quicker than gather instructions.
  template <class RowAt> static ERGODIC_INLINE void gather(Points& points, RowAt rowAt) {
    ERGODIC_UNROLL
    for (uint32_t first = 0; first < kRow; first += 4) {
      Floats columns[4];
      ERGODIC_UNROLL
      for (int k = 0; k < 4; k++)
        columns[k] =
            loadQuads<float>([&](int quad) { return reinterpret_cast<const float*>(rowAt(4 * quad + k) + first); });
      transposeQuads(columns);
      ERGODIC_UNROLL
      for (int k = 0; k < 4; k++) points[first + k] = Bits(columns[k]);
    }
  }

  static ERGODIC_INLINE void loadRun(Points& points, const uint32_t* rows, uint32_t sphere) {
    gather(points, [from = rows + size_t{kRow} * sphere](int lane) { return from + kRow * lane; });
  }

  static ERGODIC_INLINE void storeRun(uint32_t* rows, const Points& points) {
    ERGODIC_UNROLL
    for (uint32_t first = 0; first < kRow; first += 4) {
      Bits columns[4] = {points[first], points[first + 1], points[first + 2], points[first + 3]};
      transposeQuads(columns);
      ERGODIC_UNROLL
      for (int lane = 0; lane < kWidth; lane++)
        __builtin_memcpy(rows + kRow * lane + first, reinterpret_cast<const char*>(&columns[lane % 4]) + lane / 4 * 16,
                         16);
    }
  }

  static ERGODIC_INLINE void gapsTo(Points& gaps, const uint32_t* rows, const uint32_t* entries, const uint32_t* at) {
    gather(gaps, [=](int lane) { return rows + size_t{2} * entries[lane]; });
    FOR_EACH_AXIS(axis) gaps[axis] -= at[axis];
  }

  static ERGODIC_INLINE Floats inBox(const Torus& torus, const Points& gaps) {
    Floats sum;
    FOR_EACH_AXIS(axis) {
      const Floats length = real(gaps[axis]) * torus.scale[axis];
      sum = axis == 0 ? length * length : sum + length * length;
    }
    return sum;
  }

  // Rounds each coordinate, and if the sum is odd, rounds the worst one the other way (Conway and Sloane 1982).
  static ERGODIC_INLINE Floats toCheckerboard(const Torus& torus, const Points& gaps, uint32_t origin) {
    Floats sum{}, worst{};
    Bits parity{};
    FOR_EACH_AXIS(axis) {
      const Bits gap = gaps[axis] - origin;
      const Floats rest = real(gap << 1) * (torus.scale[0] / 2), size = magnitude(rest);
      parity ^= gap + 0x40000000;
      sum += rest * rest;
      worst = size > worst ? size : worst;
    }
    const float edge = torus.scale[0] * 0x1p31f;
    return Integers(parity) < 0 ? sum + edge * (edge - 2 * worst) : sum;
  }

  static ERGODIC_INLINE Floats squared(const Torus& torus, const Points& gaps) {
    if (torus.tiling == Tiling::Box) return inBox(torus, gaps);
    const Floats whole = toCheckerboard(torus, gaps, 0);
    if (D % 2 == 1 || torus.tiling == Tiling::Checkerboard) return whole;
    const Floats halves = toCheckerboard(torus, gaps, 0x40000000);
    return halves < whole ? halves : whole;
  }

  static ERGODIC_INLINE Floats fieldAt(const Field& field, const Points& points) {
    Floats energy = all<Floats>(field.height);
    for (uint32_t lattice = 0; lattice <= field.isDouble; lattice++) {
      Floats product = all<Floats>(1);
      FOR_EACH_AXIS(axis) product *= cosine((points[axis] + field.shift[axis]) * field.periods - (lattice << 30));
      energy *= 1 - product;
    }
    return energy;
  }

  static ERGODIC_INLINE Bits column(const Columns& columns, int axis, uint32_t sphere) {
    return load(columns.first + size_t{columns.length} * axis + sphere);
  }

  static void propose(const Torus& torus, const Proposal& proposal, const uint32_t* rows, uint32_t first, uint32_t end,
                      uint32_t* trials, uint32_t* marks) {
    float perLength[D];
    FOR_EACH_AXIS(axis) perLength[axis] = 1 / torus.scale[axis];
    for (uint32_t sphere = first; sphere < end; sphere += kWidth, trials += kRow * kWidth, marks += kWidth) {
      Stretch<Bits> noise(proposal.seed, ascending(sphere));
      Points from, to{}, gaps;
      loadRun(from, rows, sphere);
      Floats steps[D + 1];
      if (proposal.kind == Proposal::Kind::Springs) {
        ERGODIC_UNROLL
        for (int axis = 0; axis < D; axis += 2) {
          const Floats radius = rayleigh(noise.next()) * proposal.step;
          const PlanePoints normal = onCircle(radius, noise.next());
          steps[axis] = normal.across, steps[axis + 1] = normal.along;
        }
        FOR_EACH_AXIS(axis) {
          const Floats stretch = real(from[axis] - column(proposal.sites, axis, sphere) - proposal.center[axis]);
          steps[axis] -= (stretch * torus.scale[axis] + proposal.offset[axis]) * proposal.recoil;
        }
      } else {
        FOR_EACH_AXIS(axis) steps[axis] = real(noise.next() | 1) * (proposal.step * 0x1p-31f);
      }
      FOR_EACH_AXIS(axis) {
        to[axis] = from[axis] + Bits(__builtin_convertvector(steps[axis] * perLength[axis], Integers));
        gaps[axis] = to[axis] - column(proposal.anchors, axis, sphere);
      }
      Bits mark = Bits(inBox(torus, gaps) > proposal.leash * proposal.leash) & uint32_t{kOffLeash};
      if (proposal.kind == Proposal::Kind::Field) {
        const Floats rise = fieldAt(proposal.field, to) - fieldAt(proposal.field, from);
        mark |= Bits(logarithm(real(noise.next() >> 1 | 1) * 0x1p-31f) > -rise) & uint32_t{kRefused};
      }
      storeRun(trials, to);
      store(marks, mark);
    }
  }

  // Short lists are tested whole and the row is chosen without a branch, which could not be foreseen.
  static uint32_t decide(const Torus& given, const Lists& listed, uint32_t* rows, uint32_t first, uint32_t end,
                         const uint32_t* trials, const uint32_t* marks, uint32_t* accepted) {
    const Torus torus = given;
    const Lists lists = listed;
    uint32_t taken = 0, sphere = first;
    for (; sphere < end; sphere++, trials += kRow, marks++) {
      if (*marks & kRefused) continue;
      const uint32_t* entries = lists.entries + size_t{lists.capacity} * sphere;
      uint32_t overlaps = 0;
      for (int32_t left = int32_t(lists.counts[sphere]); left > 0; left -= kWidth, entries += kWidth) {
        Points gaps;
        gapsTo(gaps, rows, entries, trials);
        overlaps |= lanesBelow(squared(torus, gaps), all<Floats>(1)) & ((1u << (left < kWidth ? left : kWidth)) - 1);
        if (D > 4 && overlaps != 0) break;
      }
      if (__builtin_expect(((*marks ^ kOffLeash) | overlaps) == 0, 0)) break;
      uint32_t* const own = rows + size_t{kRow} * sphere;
      const uint32_t isFree = overlaps == 0;
      ERGODIC_UNROLL
      for (uint32_t k = 0; k < kRow; k += 4) {
        const auto now = load<Quad<uint32_t>>(own + k);
        store(own + k, now ^ ((now ^ load<Quad<uint32_t>>(trials + k)) & -isFree));
      }
      taken += isFree;
    }
    *accepted += taken;
    return sphere;
  }

  static uint32_t findNear(const Torus& given, const uint32_t* blocks, uint32_t count, const uint32_t* place,
                           float radius, uint32_t* found) {
    const Torus torus = given;
    uint32_t at[D], total = 0;
    FOR_EACH_AXIS(axis) at[axis] = place[axis];
    for (uint32_t slot = 0; slot < count; slot += kWidth) {
      const uint32_t* lanes = blocks + size_t{slot / kBlock} * kBlock * (D + 1) + slot % kBlock;
      Points gaps;
      FOR_EACH_AXIS(axis) gaps[axis] = load(lanes + kBlock * axis) - at[axis];
      uint32_t near = lanesBelow(squared(torus, gaps), all<Floats>(radius * radius));
      if (count - slot < kWidth) near &= (1u << (count - slot)) - 1;
#ifdef __AVX512F__
      _mm512_storeu_si512(found + total,
                          _mm512_maskz_compress_epi32(__mmask16(near), __m512i(load(lanes + kBlock * D))));
      total += uint32_t(__builtin_popcount(near));
#else
      for (; near != 0; near &= near - 1) found[total++] = lanes[kBlock * D + __builtin_ctz(near)];
#endif
    }
    return total;
  }

  static int64_t sumContacts(const Torus& torus, const Lists& lists, const uint32_t* rows, uint32_t first, uint32_t end,
                             float window) {
    Bits sum{};
    int64_t total = 0;
    for (uint32_t sphere = first, vectors = 0; sphere < end; sphere++) {
      const uint32_t* entries = lists.entries + size_t{lists.capacity} * sphere;
      for (uint32_t k = 0; k < lists.counts[sphere]; k += kWidth, vectors++) {
        Points gaps;
        gapsTo(gaps, rows, entries + k, rows + size_t{kRow} * sphere);
        const Floats t = (squared(torus, gaps) - 1) * (1 / window);
        const Floats weight = (t < 1) & isBefore(k, lists.counts[sphere]) ? contactWeight(t) : Floats{};
        sum += Bits(__builtin_convertvector(weight, Integers));
      }
      // Long before a lane could overflow.
      if (vectors < 1024 && sphere + 1 < end) continue;
      for (int lane = 0; lane < kWidth; lane++) total += int32_t(sum[lane]);
      sum = Bits{}, vectors = 0;
    }
    return total;
  }

  static Collision collide(const Torus& torus, const Lists& lists, const uint32_t* rows, uint32_t sphere, int along,
                           float sign, float most) {
    const uint32_t* entries = lists.entries + size_t{lists.capacity} * sphere;
    Collision best{most, kNoSphere};
    for (uint32_t k = 0; k < lists.counts[sphere]; k += kWidth) {
      Points gaps;
      gapsTo(gaps, rows, entries + k, rows + size_t{kRow} * sphere);
      Bits chosen = gaps[0];
      FOR_EACH_AXIS(axis) chosen = axis == along ? gaps[axis] : chosen;
      const Floats ahead = real(chosen) * (torus.scale[along] * sign), chord = 1 - inBox(torus, gaps) + ahead * ahead;
      const Integers isInTheWay = (ahead > 0) & (chord > 0) & isBefore(k, lists.counts[sphere]);
      const Floats distances = isInTheWay ? ahead - chord * inverseRoot(chord) : all<Floats>(most);
      for (uint32_t near = lanesBelow(distances, all<Floats>(most)); near != 0; near &= near - 1) {
        const int lane = __builtin_ctz(near);
        const Collision hit{distances[lane], entries[k + lane]};
        if (hit.distance < best.distance || (hit.distance == best.distance && hit.entry < best.entry)) best = hit;
      }
    }
    return best;
  }

  static void addMoments(const Torus& torus, const Columns& sites, const uint32_t* center, const uint32_t* rows,
                         uint32_t first, uint32_t end, double* sums) {
    Floats lanes[D + 1] = {};
    for (uint32_t sphere = first; sphere < end; sphere += kWidth) {
      Points points;
      loadRun(points, rows, sphere);
      FOR_EACH_AXIS(axis) {
        const Floats stretch = real(points[axis] - column(sites, axis, sphere) - center[axis]) * torus.scale[axis];
        const Floats u = isBefore(sphere, end) ? stretch : Floats{};
        lanes[axis] += u, lanes[D] += u * u;
      }
    }
    for (int k = 0; k <= D; k++) sums[k] += sumOfLanes(lanes[k]);
  }

  static double sumField(const Field& field, const uint32_t* rows, uint32_t count) {
    Widened<float> sum{};
    for (uint32_t sphere = 0; sphere < count; sphere += kWidth) {
      Points points;
      loadRun(points, rows, sphere);
      sum += __builtin_convertvector(isBefore(sphere, count) ? fieldAt(field, points) : Floats{}, Widened<float>);
    }
    double total = 0;
    for (int lane = 0; lane < kWidth; lane++) total += sum[lane];
    return total;
  }

  static constexpr SphereKernels kernels{propose, decide, findNear, sumContacts, collide, addMoments, sumField};
};

}  // namespace

const KernelsByDimension sphereKernels{{In<3>::kernels, In<4>::kernels, In<5>::kernels, In<6>::kernels, In<7>::kernels,
                                        In<8>::kernels, In<9>::kernels, In<10>::kernels}};

}  // namespace ergodic::ERGODIC_TARGET
