// From counts to the sums of a tally, in the CPU's order. Readings are by measured row and entry.
#pragma once

#include "gpu/kernels/counting.h"
#include "shared/portable_math.h"
#include "shared/spin_sums.h"

OPEN_KERNELS

// One thread for each lane and view. Without axes there is one plane, of all the sites.
KERNEL(readPlanes, (uint32_t sites, uint32_t firstView, uint32_t viewCount, uint32_t axes, uint32_t planesPerAxis,
                    GLOBAL const View* views, GLOBAL const Phase* phases, GLOBAL const int32_t* counts,
                    GLOBAL int32_t* setBits, GLOBAL double* waves)) {
  const uint32_t lane = THREAD % kTileLanes, offset = THREAD / kTileLanes;
  if (offset >= viewCount || lane >= views[firstView + offset].lanes) return;
  counts += (size_t)offset * GREATER(axes, 1u) * planesPerAxis * kTileLanes + lane;
  int32_t total = 0;
  for (uint32_t plane = 0; plane < planesPerAxis; plane++) total += counts[(size_t)plane * kTileLanes];
  double wave = 0;
  for (uint32_t axis = 0; axis < axes; axis++) {
    double real = 0, imaginary = 0;
    for (uint32_t plane = 0; plane < planesPerAxis; plane++, counts += kTileLanes) {
      real += phases[plane].cosine * *counts;
      imaginary += phases[plane].sine * *counts;
    }
    wave += waveScale(sites, axes) * (real * real + imaginary * imaginary);
  }
  const uint32_t entry = views[firstView + offset].first + lane;
  setBits[entry] = total;
  waves[entry] = wave;
}

FUNCTION RowReadings readingsOf(RowShape shape, uint32_t index, GLOBAL const uint32_t* rows,
                                GLOBAL const double* energies, GLOBAL const double* waves,
                                GLOBAL const int32_t* setBits, GLOBAL const int32_t* brokenLinks) {
  const size_t first = (size_t)index * (shape.width + shape.pairs);
  const RowReadings readings = {energies + (size_t)rows[index] * shape.width, waves + first, setBits + first,
                                brokenLinks + first + shape.width};
  return readings;
}

// Sums are by measured row and unit, without the histogram.
KERNEL(sumSpinPartials, (RowShape shape, uint32_t rowCount, GLOBAL const uint32_t* rows, GLOBAL const double* energies,
                         GLOBAL const double* waves, GLOBAL const int32_t* setBits, GLOBAL const int32_t* brokenLinks,
                         GLOBAL const double* sums, GLOBAL double* partials)) {
  uint32_t index = THREAD;
  const uint32_t k = takeDigit(&index, partialsPerUnit(shape) * shape.units), unit = k % shape.units;
  if (index >= rowCount) return;
  const RowReadings readings = readingsOf(shape, index, rows, energies, waves, setBits, brokenLinks);
  const double origin = energyOrigin(sums + ((size_t)index * shape.units + unit) * kSpinSums, readings.energies[unit]);
  spinPartial(shape, readings, origin, k, partials + (size_t)THREAD * kSpinSums);
}

KERNEL(addToUnits, (RowShape shape, uint32_t rowCount, GLOBAL const uint32_t* rows, GLOBAL const double* energies,
                    GLOBAL const double* folded, GLOBAL double* sums)) {
  const uint32_t unit = THREAD % shape.units, index = THREAD / shape.units;
  if (index < rowCount)
    addToUnit(sums + (size_t)THREAD * kSpinSums, energies[(size_t)rows[index] * shape.width + unit],
              folded + (size_t)THREAD * kSpinSums);
}

KERNEL(countOverlaps,
       (RowShape shape, uint32_t rowCount, uint32_t bins, GLOBAL const int32_t* setBits, GLOBAL uint64_t* histograms)) {
  const uint32_t pair = THREAD % shape.pairs, index = THREAD / shape.pairs;
  if (index >= rowCount) return;
  const uint32_t differing = (uint32_t)setBits[(size_t)index * (shape.width + shape.pairs) + shape.width + pair];
  const size_t unit = (size_t)index * shape.units + pair % shape.units;
  ATOMIC_ADD_64(histograms + unit * bins + overlapBin(shape.sites - differing, shape.sites, bins), (uint64_t)1);
}

KERNEL(noteContrasts, (RowShape shape, uint32_t rowCount, uint32_t firstEntry, GLOBAL const uint32_t* rows,
                       GLOBAL const double* energies, GLOBAL const double* waves, GLOBAL const int32_t* setBits,
                       GLOBAL const int32_t* brokenLinks, GLOBAL double* contrasts)) {
  const uint32_t index = THREAD / kContrastsPerRow;
  if (index < rowCount)
    contrasts[firstEntry + THREAD] = contrastOf(
        shape, readingsOf(shape, index, rows, energies, waves, setBits, brokenLinks), THREAD % kContrastsPerRow);
}

CLOSE_NAMESPACE
