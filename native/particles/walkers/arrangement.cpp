#include "particles/walkers/arrangement.hpp"

#include <algorithm>
#include <numeric>

namespace ergodic::particles {

namespace {

constexpr size_t kWidestVector = 16;
// A vector for each of nine rows of boxes costs as much as looking at so many atoms.
constexpr size_t kFewestForGrid = 256;

const LocalKernels* kernelsFor(InstructionSet instructionSet) {
#ifdef __x86_64__
  if (instructionSet == InstructionSet::Avx512) return &avx512::localKernels;
  if (instructionSet == InstructionSet::Avx2) return &avx2::localKernels;
#endif
  return instructionSet == InstructionSet::Plain ? nullptr : &baseline::localKernels;
}

}  // namespace

Arrangement::Arrangement(InstructionSet instructionSet, size_t count)
    : kernels(kernelsFor(instructionSet)), fractions(count), boxOf(count), slotOf(count), atomIn(count), found(count) {
  for (auto& column : sorted) column.resize(count + kWidestVector);
}

void Arrangement::place(const Cell& box, std::span<const double> positions) {
  cell = box;
  for (int edge = 0; edge < 3; edge++) {
    const Vector3 reciprocal = cell.reciprocal(edge);
    for (size_t atom = 0; atom < fractions.size(); atom++) {
      const double turns = reciprocal.dot({positions[3 * atom], positions[3 * atom + 1], positions[3 * atom + 2]});
      fractions[atom][edge] = uint32_t(int64_t((turns - std::floor(turns)) * 0x1p32 + 0.5));
    }
  }
}

std::vector<double> Arrangement::positions() const {
  std::vector<double> all;
  for (const Fractions& each : fractions)
    for (const double component : cell.combine(each) * 0x1p-32) all.push_back(component);
  return all;
}

void Arrangement::sort(double cutoff, double step) {
  const size_t count = fractions.size();
  reach = cutoff;
  // Boxes hold an atom or more on average.
  const double edge = std::max(cutoff + 2 * step, std::cbrt(cell.volume() / double(count)));
  std::array<int, 3> images{};
  scan.isOrthogonal = true;
  for (int k = 0; k < 3; k++) {
    widths[k] = 1 / cell.reciprocal(k).length();
    boxes[k] = uint32_t(std::min(widths[k] / edge, 1024.0));
    if (boxes[k] < 4 || count < kFewestForGrid || !kernels) boxes[k] = 1;
    images[k] = int(std::ceil(cutoff / widths[k] - 0.5 - 1e-9));
    for (int axis = 0; axis < 3; axis++) {
      scan.edges[k][axis] = float(cell.edges[k][axis] * 0x1p-32);
      scan.isOrthogonal &= axis == k || cell.edges[k][axis] == 0;
    }
    scan.fractions[k] = sorted[k].data();
  }
  shifts.clear();
  for (int a = -images[0]; a <= images[0]; a++)
    for (int b = -images[1]; b <= images[1]; b++)
      for (int c = -images[2]; c <= images[2]; c++) shifts.push_back(cell.combine(std::array{a, b, c}));

  const auto indexOf = [this](const auto& box) {
    return box[0] + size_t{boxes[0]} * (box[1] + size_t{boxes[1]} * box[2]);
  };
  firstSlot.assign(size_t{boxes[0]} * boxes[1] * boxes[2] + 2, 0);
  for (size_t atom = 0; atom < count; atom++) {
    for (int k = 0; k < 3; k++) boxOf[atom][k] = uint16_t(uint64_t{fractions[atom][k]} * boxes[k] >> 32);
    firstSlot[indexOf(boxOf[atom]) + 2]++;
  }
  std::partial_sum(firstSlot.begin(), firstSlot.end(), firstSlot.begin());
  for (uint32_t atom = 0; atom < count; atom++) {
    atomIn[slotOf[atom] = firstSlot[indexOf(boxOf[atom]) + 1]++] = atom;
    move(atom, fractions[atom]);
  }
}

void Arrangement::move(uint32_t atom, const Fractions& to) {
  fractions[atom] = to;
  for (int k = 0; k < 3; k++) sorted[k][slotOf[atom]] = to[k];
}

// Three boxes in a row along the first edge are one range of slots, or two where the row wraps.
void Arrangement::aimAt(uint32_t atom) {
  const auto& box = boxOf[atom];
  const auto around = [&](int k, uint32_t offset) {
    const uint32_t index = box[k] + offset;
    return boxes[k] == 1 ? 0 : index == 0 ? boxes[k] - 1 : index > boxes[k] ? 0 : index - 1;
  };
  scan.self = slotOf[atom], scan.rangeCount = 0;
  const uint32_t left = around(0, 0), right = around(0, 2);
  for (uint32_t c = 0; c < std::min(boxes[2], 3u); c++)
    for (uint32_t b = 0; b < std::min(boxes[1], 3u); b++) {
      const uint32_t* row = &firstSlot[size_t{boxes[0]} * (around(1, b) + size_t{boxes[1]} * around(2, c))];
      if (left > right) scan.ranges[scan.rangeCount++] = {row[left], row[boxes[0]]};
      scan.ranges[scan.rangeCount++] = {row[left > right ? 0 : left], row[right + 1]};
    }
}

void Arrangement::listNeighbors(uint32_t atom, const Fractions& at, std::vector<Neighbor>& list) {
  list.clear();
  forScans(atom, [&](const Scan& near, const Vector3& shift) {
    auto count = uint32_t(found.size());
    // Single precision must not lose a pair that double precision has.
    if (kernels) count = kernels->findAround(near, at.data(), float(1.0001 * reach), found.data());
    for (uint32_t k = 0; k < count; k++) {
      const uint32_t other = kernels ? atomIn[found[k]] : k;
      const Fractions& there = fractions[other];
      const Vector3 gaps{double(int32_t(there[0] - at[0])), double(int32_t(there[1] - at[1])),
                         double(int32_t(there[2] - at[2]))};
      const Vector3 separation = cell.combine(gaps) * 0x1p-32 + shift;
      const double squared = separation.dot(separation);
      if (squared < reach * reach && other != atom) list.push_back({other, separation, squared});
    }
  });
  listOwnImages(atom, list);
}

void Arrangement::listOwnImages(uint32_t atom, std::vector<Neighbor>& list) const {
  for (const Vector3& shift : shifts)
    if (const double squared = shift.dot(shift); squared > 0 && squared < reach * reach)
      list.push_back({atom, shift, squared});
}

}  // namespace ergodic::particles
