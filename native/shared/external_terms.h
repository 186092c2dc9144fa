// The formulas of the terms that act on each atom by itself, and of the soft pair potentials.
#pragma once

#include "shared/box.h"
#include "shared/portable_math.h"

OPEN_NAMESPACE

// exp(2πi turns) to 1e-11, without a branch: the Taylor series at a quarter of the angle, doubled twice.
FUNCTION Phase phaseOfTurns(double turns) {
  const double roundingShift = 0x1.8p52, x = (turns - ((turns + roundingShift) - roundingShift)) * (PI / 2), x2 = x * x;
  const double sine =
      x * (1 + x2 * (-1.0 / 6 + x2 * (1.0 / 120 + x2 * (-1.0 / 5040 + x2 * (1.0 / 362880 - x2 * (1.0 / 39916800))))));
  const double cosine =
      1 +
      x2 * (-1.0 / 2 +
            x2 * (1.0 / 24 + x2 * (-1.0 / 720 + x2 * (1.0 / 40320 + x2 * (-1.0 / 3628800 + x2 * (1.0 / 479001600))))));
  const double halfSine = 2 * sine * cosine, halfCosine = 1 - 2 * sine * sine;
  const Phase phase = {1 - 2 * halfSine * halfSine, 2 * halfSine * halfCosine};
  return phase;
}

// The bias κ(Q − a)²/2 on Q = |Σ exp(ik·r)|/√N (Pedersen 2013, Eqs. 5 and 15 to 18). The wave has whole
// numbers of periods along the edges, so it follows the cell and adds nothing to the pressure.
typedef struct {
  double periods[3], stiffness, anchor;
} WaveBias;

// k/2π
FUNCTION void waveVectorOf(WaveBias bias, Box cell, double* vector) {
  const Box reciprocals = reciprocalsOf(cell);
  FOR_AXES(axis)
    vector[axis] = bias.periods[0] * reciprocals.edge[0][axis] + bias.periods[1] * reciprocals.edge[1][axis] +
                   bias.periods[2] * reciprocals.edge[2][axis];
}

FUNCTION double waveAmplitude(Phase total, double count) {
  return sqrt((total.cosine * total.cosine + total.sine * total.sine) / count);
}

FUNCTION double waveEnergy(WaveBias bias, double amplitude) {
  return bias.stiffness / 2 * (amplitude - bias.anchor) * (amplitude - bias.anchor);
}

// The force on an atom is k/2π times the product of this with the atom's own phase, as vectors.
FUNCTION Phase wavePull(WaveBias bias, Phase total, double count) {
  const double amplitude = waveAmplitude(total, count);
  const double factor = amplitude > 0 ? 2 * PI * bias.stiffness * (amplitude - bias.anchor) / (amplitude * count) : 0;
  const Phase pull = {-factor * total.sine, factor * total.cosine};
  return pull;
}

// With s = (r/width)², a Gaussian core is height × exp(−s), and an Uhlenbeck-Ford one −height × ln(1 − exp(−s)).
typedef struct {
  double height, width, cutoff;
  uint32_t isLogarithmic;
} SoftCore;

// 1 − exp(−s) is kept above this, which single precision can tell from 0.
#define SMALLEST_GAP 1e-7

CLOSE_NAMESPACE
