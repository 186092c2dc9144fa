// Lennard-Jones, soft cores and the embedded-atom method, with the tables of particles/kernels.hpp. One thread for
// each slot, which adds to its own force alone.
#pragma once

#include "gpu/kernels/force_sums.h"
#include "shared/external_terms.h"

OPEN_KERNELS

FUNCTION void addOwnForce(const Accumulator* total, GLOBAL int64_t* forces) {
  FOR_AXES(axis)
    forces[3 * (size_t)THREAD + axis] = (int64_t)((uint64_t)forces[3 * (size_t)THREAD + axis] + total->force[axis]);
}

#define LENNARD_JONES_PARAMETERS \
  FORCE_PARAMETERS, uint32_t shiftsForce, GLOBAL const Quad *RESTRICT rows, GLOBAL int64_t *RESTRICT forces
#define LENNARD_JONES_ARGUMENTS FORCE_ARGUMENTS, shiftsForce, rows, forces

FUNCTION void lennardJonesOf(LENNARD_JONES_PARAMETERS, LOCAL double* space, const bool withSums) {
  const Neighbors neighbors = neighborsOf(system, term, searches, packed, counts, lists);
  Accumulator total = accumulatorFor(system, term);
  rows += 2 * (uint32_t)neighbors.own.kind * term.kinds;
  FOR_PAIRS(pair, neighbors) {
    const Quad row = rows[2 * pair.kind];
    if (pair.squared >= row.c) continue;
    const Real second = QUICK_INVERSE(pair.squared), sixth = second * second * second, repulsion = row.a * sixth;
    Real energy = fma(sixth, repulsion - row.b, -row.d),
         slopeOverR = -6 * second * sixth * fma((Real)2, repulsion, -row.b);
    if (shiftsForce) {
      const Real shift = rows[2 * pair.kind + 1].a * rsqrt(pair.squared);
      energy = fma(shift, pair.squared, energy);
      slopeOverR += shift;
    }
    addPair(&total, &pair, energy, slopeOverR, withSums);
  }
  addOwnForce(&total, forces);
  finishSums(system, term, &total, copies, space, withSums);
}

FORCE_KERNELS(lennardJones, LENNARD_JONES_PARAMETERS, LENNARD_JONES_ARGUMENTS)

#define SOFT_CORE_PARAMETERS FORCE_PARAMETERS, SoftCore core, GLOBAL int64_t *RESTRICT forces
#define SOFT_CORE_ARGUMENTS FORCE_ARGUMENTS, core, forces

FUNCTION void softCoresOf(SOFT_CORE_PARAMETERS, LOCAL double* space, const bool withSums) {
  const Neighbors neighbors = neighborsOf(system, term, searches, packed, counts, lists);
  Accumulator total = accumulatorFor(system, term);
  const Real height = (Real)core.height, rate = (Real)(-1 / (core.width * core.width)), cutoff = (Real)core.cutoff;
  FOR_PAIRS(pair, neighbors) {
    if (pair.squared >= cutoff * cutoff) continue;
    const Real bell = exp(pair.squared * rate), gap = core.isLogarithmic ? fmax(1 - bell, (Real)SMALLEST_GAP) : 1;
    const Real energy = height * (withSums && core.isLogarithmic ? -log(gap) : bell);
    addPair(&total, &pair, energy, 2 * height * rate * bell * QUICK_INVERSE(gap), withSums);
  }
  addOwnForce(&total, forces);
  finishSums(system, term, &total, copies, space, withSums);
}

FORCE_KERNELS(softCores, SOFT_CORE_PARAMETERS, SOFT_CORE_ARGUMENTS)

typedef struct {
  double inverseStep, inverseDensityStep;
  uint32_t intervals, embeddingIntervals, isOverRoot, padding;
} EamSteps;

// Returns the interval, and gives the fraction of it.
FUNCTION uint32_t intervalOf(EamSteps steps, Real distance, Real* fraction) {
  const Real place = fmin(distance * (Real)steps.inverseStep, (Real)steps.intervals);
  const uint32_t interval = LESSER((uint32_t)place, steps.intervals - 1);
  *fraction = place - (Real)interval;
  return interval;
}

// The density that j gives i; r × φ follows it.
FUNCTION size_t eamRow(Term term, EamSteps steps, uint32_t i, uint32_t j, uint32_t interval) {
  return 2 * ((size_t)(i * term.kinds + j) * steps.intervals + interval);
}

FUNCTION Real cubicAt(Quad c, Real t) { return fma(fma(fma(c.a, t, c.b), t, c.c), t, c.d); }
FUNCTION Real slopeAt(Quad c, Real t) { return fma(fma(3 * c.a, t, 2 * c.b), t, c.c); }

