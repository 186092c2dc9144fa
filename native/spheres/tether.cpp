#include "spheres/tether.hpp"

#include <algorithm>

#include "shared/distributions.h"

namespace ergodic::spheres {

Tether::Tether(Packing& spheres, const Arguments& arguments)
    : firstSliding(arguments.flag("slides") ? spheres.count / 2 : spheres.count),
      packing(spheres),
      strength(arguments.number("strength")),
      sites(spheres.asColumns()) {
  Arguments::require(strength >= 0, "strength");
  if (arguments.has("fieldPeriods"))
    field = {float(arguments.number("fieldHeight")),
             arguments.flag("fieldIsDouble"),
             uint32_t(arguments.whole("fieldPeriods", 1, 1 << 16)),
             {}};
  if (strength > 0) kind = field.periods > 0 ? Proposal::Kind::Field : Proposal::Kind::Springs;
  Arguments::require(kind != Proposal::Kind::Springs || firstSliding == packing.count, "slides");
}

void Tether::markSites() {
  sites = packing.asColumns();
  centers[0] = centers[1] = {};
}

double Tether::largestStep() const { return kind == Proposal::Kind::Springs ? 1 / std::sqrt(2 * strength) : 1e30; }

// u′ = ρu + √((1 − ρ²)/2λ) ξ keeps the springs' own distribution, so only an overlap refuses it.
Proposal Tether::proposal(Draw seed, double step) const {
  Proposal made{
      kind,         seed, float(step), 0, packing.columnsOf(sites), {}, {}, field, packing.columnsOf(packing.anchors),
      packing.leash};
  const double renewed = std::min(2 * strength * step * step, 1.0);
  made.recoil = float(renewed / (1 + std::sqrt(1 - renewed)));
  made.field.height *= float(strength);
  std::copy_n(centers[0].data(), kMostAxes, made.center);
  std::ranges::copy(offset, made.offset);
  return made;
}

double Tether::measureSpread() {
  const int dimension = packing.dimension;
  double squares = 0;
  for (uint32_t lattice = 0; lattice < (firstSliding < packing.count ? 2 : 1); lattice++) {
    const uint32_t first = lattice * firstSliding, end = lattice == 0 ? firstSliding : packing.count;
    double sums[kMostAxes + 1] = {};
    for (uint32_t from = first; from < end; from += 1024)
      packing.kernels.addMoments(packing.torus, packing.columnsOf(sites), centers[lattice].data(), packing.rows.data(),
                                 from, std::min(from + 1024, end), sums);
    squares += sums[dimension];
    for (int axis = 0; axis < dimension; axis++) {
      const double mean = sums[axis] / (end - first);
      squares -= mean * sums[axis];
      centers[lattice][axis] += packing.unitsOf(mean, axis);
    }
  }
  return squares / packing.count;
}

double Tether::moveCenter(Key key, uint64_t time, double spread) {
  if (kind == Proposal::Kind::Free) return field.periods > 0 ? 0 : spread;
  const int dimension = packing.dimension;
  const double deviation = 1 / std::sqrt(2 * strength * packing.count);
  const auto normal = [&](int axis) { return deviation * standardNormal(key, kForBarostat, time, 0, uint32_t(axis)); };
  if (kind == Proposal::Kind::Springs) {
    for (int axis = 0; axis < dimension; axis++) offset[axis] = float(normal(axis));
    return spread;
  }
  Field trial = field;
  for (int axis = 0; axis < dimension; axis++)
    trial.shift[axis] += packing.unitsOf(2.4 / std::sqrt(dimension) * normal(axis), axis);
  const double now = sumField(field), then = sumField(trial);
  const double uniform = (draw(key, kForExchange, time, 0, 0).word[0] + 0.5) * 0x1p-32;
  if (portableLog(uniform) >= strength * (now - then)) return now / packing.count;
  field = trial;
  return then / packing.count;
}

// Shifts are drawn from a normal distribution a little wider than a well, about the one that fits the crystal best.
double Tether::weighUmbrella(Key key, uint64_t time, double atStrength) const {
  constexpr uint32_t draws = 4;
  const double deviation = 1.25 / std::sqrt(2 * atStrength * packing.count);
  const int64_t quarter = (int64_t{1} << 30) / field.periods;
  double total = 0;
  for (uint32_t attempt = 0; attempt < draws; attempt++) {
    Field shifted = field;
    double logDensity = 0;
    for (int axis = 0; axis < packing.dimension; axis++) {
      const double normal = standardNormal(key, kForThermostat, time, attempt, uint32_t(axis));
      // Half a period along an axis takes a sublattice from one well to another.
      const double apart = firstSliding < packing.count
                               ? std::remainder(int32_t(centers[1][axis] - centers[0][axis]), 2.0 * double(quarter))
                               : 0;
      shifted.shift[axis] = packing.unitsOf(deviation * normal, axis) - centers[0][axis] - uint32_t(int64_t(apart / 2));
      logDensity -= normal * normal / 2 + portableLog(2 * PI * deviation * deviation) / 2;
    }
    for (uint32_t well = 0; well <= field.isDouble; well++) {
      total += portableExp(-atStrength * sumField(shifted) - logDensity);
      for (uint32_t& shift : shifted.shift) shift += uint32_t(quarter);
    }
  }
  return total / draws;
}

Words Tether::likelyAnchors() const {
  Words anchors = packing.asColumns();
  for (uint32_t sphere = 0; sphere < packing.count; sphere++) {
    Place site{};
    for (size_t axis = 0; axis < size_t(packing.dimension); axis++)
      site[axis] = sites[packing.padded * axis + sphere] + centers[sphere >= firstSliding][axis];
    if (separationInBox(packing.torus, packing.dimension, site.data(), packing.rowAt(sphere)).squared >
        packing.leash * packing.leash)
      continue;
    for (size_t axis = 0; axis < size_t(packing.dimension); axis++)
      anchors[packing.padded * axis + sphere] = site[axis];
  }
  return anchors;
}

void Tether::transfer(Archive& archive) {
  archive.fixedList(sites);
  archive.bytes(centers, sizeof centers);
  archive.bytes(offset.data(), sizeof offset);
  archive.bytes(field.shift, sizeof field.shift);
}

}  // namespace ergodic::spheres
