// Finding neighbours: sorting atoms into bins, and listing those within reach. The host sends these
// kernels after every drift; they end at once for a copy whose lists still hold.
#pragma once

#include "gpu/kernels/atom_state.h"

OPEN_KERNELS

typedef struct {
  double cutoff, skin;
  // An open edge is searched as a periodic one of this width, and false images are weeded out. Else 0.
  double openWidth[3];
  uint32_t mostBins;
} Range;

// One copy's search. Its cell is the true one with the open edges replaced.
typedef struct {
  Box cell, reciprocals;
  double stretchSinceBuild[3], allowedMove;
  // Along each edge: the bins, how many on either side are in reach, and how many images on either
  // side of the nearest can be within the cutoff, and within the lists.
  int32_t bins[3], span[3], images[3], listedImages[3];
  uint32_t mustBuild, slotsGiven;
} Search;

typedef struct __attribute__((aligned(8))) {
  uint32_t begin, end;
} Slots;

// Fixed-point and single-precision distances err by far less than this.
#define SEARCH_MARGIN 1.0001

FUNCTION void fitSearch(GLOBAL Search* search, Range range, Box cell) {
  const Box trueReciprocals = reciprocalsOf(cell);
  FOR_AXES(k)
    FOR_AXES(axis)
      if (range.openWidth[k] > 0) cell.edge[k][axis] *= range.openWidth[k] * edgeLength(trueReciprocals, k);
  const Box reciprocals = reciprocalsOf(cell);
  search->cell = cell;
  search->reciprocals = reciprocals;
  const double radius = (range.cutoff + range.skin) * SEARCH_MARGIN;
  double widths[3], bins[3];
  FOR_AXES(k) widths[k] = 1 / edgeLength(reciprocals, k);
  for (double size = radius / 2 * SEARCH_MARGIN;; size *= 1.25) {
    FOR_AXES(k) bins[k] = fmax(floor(widths[k] / size), 1.0);
    if (!(bins[0] * bins[1] * bins[2] > range.mostBins)) break;
  }
  FOR_AXES(k) {
    search->bins[k] = (int32_t)bins[k];
    search->span[k] = (int32_t)ceil(radius * bins[k] / widths[k]);
    search->images[k] = (int32_t)(range.cutoff * SEARCH_MARGIN / widths[k] + 0.5);
    search->listedImages[k] = (int32_t)(radius / widths[k] + 0.5);
  }
}

// Asks for a build, in the cell stretched by `factor`, which stretches the atoms with it.
KERNEL(orderBuild, (System system, Range range, double factor, GLOBAL Copy* copies, GLOBAL Search* searches)) {
  if (THREAD >= system.copies) return;
  GLOBAL Search* search = searches + THREAD;
  Box cell = copies[THREAD].cell;
  FOR_AXES(k)
    FOR_AXES(axis) cell.edge[k][axis] *= factor;
  fitSearch(search, range, cell);
  FOR_AXES(k)
    FOR_AXES(axis) search->reciprocals.edge[k][axis] *= factor;
  search->mustBuild = 1;
}

FUNCTION double fractionOf(GLOBAL const Search* search, int k, const double* position) {
  GLOBAL const double* row = search->reciprocals.edge[k];
  return position[0] * row[0] + position[1] * row[1] + position[2] * row[2];
}

FUNCTION Packed pack(GLOBAL const Search* search, const double* position, uint32_t kind) {
  Packed packed;
  FOR_AXES(k) {
    const double fraction = fractionOf(search, k, position);
    packed.at[k] = (Fraction)((uint64_t)NEAREST_INT64((fraction - floor(fraction)) * (IS_DOUBLE ? 0x1p62 : 0x1p32))
                              << (IS_DOUBLE ? 2 : 0));
  }
  packed.kind = kind;
  return packed;
}

FUNCTION Packed packAtom(GLOBAL const Search* search, GLOBAL const double* position, uint32_t kind) {
  const double own[3] = {position[0], position[1], position[2]};
  return pack(search, own, kind);
}

FUNCTION int32_t binAlong(Packed atom, int k, int32_t bins) {
  return (int32_t)((uint64_t)(atom.at[k] >> (IS_DOUBLE ? 32 : 0)) * (uint32_t)bins >> 32);
}

FUNCTION size_t binOf(System system, Range range, GLOBAL const Search* search, Packed atom) {
  int32_t bin = 0;
  FOR_AXES(k) bin = bin * search->bins[k] + binAlong(atom, k, search->bins[k]);
  return (size_t)copyOfThread(system) * range.mostBins + (uint32_t)bin;
}