// Gives each slot F′(ρ) and F(ρ). Above its table F goes on as a straight line, and below it as the first cubic.
KERNEL(embedAtoms,
       (FORCE_PARAMETERS, EamSteps steps, uint32_t withSums, GLOBAL const Quad* RESTRICT rows,
        GLOBAL const double* RESTRICT embedding, GLOBAL Real* RESTRICT slopes, GLOBAL double* RESTRICT energies)) {
  if (atomOfThread(system) >= system.atoms) return;
  const Neighbors neighbors = neighborsOf(system, term, searches, packed, counts, lists);
  const uint32_t kind = (uint32_t)neighbors.own.kind;
  // The whole table is 1024 of the forces' unit.
  const double last = steps.embeddingIntervals, perStep = 1024 * FIXED_ONE / last;
  const Real scale = (Real)(steps.inverseDensityStep * perStep), cutoff = (Real)term.cutoff;
  uint64_t density = 0;
  Real bound = 0, t;
  FOR_PAIRS(pair, neighbors) {
    if (pair.squared >= cutoff * cutoff) continue;
    const uint32_t interval = intervalOf(steps, pair.squared * rsqrt(pair.squared), &t);
    const Real scaled = cubicAt(rows[eamRow(term, steps, kind, pair.kind, interval)], t) * scale;
    density += toFixed(scaled);
    bound += fabs(scaled);
  }
  GLOBAL Copy* copy = copies + copyOfThread(system);
  if (!(bound < (Real)0x1p62)) ATOMIC_MAX(&copy->fault, (uint32_t)kBeyondFixedPoint);
  const double plain = (double)(int64_t)density * (steps.inverseDensityStep / (double)scale);
  const double place = steps.isOverRoot ? sqrt(fmax(plain, 1e-30)) : plain;
  const double interval = floor(fmin(last - 1, fmax(0.0, place))), u = fmin(place - interval, 1.0);
  GLOBAL const double* c = embedding + 4 * ((size_t)kind * steps.embeddingIntervals + (uint32_t)interval);
  const double slope = (3 * c[0] * u + 2 * c[1]) * u + c[2];
  slopes[THREAD] = (Real)(slope * steps.inverseDensityStep / (steps.isOverRoot ? 2 * place : 1.0));
  if (!withSums) return;
  energies[THREAD] = ((c[0] * u + c[1]) * u + c[2]) * u + c[3] + slope * fmax(place - last, 0.0);
  if (place > last && !steps.isOverRoot) ATOMIC_MAX(&copy->hasExtrapolated, 1u);
}

#define EAM_PARAMETERS                                                                                    \
  FORCE_PARAMETERS, EamSteps steps, GLOBAL const Quad *RESTRICT rows, GLOBAL const Real *RESTRICT slopes, \
      GLOBAL const double *RESTRICT energies, GLOBAL int64_t *RESTRICT forces
#define EAM_ARGUMENTS FORCE_ARGUMENTS, steps, rows, slopes, energies, forces

FUNCTION void eamOf(EAM_PARAMETERS, LOCAL double* space, const bool withSums) {
  const Neighbors neighbors = neighborsOf(system, term, searches, packed, counts, lists);
  Accumulator total = accumulatorFor(system, term);
  const uint32_t kind = (uint32_t)neighbors.own.kind;
  const Real cutoff = (Real)term.cutoff, ownSlope = slopes[THREAD];
  slopes += firstOfCopy(system);
  FOR_PAIRS(pair, neighbors) {
    if (pair.squared >= cutoff * cutoff) continue;
    const Real inverse = rsqrt(pair.squared);
    Real t;
    const uint32_t interval = intervalOf(steps, pair.squared * inverse, &t);
    GLOBAL const Quad* row = rows + eamRow(term, steps, kind, pair.kind, interval);
    const Quad product = row[1];
    const Real taken = slopeAt(row[0], t),
               given = pair.kind == kind ? taken : slopeAt(rows[eamRow(term, steps, pair.kind, kind, interval)], t);
    // Unfused, this sum is the same from both ends.
    const Real embedding = ownSlope * taken + slopes[pair.slot] * given, energy = cubicAt(product, t) * inverse;
    const Real slope = fma(fma(slopeAt(product, t), inverse, embedding), (Real)steps.inverseStep, -energy * inverse);
    addPair(&total, &pair, energy, slope * inverse, withSums);
  }
  if (withSums) {
    const double embedded = energies[THREAD] * (FIXED_ONE / system.energy);
    total.sums[0] += (uint64_t)NEAREST_INT64(embedded);
    total.bound += (Real)fabs(embedded);
  }
  addOwnForce(&total, forces);
  finishSums(system, term, &total, copies, space, withSums);
}

FORCE_KERNELS(eam, EAM_PARAMETERS, EAM_ARGUMENTS)

CLOSE_NAMESPACE
