#include "spheres/packing.hpp"

#include <algorithm>
#include <utility>

namespace ergodic::spheres {

namespace {

// Smaller bins would leave vectors half empty.
constexpr double kSpheresPerBin = 24;
constexpr float kRoundingMargin = 1.0001f;

}  // namespace

Packing::Packing(Machine where, const Arguments& arguments, double reach)
    : machine(where),
      dimension(int(arguments.whole("dimension", kFewestAxes, kMostAxes))),
      count(uint32_t(arguments.whole("count", 2, 1 << 24))),
      padded((count / kBlock + 2) * kBlock),
      rowLength(rowOf(dimension)),
      kernels(ERGODIC_TUNED(machine.instructionSet, sphereKernels).of[dimension - kFewestAxes]),
      leash(float(arguments.number("leash"))),
      rows(size_t{padded} * rowLength),
      lag(float(arguments.number("lag"))),
      // The plain twins look at every pair.
      listRadius(machine.instructionSet == InstructionSet::Plain ? 1e15f : kRoundingMargin * float(reach + 2 * leash)),
      perEntry(UINT32_MAX / (rowLength / 2) + 1),
      slots(count),
      counts(count),
      found(padded),
      isListed(count) {
  const auto& edges = arguments.numbers("edges");
  torus.tiling = Tiling(arguments.choice("cell", {"box", "checkerboard", "checkerboard-plus"}));
  Arguments::require(edges.size() == size_t(dimension) && std::ranges::min(edges) > 1 && std::ranges::max(edges) < 1e9,
                     "edges");
  Arguments::require(torus.tiling != Tiling::CheckerboardPlus || dimension % 2 == 0, "cell");
  Arguments::require(leash > 0 && lag >= 0 && lag < 1 && reach >= 1, "leash");
  for (int axis = 0; axis < dimension; axis++)
    torus.scale[axis] = float(edges[size_t(axis)] * (torus.tiling == Tiling::Box ? 0x1p-32 : 0x1p-31));
  for (int axis = 0; axis < 3; axis++) {
    const double period = torus.scale[axis] * 0x1p32 / (1 << int(torus.tiling));
    binCounts[axis] = uint32_t(std::min(period / listRadius, std::cbrt(count / kSpheresPerBin)));
    if (binCounts[axis] < 4) binCounts[axis] = 1;
  }
}

Words Packing::asColumns() const {
  Words columns(size_t{padded} * dimension);
  for (size_t sphere = 0; sphere < count; sphere++)
    for (size_t axis = 0; axis < size_t(dimension); axis++)
      columns[padded * axis + sphere] = rows[rowLength * sphere + axis];
  return columns;
}

Place Packing::anchorOf(uint32_t sphere) const {
  Place place{};
  for (size_t axis = 0; axis < size_t(dimension); axis++) place[axis] = anchors[padded * axis + sphere];
  return place;
}

// Images differ along an axis by multiples of 2³², 2³¹ or 2³⁰, by the tiling.
uint32_t Packing::binAlong(int axis, const Place& place) const {
  return uint32_t(uint64_t{place[axis] << int(torus.tiling)} * binCounts[axis] >> 32);
}

Packing::Bin& Packing::binOf(const Place& place) {
  return bins[binAlong(0, place) + binCounts[0] * (binAlong(1, place) + binCounts[1] * binAlong(2, place))];
}

uint32_t& Packing::inBin(Bin& bin, uint32_t slot, int column) const {
  return bin.blocks[(size_t{slot / kBlock} * (dimension + 1) + column) * kBlock + slot % kBlock];
}

void Packing::enter(uint32_t sphere) {
  const Place anchor = anchorOf(sphere);
  Bin& bin = binOf(anchor);
  const uint32_t slot = slots[sphere] = bin.count++;
  bin.blocks.resize(std::max(bin.blocks.size(), (size_t{slot / kBlock} + 1) * kBlock * (dimension + 1)));
  for (int axis = 0; axis < dimension; axis++) inBin(bin, slot, axis) = anchor[axis];
  inBin(bin, slot, dimension) = sphere * (rowLength / 2);
}

void Packing::leave(uint32_t sphere) {
  Bin& bin = binOf(anchorOf(sphere));
  const uint32_t slot = slots[sphere], last = --bin.count;
  for (int column = 0; column <= dimension; column++) inBin(bin, slot, column) = inBin(bin, last, column);
  slots[sphereOf(inBin(bin, slot, dimension))] = slot;
}

// The sphere must not be in a bin.
std::span<const uint32_t> Packing::findNeighbors(uint32_t sphere) {
  const Place anchor = anchorOf(sphere);
  uint32_t around[3][3], total = 0;
  for (int axis = 0; axis < 3; axis++) {
    const uint32_t own = binAlong(axis, anchor), last = binCounts[axis] - 1;
    around[axis][0] = own, around[axis][1] = own == 0 ? last : own - 1, around[axis][2] = own == last ? 0 : own + 1;
  }
  for (uint32_t c = 0; c < std::min(binCounts[2], 3u); c++)
    for (uint32_t b = 0; b < std::min(binCounts[1], 3u); b++)
      for (uint32_t a = 0; a < std::min(binCounts[0], 3u); a++) {
        const Bin& bin = bins[around[0][a] + binCounts[0] * (around[1][b] + binCounts[1] * around[2][c])];
        total += kernels.findNear(torus, bin.blocks.data(), bin.count, anchor.data(), listRadius, &found[total]);
      }
  return {found.data(), total};
}

void Packing::append(uint32_t sphere, uint32_t entry) {
  if (counts[sphere] == capacity) {
    const uint32_t wider = (capacity + capacity / 4 + kBlock) / kBlock * kBlock;
    Words moved(size_t{wider} * count);
    for (uint32_t each = 0; each < count; each++) std::ranges::copy(listOf(each), &moved[size_t{wider} * each]);
    entries = std::move(moved), capacity = wider;
  }
  entries[size_t{capacity} * sphere + counts[sphere]++] = entry;
}

void Packing::forgetLists(Words columns) {
  anchors = std::move(columns);
  bins.assign(size_t{binCounts[0]} * binCounts[1] * binCounts[2], {});
  entries.resize(size_t{capacity} * count);
  std::ranges::fill(counts, 0);
  listed = 0;
}

void Packing::listSome() {
  for (const uint32_t end = std::min(listed + 256, count); listed < end; listed++) {
    for (const uint32_t entry : findNeighbors(listed))
      append(listed, entry), append(sphereOf(entry), listed * (rowLength / 2));
    enter(listed);
  }
}

void Packing::reanchor(uint32_t sphere, const Place& anchor) {
  leave(sphere);
  for (size_t axis = 0; axis < size_t(dimension); axis++) anchors[padded * axis + sphere] = anchor[axis];
  const auto near = findNeighbors(sphere);
  enter(sphere);
  const uint32_t own = sphere * (rowLength / 2);
  // Few entries come or go, so those are picked out before any list is touched.
  uint32_t kept = 0, gone = 0;
  for (const uint32_t entry : near) isListed[sphereOf(entry)] = 1;
  const auto list = listOf(sphere);
  for (const uint32_t entry : list) {
    const uint8_t stays = std::exchange(isListed[sphereOf(entry)], 0);
    found[near.size() + gone] = list[kept] = entry;
    kept += stays, gone += 1 - stays;
  }
  counts[sphere] = kept;
  for (uint32_t k = 0; k < gone; k++) {
    const uint32_t other = sphereOf(found[near.size() + k]);
    const auto theirs = listOf(other);
    const uint32_t last = theirs.back();
    for (uint32_t& entry : theirs) entry = entry == own ? last : entry;
    counts[other]--;
  }
  uint32_t come = 0;
  for (const uint32_t entry : near) found[come] = entry, come += std::exchange(isListed[sphereOf(entry)], 0);
  for (uint32_t k = 0; k < come; k++) append(sphere, found[k]), append(sphereOf(found[k]), own);
}

bool Packing::isCovered(uint32_t sphere, const uint32_t* place) const {
  return separationInBox(torus, dimension, anchorOf(sphere).data(), place).squared <= leash * leash;
}

void Packing::cover(uint32_t sphere, const uint32_t* place) {
  Place anchor = anchorOf(sphere);
  const Separation stray = separationInBox(torus, dimension, anchor.data(), place);
  if (stray.squared <= leash * leash) return;
  const double behind = lag * leash / std::sqrt(stray.squared);
  for (int axis = 0; axis < dimension; axis++) anchor[axis] = place[axis] - unitsOf(behind * stray.along[axis], axis);
  reanchor(sphere, anchor);
}

void Packing::coverPath(uint32_t sphere, const uint32_t* end) {
  if (isCovered(sphere, end)) return;
  Place middle{};
  const uint32_t* start = rowAt(sphere);
  for (int axis = 0; axis < dimension; axis++)
    middle[axis] = start[axis] + uint32_t(int32_t(end[axis] - start[axis]) / 2);
  reanchor(sphere, middle);
}

}  // namespace ergodic::spheres