// After a fault, positions may be anything.
FUNCTION bool isBuilding(System system, GLOBAL const Copy* copies, GLOBAL const Search* searches) {
  const uint32_t copy = copyOfThread(system);
  return searches[copy].mustBuild && copies[copy].fault == kSound;
}

// Leaves each atom's rank within its bin in `slotOf`.
KERNEL(binAtoms, (System system, Range range, GLOBAL const Copy* copies, GLOBAL Search* searches,
                  GLOBAL const double* positions, GLOBAL uint32_t* binCounts, GLOBAL uint32_t* slotOf)) {
  if (!isBuilding(system, copies, searches) || atomOfThread(system) >= system.atoms) return;
  GLOBAL Search* search = searches + copyOfThread(system);
  if (atomOfThread(system) == 0) search->slotsGiven = 0;
  slotOf[THREAD] =
      ATOMIC_ADD(binCounts + binOf(system, range, search, packAtom(search, positions + 3 * (size_t)THREAD, 0)), 1u);
}

// A column of bins gets consecutive slots. Clears the counts for the next time.
KERNEL(allotSlots, (System system, Range range, GLOBAL const Copy* copies, GLOBAL Search* searches,
                    GLOBAL uint32_t* binCounts, GLOBAL Slots* binSlots)) {
  if (!isBuilding(system, copies, searches)) return;
  GLOBAL Search* search = searches + copyOfThread(system);
  const uint32_t columns = (uint32_t)(search->bins[0] * search->bins[1]), height = (uint32_t)search->bins[2];
  for (uint32_t column = atomOfThread(system); column < columns; column += system.padded) {
    const size_t first = (size_t)copyOfThread(system) * range.mostBins + column * height;
    uint32_t total = 0;
    for (size_t bin = first; bin < first + height; bin++) total += binCounts[bin];
    Slots slots;
    slots.end = ATOMIC_ADD(&search->slotsGiven, total);
    for (size_t bin = first; bin < first + height; bin++) {
      slots.begin = slots.end;
      slots.end += binCounts[bin];
      binSlots[bin] = slots;
      binCounts[bin] = 0;
    }
  }
}

KERNEL(placeAtoms, (System system, Range range, GLOBAL const Copy* copies, GLOBAL const Search* searches,
                    GLOBAL const double* positions, GLOBAL const uint32_t* kinds, GLOBAL const Slots* binSlots,
                    GLOBAL uint32_t* slotOf, GLOBAL uint32_t* idOf, GLOBAL Packed* packed, GLOBAL double* references)) {
  const uint32_t id = atomOfThread(system);
  if (!isBuilding(system, copies, searches) || id >= system.atoms) return;
  GLOBAL const Search* search = searches + copyOfThread(system);
  const Packed own = packAtom(search, positions + 3 * (size_t)THREAD, kinds[id]);
  const uint32_t slot = slotOf[THREAD] += binSlots[binOf(system, range, search, own)].begin;
  idOf[firstOfCopy(system) + slot] = id;
  packed[firstOfCopy(system) + slot] = own;
  FOR_AXES(axis) references[3 * (size_t)THREAD + axis] = positions[3 * (size_t)THREAD + axis];
}

// The cell in registers, per unit of a fraction.
typedef struct {
  Real edge[3][3];
  int32_t images[3], imageCount;
} Frame;

FUNCTION Frame frameOf(GLOBAL const Search* search, GLOBAL const int32_t* images) {
  Frame frame;
  frame.imageCount = 1;
  FOR_AXES(k) {
    FOR_AXES(axis) frame.edge[k][axis] = (Real)(search->cell.edge[k][axis] * (1 / WHOLE_EDGE));
    frame.images[k] = images[k];
    frame.imageCount *= 2 * images[k] + 1;
  }
  return frame;
}

// From `own` to an image of `other`. Returns the squared length. The way back is exactly the opposite.
FUNCTION Real separate(const Frame* frame, Packed own, Packed other, int32_t image, bool hasImages, Real* r) {
  Real along[3];
  FOR_AXES(k) along[k] = (Real)(SignedFraction)(other.at[k] - own.at[k]);
  if (hasImages)
    FOR_AXES(k) {
      along[k] += (Real)WHOLE_EDGE * (Real)(image % (2 * frame->images[k] + 1) - frame->images[k]);
      image /= 2 * frame->images[k] + 1;
    }
  FOR_AXES(axis)
    r[axis] = fma(along[0], frame->edge[0][axis], fma(along[1], frame->edge[1][axis], along[2] * frame->edge[2][axis]));
  return fma(r[0], r[0], fma(r[1], r[1], r[2] * r[2]));
}

