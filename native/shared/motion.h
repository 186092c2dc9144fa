// What the integrator and the baths pass each other.
#pragma once

#include "shared/dialect.h"

OPEN_NAMESPACE

// The virial is Σ r ⊗ f, as xx, yy, zz, xy, xz, yz.
typedef struct {
  double energy, virial[6];
} Sums;

enum { kMostTerms = 4 };

// How the terms of a Hamiltonian are mixed for the steps to come.
typedef struct {
  double weights[kMostTerms];
  // The barostat holds this multiple of the pressure.
  double pressureScale;
  // Bit k is set if term k is evaluated. One that is not must have no weight.
  uint32_t activeTerms;
} Coupling;

// Of each active term, without its weight: its energy, or for a bias what it acts on.
typedef struct {
  double of[kMostTerms];
} Readings;

// Σ m v, and Σ m v ⊗ v in the order of the virial.
typedef struct {
  double momentum[3], kinetic[6];
} Moments;

// x ← scale × x + stride × (v + v′)/2 with v′ = damping × v + kickSize × impulse/m − offset, by axis.
// An impulse is √m times a standard normal.
typedef struct {
  double scale[3], stride[3], offset[3], damping, kickSize;
} Motion;

CLOSE_NAMESPACE
