#include "particles/grid.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>

namespace ergodic::particles {

namespace {

// Domains are halved while they have this many atoms. Smaller ones spend more on their halo than on
// themselves, and larger ones leave the cache.
constexpr size_t kMostAtomsPerBlock = 3600;

size_t binOf(uint32_t fraction, size_t bins) { return size_t(fraction * uint64_t{bins} >> 32); }

// Bins of about the given size, but no more than `most` of them in all.
template <size_t Axes> std::array<size_t, Axes> binCounts(const Vector3& widths, double size, size_t most) {
  for (;; size *= 1.25) {
    std::array<size_t, Axes> counts;
    double total = 1;
    for (size_t axis = 0; axis < Axes; axis++)
      total *= double(counts[axis] = size_t(std::clamp(std::round(widths[axis] / size), 1.0, 1e6)));
    if (total <= double(most)) return counts;
  }
}

}  // namespace

void Grid::measure(ThreadPool& pool, const Atoms& atoms, double radius) {
  Vector3 reciprocals[3];
  for (int edge = 0; edge < 3; edge++) {
    reciprocals[edge] = atoms.cell.reciprocal(edge);
    double lowest = 0, highest = 1;
    if (!atoms.cell.periodic[edge]) {
      lowest = INFINITY, highest = -INFINITY;
      atoms.forEach([&](size_t place, uint32_t) {
        const double fraction = atoms.at(atoms.position, place).dot(reciprocals[edge]);
        lowest = std::min(lowest, fraction), highest = std::max(highest, fraction);
      });
      // A flat layer still needs a thickness.
      highest += radius * reciprocals[edge].length() / 4;
    }
    start[edge] = lowest;
    extent[edge] = highest - lowest;
    widths[edge] = extent[edge] / reciprocals[edge].length();
    // The places that pad a cluster must stay out of every atom's reach.
    if (extent[edge] * atoms.cell.edges[edge].length() > kFarAway / 1000)
      throw std::runtime_error("The atoms' cell is over 1e12 long. Check the box and the positions, and their unit.");
  }
  Arguments::require(std::isfinite(widths.length()), "positions");
  fractions.resize(atoms.places);
  const Vector3 units{0x1p32 / extent[0], 0x1p32 / extent[1], 0x1p32 / extent[2]};
  forRanges(pool, atoms.places, 3e-9, [&](size_t begin, size_t end) {
    for (size_t place = begin; place < end; place++)
      for (int edge = 0; edge < 3; edge++) {
        const double scaled = (atoms.at(atoms.position, place).dot(reciprocals[edge]) - start[edge]) * units[edge];
        fractions[place][edge] = uint32_t(std::min(0x1p32 - 1, std::max(0.0, scaled)));
      }
  });
}

// The density counts only the part of the grid that has atoms, so that a vacuum does not widen the columns.
void Grid::chooseColumns(const Atoms& atoms, double radius) {
  const size_t count = atoms.composition.count();
  const auto bins = binCounts<3>(widths, radius, 8 * count);
  std::vector<uint8_t> occupied(bins[0] * bins[1] * bins[2]);
  atoms.forEach([&](size_t place, uint32_t) {
    const auto [x, y, z] = fractions[place];
    occupied[(binOf(x, bins[0]) * bins[1] + binOf(y, bins[1])) * bins[2] + binOf(z, bins[2])] = 1;
  });
  const double filled = double(std::ranges::count(occupied, 1));
  // In a gas most bins are empty by chance, and the mean density is the right one.
  const double share = double(count) > 2 * filled ? filled / double(occupied.size()) : 1;
  const double volume = share * atoms.cell.volume() * extent[0] * extent[1] * extent[2];
  const auto counts = binCounts<2>(widths, std::cbrt(kClusterAtoms * volume / double(count)), count);
  columns = {int(counts[0]), int(counts[1])};
}

void Grid::fillColumns(ThreadPool& pool, const Atoms& atoms) {
  const size_t columnCount = size_t(columns[0]) * size_t(columns[1]);
  const auto columnOf = [this](size_t place) {
    return binOf(fractions[place][0], size_t(columns[0])) * size_t(columns[1]) +
           binOf(fractions[place][1], size_t(columns[1]));
  };
  firstEntry.assign(columnCount + 2, 0);
  atoms.forEach([&](size_t place, uint32_t) { firstEntry[columnOf(place) + 2]++; });
  std::partial_sum(firstEntry.begin(), firstEntry.end(), firstEntry.begin());
  entries.resize(atoms.composition.count());
  // Each column's start counts up to its end, which is the next one's start.
  atoms.forEach([&](size_t place, uint32_t id) {
    entries[firstEntry[columnOf(place) + 1]++] = {uint64_t{fractions[place][2]} << 32 | id, uint32_t(place)};
  });

  firstOfColumn.assign(columnCount + 1, 0);
  for (size_t index = 0; index < columnCount; index++)
    firstOfColumn[index + 1] =
        firstOfColumn[index] + (firstEntry[index + 1] - firstEntry[index] + kClusterAtoms - 1) / kClusterAtoms;
  clusters.resize(firstOfColumn.back());
  pool.forEach(size_t(columns[0]), 2e-8 * double(entries.size()), [&](size_t x) {
    for (size_t index = x * size_t(columns[1]); index < (x + 1) * size_t(columns[1]); index++) {
      std::sort(entries.begin() + firstEntry[index], entries.begin() + firstEntry[index + 1]);
      for (uint32_t first = firstEntry[index], k = firstOfColumn[index]; first < firstEntry[index + 1];
           first += kClusterAtoms, k++) {
        const uint32_t length = std::min(kClusterAtoms, firstEntry[index + 1] - first);
        clusters[k] = {0, length, double(entries[first].key >> 32) * 0x1p-32,
                       double(entries[first + length - 1].key >> 32) * 0x1p-32};
      }
    }
  });
}

void Grid::cutIntoBlocks(size_t atomCount) {
  std::array<int, 3> cuts{1, 1, 1};
  for (size_t count = 1; atomCount / count >= kMostAtomsPerBlock; count *= 2) {
    int longest = 2;
    for (int edge = 1; edge >= 0; edge--)
      if (2 * cuts[edge] <= columns[edge] && widths[edge] / cuts[edge] >= 0.99 * widths[longest] / cuts[longest])
        longest = edge;
    cuts[longest] *= 2;
  }
  layers = uint32_t(cuts[2]);
  blocks.clear();
  const auto columnAt = [&](int edge, int cut) { return int(int64_t{columns[edge]} * cut / cuts[edge]); };
  for (int x = 0; x < cuts[0]; x++)
    for (int y = 0; y < cuts[1]; y++)
      for (uint32_t layer = 0; layer < layers; layer++)
        blocks.push_back({{columnAt(0, x), columnAt(1, y)}, {columnAt(0, x + 1), columnAt(1, y + 1)}, layer, 0, 0});
}

void Grid::sort(ThreadPool& pool, Atoms& atoms, double radius) {
  measure(pool, atoms, radius);
  chooseColumns(atoms, radius);
  fillColumns(pool, atoms);
  cutIntoBlocks(atoms.composition.count());

  sources.clear();
  for (Block& block : blocks) {
    block.firstCluster = uint32_t(sources.size() / kClusterAtoms);
    for (int x = block.firstColumn[0]; x < block.endColumn[0]; x++)
      for (int y = block.firstColumn[1]; y < block.endColumn[1]; y++) {
        const size_t index = size_t(x) * size_t(columns[1]) + size_t(y);
        const SlotRange own = layerOf(column(x, y).size(), block.layer);
        for (uint32_t k = own.begin; k < own.end; k++) {
          Cluster& cluster = clusters[firstOfColumn[index] + k];
          cluster.number = uint32_t(sources.size() / kClusterAtoms);
          for (uint32_t place = 0; place < kClusterAtoms; place++)
            sources.push_back(place < cluster.atoms ? entries[firstEntry[index] + kClusterAtoms * k + place].place
                                                    : kNoAtom);
        }
      }
    sources.resize((sources.size() + kGroupAtoms - 1) / kGroupAtoms * kGroupAtoms, kNoAtom);
    block.endCluster = uint32_t(sources.size() / kClusterAtoms);
  }
  std::erase_if(blocks, [](const Block& block) { return block.firstCluster == block.endCluster; });
  atoms.reorder(pool, sources);
}

}  // namespace ergodic::particles
