// The twins of spheres/kernels, one sphere and one pair at a time.
#include <algorithm>

#include "shared/portable_math.h"
#include "spheres/separation.hpp"

namespace ergodic::plain {

namespace {

using namespace spheres;

template <int D> struct In {
  static constexpr size_t kRow = rowOf(D);

  static Place columnOf(const Columns& columns, uint32_t sphere) {
    Place place{};
    for (size_t axis = 0; axis < D; axis++) place[axis] = columns.first[columns.length * axis + sphere];
    return place;
  }

  static double stretchOf(const Torus& torus, const Columns& sites, const uint32_t* center, const uint32_t* rows,
                          uint32_t sphere, int axis) {
    return int32_t(rows[kRow * sphere + axis] - columnOf(sites, sphere)[axis] - center[axis]) *
           double(torus.scale[axis]);
  }

  static double fieldAt(const Field& field, const uint32_t* at) {
    double cosines = 1, sines = field.isDouble;
    for (int axis = 0; axis < D; axis++) {
      const double angle = 2 * PI * 0x1p-32 * ((at[axis] + field.shift[axis]) * field.periods);
      cosines *= std::cos(angle), sines *= std::sin(angle);
    }
    return field.height * (1 - cosines) * (1 - sines);
  }

  template <class Visit>
  static void forNeighbors(const Torus& torus, const Lists& lists, const uint32_t* rows, uint32_t sphere,
                           const uint32_t* at, Visit visit) {
    for (size_t k = 0; k < lists.counts[sphere]; k++) {
      const uint32_t entry = lists.entries[size_t{lists.capacity} * sphere + k];
      visit(entry, separationOf(torus, D, at, rows + size_t{2} * entry));
    }
  }

  static void propose(const Torus& torus, const Proposal& proposal, const uint32_t* rows, uint32_t first, uint32_t end,
                      uint32_t* trials, uint32_t* marks) {
    for (uint32_t sphere = first; sphere < end; sphere++, trials += kRow, marks++) {
      Romu noise = seedRomu(proposal.seed, sphere);
      const auto uniform = [&] { return (nextOf(&noise) >> 1 | 1) * 0x1p-31; };
      const uint32_t* from = rows + kRow * sphere;
      float steps[D + 1];
      if (proposal.kind == Proposal::Kind::Springs) {
        for (int axis = 0; axis < D; axis += 2) {
          const double radius = proposal.step * std::sqrt(-2 * std::log(uniform()));
          const uint32_t turn = nextOf(&noise);
          const double angle = PI * 0x1p-32 * int32_t(turn);
          steps[axis] = float(radius * std::sin(angle));
          steps[axis + 1] = float((turn % 2 == 1 ? -radius : radius) * std::cos(angle));
        }
        for (int axis = 0; axis < D; axis++)
          steps[axis] -= proposal.recoil * float(stretchOf(torus, proposal.sites, proposal.center, rows, sphere, axis) +
                                                 proposal.offset[axis]);
      } else {
        for (int axis = 0; axis < D; axis++)
          steps[axis] = float(int32_t(nextOf(&noise) | 1)) * (proposal.step * 0x1p-31f);
      }
      std::fill_n(trials, kRow, 0);
      for (int axis = 0; axis < D; axis++)
        trials[axis] = from[axis] + uint32_t(int32_t(steps[axis] * (1 / torus.scale[axis])));
      const Place anchor = columnOf(proposal.anchors, sphere);
      *marks = 0;
      if (separationInBox(torus, D, anchor.data(), trials).squared > proposal.leash * proposal.leash)
        *marks |= kOffLeash;
      if (proposal.kind == Proposal::Kind::Field &&
          uniform() > std::exp(fieldAt(proposal.field, from) - fieldAt(proposal.field, trials)))
        *marks |= kRefused;
    }
  }

  static uint32_t decide(const Torus& torus, const Lists& lists, uint32_t* rows, uint32_t first, uint32_t end,
                         const uint32_t* trials, const uint32_t* marks, uint32_t* accepted) {
    for (uint32_t sphere = first; sphere < end; sphere++, trials += kRow, marks++) {
      bool isFree = !(*marks & kRefused);
      forNeighbors(torus, lists, rows, sphere, trials,
                   [&](uint32_t, const Separation& gap) { isFree &= gap.squared >= 1; });
      if (!isFree) continue;
      if (*marks & kOffLeash) return sphere;
      std::copy_n(trials, kRow, rows + kRow * sphere);
      ++*accepted;
    }
    return end;
  }

  static uint32_t findNear(const Torus& torus, const uint32_t* blocks, uint32_t count, const uint32_t* at, float radius,
                           uint32_t* found) {
    uint32_t total = 0;
    for (uint32_t slot = 0; slot < count; slot++) {
      const uint32_t* block = blocks + size_t{slot / kBlock} * kBlock * (D + 1);
      if (separationOf(torus, D, at, columnOf({block, kBlock}, slot % kBlock).data()).squared < radius * radius)
        found[total++] = block[kBlock * D + slot % kBlock];
    }
    return total;
  }

  static int64_t sumContacts(const Torus& torus, const Lists& lists, const uint32_t* rows, uint32_t first, uint32_t end,
                             float window) {
    int64_t total = 0;
    for (uint32_t sphere = first; sphere < end; sphere++)
      forNeighbors(torus, lists, rows, sphere, rows + kRow * sphere, [&](uint32_t, const Separation& gap) {
        if (const float t = (gap.squared - 1) * (1 / window); t < 1) total += int32_t(contactWeight(t));
      });
    return total;
  }

  static Collision collide(const Torus& torus, const Lists& lists, const uint32_t* rows, uint32_t sphere, int axis,
                           float sign, float most) {
    Collision best{most, kNoSphere};
    forNeighbors(torus, lists, rows, sphere, rows + kRow * sphere, [&](uint32_t entry, const Separation& gap) {
      const float ahead = gap.along[axis] * sign, chord = 1 - gap.squared + ahead * ahead;
      if (ahead <= 0 || chord <= 0) return;
      const float distance = ahead - std::sqrt(chord);
      if (distance < best.distance || (distance == best.distance && distance < most && entry < best.entry))
        best = {distance, entry};
    });
    return best;
  }

  static void addMoments(const Torus& torus, const Columns& sites, const uint32_t* center, const uint32_t* rows,
                         uint32_t first, uint32_t end, double* sums) {
    for (uint32_t sphere = first; sphere < end; sphere++)
      for (int axis = 0; axis < D; axis++) {
        const double u = stretchOf(torus, sites, center, rows, sphere, axis);
        sums[axis] += u, sums[D] += u * u;
      }
  }

  static double sumField(const Field& field, const uint32_t* rows, uint32_t count) {
    double sum = 0;
    for (uint32_t sphere = 0; sphere < count; sphere++) sum += fieldAt(field, rows + kRow * sphere);
    return sum;
  }

  static constexpr SphereKernels kernels{propose, decide, findNear, sumContacts, collide, addMoments, sumField};
};

}  // namespace

const KernelsByDimension sphereKernels{{In<3>::kernels, In<4>::kernels, In<5>::kernels, In<6>::kernels, In<7>::kernels,
                                        In<8>::kernels, In<9>::kernels, In<10>::kernels}};

}  // namespace ergodic::plain
