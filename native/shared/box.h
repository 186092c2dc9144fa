// The three edges of a cell, and when they have run away.
#pragma once

#include "shared/dialect.h"

OPEN_NAMESPACE

#define FOR_AXES(axis) \
  UNROLL               \
  for (int axis = 0; axis < 3; axis++)

typedef struct {
  double edge[3][3];
} Box;

// What can end a trajectory. particles/faults.cpp words them. Of two in one step, a device reports the later here.
typedef enum {
  kSound,
  kBeyondFixedPoint,
  kMovedTooFar,
  kEnergyNotFinite,
  kCellGrew,
  kCellCollapsed,
  kCellFlat,
  kCellLostShape,
} Fault;

FUNCTION double dotProduct(const double* a, const double* b) { return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]; }

FUNCTION double edgeLength(Box box, int k) { return sqrt(dotProduct(box.edge[k], box.edge[k])); }

// Row k is the cross product of the other two edges.
FUNCTION Box faceNormals(Box box) {
  Box normals;
  FOR_AXES(k)
    FOR_AXES(axis) {
      const double *a = box.edge[(k + 1) % 3], *b = box.edge[(k + 2) % 3];
      normals.edge[k][axis] = a[(axis + 1) % 3] * b[(axis + 2) % 3] - a[(axis + 2) % 3] * b[(axis + 1) % 3];
    }
  return normals;
}

FUNCTION double volumeOf(Box box) {
  const Box normals = faceNormals(box);
  return fabs(dotProduct(box.edge[0], normals.edge[0]));
}

// A position's fraction of edge k is its product with row k. One over that row's length is the cell's width.
FUNCTION Box reciprocalsOf(Box box) {
  Box rows = faceNormals(box);
  FOR_AXES(k) {
    const double factor = 1 / dotProduct(box.edge[k], rows.edge[k]);
    FOR_AXES(axis) rows.edge[k][axis] *= factor;
  }
  return rows;
}

// A cell that has run away from its first volume would exhaust the memory, or never end.
FUNCTION Fault cellFault(Box box, double firstVolume, double atoms, double bondLength) {
  const double volume = volumeOf(box);
  if (!(volume < 1e9 * firstVolume)) return kCellGrew;
  if (volume < firstVolume / 2 && atoms * bondLength * bondLength * bondLength > 50 * volume) return kCellCollapsed;
  const Box reciprocals = reciprocalsOf(box);
  FOR_AXES(k)
    if (edgeLength(reciprocals, k) * bondLength > 20) return kCellFlat;
  return kSound;
}

// Whether one edge has stretched twice as much as another. Under a barostat for each axis, that is the
// free wandering of a fluid's cell, which ends in a film a few atoms thick.
FUNCTION bool hasLostShape(Box box, Box first) {
  const double a = edgeLength(box, 0) / edgeLength(first, 0), b = edgeLength(box, 1) / edgeLength(first, 1),
               c = edgeLength(box, 2) / edgeLength(first, 2);
  return fmax(a, fmax(b, c)) > 2 * fmin(a, fmin(b, c));
}

CLOSE_NAMESPACE
