// The plain twins of the tuned kernels: one pair or one atom at a time, in double precision.
#include <algorithm>
#include <numbers>
#include <vector>

#include "particles/plain_domain.hpp"

namespace ergodic::plain {

namespace {

using namespace particles;

const double* rowOf(const void* rows, size_t index) { return static_cast<const double*>(rows) + 4 * index; }

void lennardJones(const DomainView& domain, const LennardJonesTable& table, const Output& forces) {
  Local local(domain, forces, 3);
  local.forPairs([&](uint32_t i, uint32_t j, double r) {
    const double* row = rowOf(table.rows, 2 * (local.kind(i) * table.kinds + local.kind(j)));
    const double repulsion = row[0] / std::pow(r, 12), attraction = row[1] / std::pow(r, 6);
    if (r * r < row[2])
      local.addPair(i, j, repulsion - attraction + row[4] * r - row[3], (6 * attraction - 12 * repulsion) / r + row[4]);
  });
}

void softSpheres(const DomainView& domain, double diameter, const Output& forces) {
  Local local(domain, forces, 3);
  local.forPairs([&](uint32_t i, uint32_t j, double r) {
    if (r < diameter && r > 0) local.addPair(i, j, std::pow(1 - r / diameter, 2) / 2, -(1 - r / diameter) / diameter);
  });
}

void softCores(const DomainView& domain, const SoftCore& core, const Output& forces) {
  Local local(domain, forces, 3);
  local.forPairs([&](uint32_t i, uint32_t j, double r) {
    if (r >= core.cutoff || r == 0) return;
    const double s = std::pow(r / core.width, 2), rate = -2 * core.height * s / r;
    if (core.isLogarithmic) local.addPair(i, j, -core.height * std::log1p(-std::exp(-s)), rate / std::expm1(s));
    else local.addPair(i, j, core.height * std::exp(-s), rate * std::exp(-s));
  });
}

struct Tabulated {
  double value, slope;
};

// Function 0 is the density that j gives i, and function 1 is r × φ.
Tabulated lookUp(const EamTable& table, size_t kindOfI, size_t kindOfJ, int function, double r) {
  const double steps = std::min(r * table.inverseStep, double(table.intervals));
  const uint32_t interval = std::min(uint32_t(steps), table.intervals - 1);
  const double t = steps - interval,
               *c = rowOf(table.rows, 2 * ((kindOfI * table.kinds + kindOfJ) * table.intervals + interval) + function);
  return {((c[0] * t + c[1]) * t + c[2]) * t + c[3], ((3 * c[0] * t + 2 * c[1]) * t + c[2]) * table.inverseStep};
}

void eamDensities(const DomainView& domain, const EamTable& table, const Output& densities) {
  Local local(domain, densities, 1);
  local.forPairs([&](uint32_t i, uint32_t j, double r) {
    if (r >= table.cutoff) return;
    local.values[i][0] += lookUp(table, local.kind(i), local.kind(j), 0, r).value;
    local.values[j][0] += lookUp(table, local.kind(j), local.kind(i), 0, r).value;
  });
}

void eamForces(const DomainView& domain, const EamTable& table, const double* slopes, const Output& forces) {
  Local local(domain, forces, 3);
  local.forPairs([&](uint32_t i, uint32_t j, double r) {
    if (r >= table.cutoff) return;
    const Tabulated pair = lookUp(table, local.kind(i), local.kind(j), 1, r);
    const double embedding = slopes[local.sorted(i)] * lookUp(table, local.kind(i), local.kind(j), 0, r).slope +
                             slopes[local.sorted(j)] * lookUp(table, local.kind(j), local.kind(i), 0, r).slope;
    local.addPair(i, j, pair.value / r, embedding + pair.slope / r - pair.value / (r * r));
  });
}

void stillingerWeber(const DomainView& domain, const StillingerWeberTable& table, const Output& forces) {
  struct Bond {
    uint32_t atom;
    Vector3 direction;
    double length, decay, decayRate;
  };
  Local local(domain, forces, 3);
  for (uint32_t i = 0; i < 4 * domain.ownCount; i++) {
    std::vector<Bond> bonds;
    for (size_t row = domain.firstRow[i / kGroupAtoms]; row < domain.firstRow[i / kGroupAtoms + 1]; row++) {
      const uint32_t j = domain.rows[row * kGroupAtoms + i % kGroupAtoms];
      if (!local.exists(j)) continue;
      const Vector3 separation = local.position(j) - local.position(i);
      const double r = separation.length(),
                   *pair = rowOf(table.pairRows, 2 * (local.kind(i) * table.kinds + local.kind(j))), gap = r - pair[1];
      if (r * r >= pair[0] || gap >= 0) continue;
      const double repulsion = pair[4] / std::pow(r, pair[6]), attraction = pair[5] / std::pow(r, pair[7]),
                   half = std::exp(pair[2] / gap) / 2;
      local.addPair(
          i, j, (repulsion - attraction) * half,
          ((pair[7] * attraction - pair[6] * repulsion) / r - (repulsion - attraction) * pair[2] / (gap * gap)) * half);
      bonds.push_back({j, separation * (1 / r), r, std::exp(pair[3] / gap), -pair[3] / (gap * gap)});
    }
    // Every angle comes twice, and each time moves its first arm.
    for (const Bond& a : bonds)
      for (const Bond& b : bonds) {
        if (&a == &b) continue;
        const double* triplet = rowOf(
            table.tripletRows, (local.kind(i) * table.kinds + local.kind(a.atom)) * table.kinds + local.kind(b.atom));
        const double cosine = a.direction.dot(b.direction), strength = triplet[0] * a.decay * b.decay,
                     deviation = cosine - triplet[1];
        local.sums.energy += strength * deviation * deviation / 2;
        local.addGradient(i, a.atom,
                          a.direction * (strength * deviation * deviation * a.decayRate) +
                              (b.direction - a.direction * cosine) * (2 * strength * deviation / a.length));
      }
  }
}

void collect(const void* values, int components, const uint32_t* firstSource, const uint32_t* sources, uint32_t first,
             uint32_t end, double* const* out) {
  for (size_t atom = size_t{4} * first; atom < size_t{4} * end; atom++)
    for (int c = 0; c < components; c++) {
      out[c][atom] = 0;
      for (uint32_t k = firstSource[atom / 4]; k < firstSource[atom / 4 + 1]; k++)
        out[c][atom] += rowOf(values, size_t{sources[k]} * components + c)[atom % 4];
    }
}

void kick(const AtomView& atoms, uint32_t first, uint32_t end, double time, int times) {
  for (uint32_t k = first; k < end; k++)
    for (int axis = 0; axis < 3; axis++)
      for (int again = 0; again < times; again++)
        atoms.velocity[axis][k] += time * atoms.force[axis][k] * atoms.inverseMass[k];
}

double drift(const AtomView& atoms, uint32_t first, uint32_t end, const Drift& step) {
  double largest = 0;
  for (uint32_t k = first; k < end; k++) {
    if (atoms.mass[k] == 0) continue;
    Vector3 moved;
    for (int axis = 0; axis < 3; axis++) {
      double &velocity = atoms.velocity[axis][k], &position = atoms.position[axis][k];
      const double before = velocity, impulse = step.impulse[0] != nullptr ? step.kickSize * step.impulse[axis][k] : 0;
      velocity = step.damping * before + impulse / atoms.mass[k] - step.offset[axis];
      position = step.scale[axis] * position + step.stride[axis] * (before + velocity) / 2;
      moved[axis] = position - step.scaleSinceBuild[axis] * atoms.reference[axis][k];
    }
    if (!std::isfinite(moved.dot(moved))) return moved.dot(moved);
    largest = std::max(largest, moved.dot(moved));
  }
  return largest;
}

Moments moments(const AtomView& atoms, uint32_t first, uint32_t end) {
  Moments sums{};
  for (uint32_t k = first; k < end; k++) {
    const double x = atoms.velocity[0][k], y = atoms.velocity[1][k], z = atoms.velocity[2][k];
    const double products[6] = {x * x, y * y, z * z, x * y, x * z, y * z};
    for (int axis = 0; axis < 3; axis++) sums.momentum[axis] += atoms.mass[k] * atoms.velocity[axis][k];
    for (int c = 0; c < 6; c++) sums.kinetic[c] += atoms.mass[k] * products[c];
  }
  return sums;
}

void drawImpulses(const AtomView& atoms, uint32_t first, uint32_t end, const Draw& seed, float* const* impulse,
                  double* total) {
  std::fill_n(total, 3, 0.0);
  for (uint32_t k = first; k < end; k++) {
    Stretch<uint32_t> noise(seed, atoms.id[k]);
    const auto radius = [&] {
      return std::sqrt(-2 * atoms.mass[k] * std::log(float(noise.next() >> 1 | 1) * 0x1.fffffep-32f));
    };
    const auto angleOf = [](uint32_t bits) { return int32_t(bits) * 0x1p-32 * std::numbers::pi; };
    const double planar = radius(), axial = radius();
    const uint32_t turn = noise.next();
    const double normals[3] = {planar * std::sin(angleOf(turn)),
                               (turn & 1 ? -planar : planar) * std::cos(angleOf(turn)),
                               axial * std::sin(angleOf(noise.next()))};
    for (int axis = 0; axis < 3; axis++) total[axis] += impulse[axis][k] = float(normals[axis]);
  }
}

Phase wave(const AtomView& atoms, uint32_t first, uint32_t end, const double* vector, double* cosines, double* sines) {
  Phase total{};
  for (uint32_t k = first; k < end; k++) {
    double angle = 0;
    for (int axis = 0; axis < 3; axis++) angle += 2 * std::numbers::pi * vector[axis] * atoms.position[axis][k];
    total.cosine += cosines[k] = atoms.mass[k] > 0 ? std::cos(angle) : 0;
    total.sine += sines[k] = atoms.mass[k] > 0 ? std::sin(angle) : 0;
  }
  return total;
}

void pack(const DomainView& domain, float* packed) {
  for (size_t atom = 0; atom < size_t{4} * domain.slotCount; atom++) {
    const Slot slot = domain.slots[atom / 4];
    for (size_t axis = 0; axis < 3; axis++)
      packed[atom / 4 * 16 + 4 * axis + atom % 4] =
          float(atom % 4 < slot.atoms
                    ? domain.atoms.position[axis][size_t{4} * slot.cluster + atom % 4] + domain.shifts[slot.image][axis]
                    : kFarAway);
  }
}

Vector3 packedAtom(const float* packed, size_t slot, size_t place) {
  return {packed[16 * slot + place], packed[16 * slot + 4 + place], packed[16 * slot + 8 + place]};
}

void bound(const float* packed, uint32_t count, const Boxes& boxes) {
  for (size_t slot = 0; slot < count; slot++)
    for (size_t axis = 0; axis < 3; axis++) {
      const float* values = packed + 16 * slot + 4 * axis;
      const auto atoms = std::count_if(values, values + 4, [](float value) { return value < kFarAway / 2; });
      boxes.low[axis][slot] = *std::min_element(values, values + atoms);
      boxes.high[axis][slot] = *std::max_element(values, values + atoms);
    }
}

uint32_t findTouching(const Boxes& boxes, uint32_t center, const SlotRange* ranges, size_t rangeCount, float radius,
                      uint32_t* touching) {
  uint32_t count = 0;
  for (size_t range = 0; range < rangeCount; range++)
    for (uint32_t slot = ranges[range].begin; slot < ranges[range].end; slot++) {
      Vector3 gap;
      for (size_t axis = 0; axis < 3; axis++)
        gap[axis] = std::max({double(boxes.low[axis][slot]) - boxes.high[axis][center],
                              double(boxes.low[axis][center]) - boxes.high[axis][slot], 0.0});
      if (gap.length() < radius) touching[count++] = slot;
    }
  return count;
}

uint32_t findNear(const float* packed, uint32_t center, const uint32_t* candidates, size_t candidateCount, float radius,
                  uint32_t* near, uint16_t* masks) {
  uint32_t count = 0;
  for (size_t k = 0; k < candidateCount; k++) {
    const uint32_t slot = candidates[k];
    uint16_t mask = 0;
    for (size_t pair = 0; pair < 16; pair++) {
      const Vector3 own = packedAtom(packed, center, pair / 4);
      if (own[0] < kFarAway / 2 && (own - packedAtom(packed, slot, pair % 4)).length() < radius)
        mask |= uint16_t(1 << pair);
    }
    if (mask != 0) near[count] = slot, masks[count++] = mask;
  }
  return count;
}

constexpr ForceKernels kForceKernels{lennardJones, softSpheres,     softCores, eamDensities,
                                     eamForces,    stillingerWeber, collect};

}  // namespace

// The twins have no mixed precision, and Toolkit never asks them for it.
const particles::Kernels particleKernels{
    {}, kForceKernels, {kick, drift, moments, drawImpulses, wave}, {pack, bound, findTouching, findNear}};

}  // namespace ergodic::plain