// The middle image is the nearest one.
FUNCTION bool isItself(const Frame* frame, uint32_t slot, uint32_t other, int32_t image) {
  return other == slot && image == frame->imageCount >> 1;
}

// Whether two atoms, by id, only seem near because an open edge was made periodic.
FUNCTION bool isFalseImage(Range range, GLOBAL const Search* search, GLOBAL const double* positions,
                           GLOBAL const uint32_t* idOf, uint32_t slot, uint32_t other) {
  if (range.openWidth[0] + range.openWidth[1] + range.openWidth[2] == 0) return false;
  double apart[3];
  FOR_AXES(axis) apart[axis] = positions[3 * (size_t)idOf[other] + axis] - positions[3 * (size_t)idOf[slot] + axis];
  bool isFalse = false;
  FOR_AXES(k) isFalse = isFalse || (range.openWidth[k] > 0 && fabs(fractionOf(search, k, apart)) > 0.5);
  return isFalse;
}

// The bins in reach of an atom, each once.
typedef struct {
  int32_t bins[3], first[3], length[3];
} Window;

FUNCTION Window windowOf(GLOBAL const Search* search, Packed atom) {
  Window window;
  FOR_AXES(k) {
    const int32_t bins = window.bins[k] = search->bins[k], span = search->span[k];
    window.length[k] = LESSER(2 * span + 1, bins);
    window.first[k] = window.length[k] == bins ? 0 : (binAlong(atom, k, bins) + bins - span) % bins;
  }
  return window;
}

// A column's part of the window is two runs of slots where it wraps round.
FUNCTION Slots runOf(const Window* window, GLOBAL const Slots* binSlots, int32_t x, int32_t y, int32_t piece) {
  x += window->first[0], y += window->first[1];
  x -= x < window->bins[0] ? 0 : window->bins[0], y -= y < window->bins[1] ? 0 : window->bins[1];
  binSlots += (x * window->bins[1] + y) * window->bins[2];
  const int32_t top = window->first[2] + window->length[2], height = window->bins[2];
  Slots run = {binSlots[piece == 0 ? window->first[2] : 0].begin, 0};
  if (piece == 0 || top > height) run.end = binSlots[(piece == 0 ? LESSER(top, height) : top - height) - 1].end;
  return run;
}

// The slot in hand is run.begin.
#define FOR_NEARBY_SLOTS(run, window, binSlots)    \
  for (int32_t x = 0; x < window.length[0]; x++)   \
    for (int32_t y = 0; y < window.length[1]; y++) \
      for (int32_t piece = 0; piece < 2; piece++)  \
        for (Slots run = runOf(&window, binSlots, x, y, piece); run.begin < run.end; run.begin++)

// Each pair is listed from both ends, and once for all its images. Lists are by copy, rank and slot.
KERNEL(listNeighbors, (System system, Range range, uint32_t capacity, uint32_t operation, GLOBAL const Copy* copies,
                       GLOBAL const Search* searches, GLOBAL const double* positions, GLOBAL const uint32_t* idOf,
                       GLOBAL const Slots* RESTRICT binSlots, GLOBAL const Packed* RESTRICT packed,
                       GLOBAL uint32_t* RESTRICT counts, GLOBAL uint32_t* RESTRICT lists, GLOBAL Status* status)) {
  const uint32_t slot = atomOfThread(system);
  if (!isBuilding(system, copies, searches) || slot >= system.atoms) return;
  GLOBAL const Search* search = searches + copyOfThread(system);
  const size_t first = firstOfCopy(system);
  packed += first, binSlots += (size_t)copyOfThread(system) * range.mostBins, lists += first * capacity + slot;
  const Packed own = packed[slot];
  const Frame frame = frameOf(search, search->listedImages);
  const Window window = windowOf(search, own);
  const Real radius = (Real)((range.cutoff + range.skin) * SEARCH_MARGIN);
  uint32_t count = 0;
  FOR_NEARBY_SLOTS(run, window, binSlots) {
    const Packed other = packed[run.begin];
    bool isNear = false;
    Real r[3];
    for (int32_t image = 0; image < frame.imageCount && !isNear; image++)
      isNear = separate(&frame, own, other, image, frame.imageCount > 1, r) < radius * radius &&
               !isItself(&frame, slot, run.begin, image);
    if (!isNear || isFalseImage(range, search, positions + 3 * first, idOf + first, slot, run.begin)) continue;
    if (count < capacity) lists[(size_t)count * system.padded] = run.begin;
    count++;
  }
  counts[THREAD] = LESSER(count, capacity);
  if (count <= capacity) return;
  ATOMIC_MAX(&status->neededNeighbors, count);
  ATOMIC_MAX(&status->haltedAt, ~operation);
}

CLOSE_NAMESPACE
