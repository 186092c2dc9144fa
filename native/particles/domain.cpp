#include "particles/domain.hpp"

#include <algorithm>
#include <bit>
#include <cstring>
#include <utility>

namespace ergodic::particles {

namespace {

// So many clusters of a column share their ranges of candidates, which then fill about one vector each.
constexpr size_t kClustersPerWindow = 8;

int floorDivide(int value, int divisor) { return value / divisor - (value % divisor < 0); }

// Doubling can leave a list nearly half empty, which over all domains is much of the memory.
template <class Item> void trim(std::vector<Item>& list) {
  if (list.capacity() <= list.size() + list.size() / 4) return;
  std::vector<Item> smaller;
  smaller.reserve(list.size() + list.size() / 8);
  smaller.assign(list.begin(), list.end());
  list.swap(smaller);
}

// Finds a block's neighbours among candidates: every cluster, in every image, that could be in reach.
// Columns are numbered on through the periodic images, so a small cell simply has more of them.
class Search {
public:
  Search(const Toolkit& kit, const Atoms& source, const Grid& cells, const Grid::Block& own, double longest,
         Domain& result)
      : toolkit(kit), atoms(source), grid(cells), block(own), domain(result) {
    // The margin covers the rounding of fractions to 32 bits.
    for (int edge = 0; edge < 3; edge++) reach[edge] = longest / grid.widths[edge] + 1e-9;
    for (int edge = 0; edge < 2; edge++) {
      const double wanted = std::ceil(reach[edge] * grid.columns[edge]);
      columnReach[edge] = int(atoms.cell.periodic[edge] ? wanted : std::min(wanted, grid.columns[edge] - 1.0));
      haloSize[edge] = block.endColumn[edge] - block.firstColumn[edge] + 2 * columnReach[edge];
    }
    Arguments::require(double(haloSize[0]) * haloSize[1] * (1 + 2 * reach[2] * atoms.cell.periodic[2]) < 1e7, "cell");
  }

  void run(ListRanges ranges, double skin) {
    gatherCandidates(ranges.atomRows > 0);
    const size_t padded = (domain.slots.size() / kGroupAtoms + 2) * kGroupAtoms;
    packed = reinterpret_cast<float*>(Toolkit::scratch((16 + 6) * sizeof(float) * padded));
    for (size_t axis = 0; axis < 3; axis++)
      boxes.low[axis] = packed + (16 + axis) * padded, boxes.high[axis] = packed + (19 + axis) * padded;
    domain.updateShifts(atoms.cell);
    toolkit.kernels.search.pack(domain.view(atoms), packed);
    toolkit.kernels.search.bound(packed, uint32_t(domain.slots.size()), boxes);
    near.resize(padded), masks.resize(padded);
    domain.pairs.clear(), domain.rows.clear();
    domain.firstPair.assign(1, 0), domain.firstRow.assign(1, 0);
    domain.longestList = 0;
    if (ranges.clusterPairs > 0) listClusterPairs(ranges.clusterPairs + skin);
    if (ranges.atomRows > 0) listAtomRows(ranges.atomRows + skin);
    // Padding, and a list that was not wanted, are empty.
    domain.firstPair.resize(domain.ownCount + 1, uint32_t(domain.pairs.size()));
    domain.firstRow.resize(domain.ownCount * kClusterAtoms / kGroupAtoms + 1, domain.firstRow.back());
    keepUsedSlots();
  }

private:
  struct Heights {
    double bottom, top;
  };

  size_t haloIndex(int x, int y) const {
    return size_t(x - block.firstColumn[0] + columnReach[0]) * size_t(haloSize[1]) +
           size_t(y - block.firstColumn[1] + columnReach[1]);
  }

  template <class Visit> void forOwnColumns(Visit visit) const {
    for (int x = block.firstColumn[0]; x < block.endColumn[0]; x++)
      for (int y = block.firstColumn[1]; y < block.endColumn[1]; y++) {
        const auto column = grid.column(x, y);
        const SlotRange own = grid.layerOf(column.size(), block.layer);
        if (own.begin < own.end) visit(x, y, column.subspan(own.begin, own.end - own.begin));
      }
  }

  void gatherCandidates(bool allSides) {
    Heights own{1, 0};
    forOwnColumns([&](int, int, auto clusters) {
      own = {std::min(own.bottom, clusters.front().bottom), std::max(own.top, clusters.back().top)};
    });
    const Heights wanted{own.bottom - reach[2], own.top + reach[2]};
    const auto imageAt = [&](int edge, double fraction) {
      return atoms.cell.periodic[edge] ? int(std::floor(fraction)) : 0;
    };
    std::array<int, 3> firstImage{0, 0, imageAt(2, wanted.bottom)},
        imageCount{0, 0, imageAt(2, wanted.top) - firstImage[2] + 1};
    Vector3 center{0, 0, (own.bottom + own.top) / 2};
    for (int edge = 0; edge < 2; edge++) {
      firstImage[edge] = imageAt(edge, (block.firstColumn[edge] - columnReach[edge] + 0.5) / grid.columns[edge]);
      imageCount[edge] =
          imageAt(edge, (block.endColumn[edge] + columnReach[edge] - 0.5) / grid.columns[edge]) - firstImage[edge] + 1;
      center[edge] = 0.5 * (block.firstColumn[edge] + block.endColumn[edge]) / grid.columns[edge];
    }
    const auto share = [&](int edge) {
      return double(block.endColumn[edge] - block.firstColumn[edge]) / grid.columns[edge];
    };
    domain.diagonal = std::hypot(atoms.cell.edges[0].length() * grid.extent[0] * share(0),
                                 atoms.cell.edges[1].length() * grid.extent[1] * share(1),
                                 atoms.cell.edges[2].length() * grid.extent[2] * (own.top - own.bottom));
    domain.imageFractions.clear();
    for (int image = 0; image < imageCount[0] * imageCount[1] * imageCount[2]; image++) {
      const int offsets[3] = {image / imageCount[2] / imageCount[1], image / imageCount[2] % imageCount[1],
                              image % imageCount[2]};
      Vector3& fraction = domain.imageFractions.emplace_back();
      for (int edge = 0; edge < 3; edge++)
        fraction[edge] = firstImage[edge] + offsets[edge] - (grid.start[edge] + center[edge] * grid.extent[edge]);
    }

    domain.slots.clear();
    ownCandidates.clear();
    for (int x = block.firstColumn[0] - columnReach[0]; x < block.endColumn[0] + columnReach[0]; x++)
      for (int y = block.firstColumn[1] - columnReach[1]; y < block.endColumn[1] + columnReach[1]; y++) {
        firstCandidate.push_back(uint32_t(domain.slots.size()));
        const int imageX = floorDivide(x, grid.columns[0]), imageY = floorDivide(y, grid.columns[1]);
        if ((imageX != 0 && !atoms.cell.periodic[0]) || (imageY != 0 && !atoms.cell.periodic[1]) ||
            (x < block.firstColumn[0] && !allSides))
          continue;
        const auto column = grid.column(x - imageX * grid.columns[0], y - imageY * grid.columns[1]);
        for (int z = firstImage[2]; z < firstImage[2] + imageCount[2]; z++) {
          const auto image = uint32_t(
              ((imageX - firstImage[0]) * imageCount[1] + imageY - firstImage[1]) * imageCount[2] + z - firstImage[2]);
          auto cluster =
              std::ranges::partition_point(column, [&](const auto& each) { return each.top + z < wanted.bottom; });
          for (; cluster != column.end() && cluster->bottom + z <= wanted.top; cluster++) {
            const bool isOwn = imageX == 0 && imageY == 0 && z == 0 && cluster->number >= block.firstCluster &&
                               cluster->number < block.endCluster;
            if (isOwn) ownCandidates.push_back(uint32_t(domain.slots.size()));
            domain.slots.push_back({cluster->number, image & 0xFFFFFF, cluster->atoms & 0xFF});
            heights.push_back({cluster->bottom + z, cluster->top + z});
          }
        }
      }
    firstCandidate.push_back(uint32_t(domain.slots.size()));
  }

  // A column beside the own one, and how far up and down it must be searched.
  struct Beside {
    int x, y;
    double reach;
  };

  std::vector<Beside> columnsInReach(bool allSides, double radius) const {
    const auto reachAlong = [&](int edge) { return radius / grid.widths[edge] + 1e-9; };
    std::vector<Beside> list;
    for (int x = allSides ? -columnReach[0] : 0; x <= columnReach[0]; x++)
      for (int y = allSides || x > 0 ? -columnReach[1] : 0; y <= columnReach[1]; y++) {
        const auto gap = [&](int edge, int offset) {
          return std::max(std::abs(offset) - 1.001, 0.0) / grid.columns[edge] / reachAlong(edge);
        };
        // Only with square corners do the gaps add up.
        const double used = atoms.cell.isOrthogonal() ? gap(0, x) * gap(0, x) + gap(1, y) * gap(1, y) : 0;
        if (used < 1) list.push_back({x, y, reachAlong(2) * std::sqrt(1 - used) + 1e-9});
      }
    return list;
  }

  // Calls found(center, count) for each own cluster in turn, with `near` and `masks` filled.
  template <class Found> void search(bool allSides, double radius, Found found) {
    const auto beside = columnsInReach(allSides, radius);
    std::vector<SlotRange> ranges(beside.size());
    std::vector<uint32_t> columnEnds(beside.size());
    // Single precision may put a pair on either side of the radius, by a few last bits of the coordinates.
    const double span = atoms.cell.combine(Vector3{grid.extent[0], 0, 0}).length() +
                        atoms.cell.combine(Vector3{0, grid.extent[1], 0}).length() +
                        atoms.cell.combine(Vector3{0, 0, grid.extent[2]}).length();
    const auto safeRadius = float(radius + 3e-7 * (span + 4 * radius));
    const SearchKernels& kernels = toolkit.kernels.search;
    const uint32_t* center = ownCandidates.data();
    forOwnColumns([&](int x, int y, auto clusters) {
      toolkit.pool.gate();
      for (size_t k = 0; k < beside.size(); k++) {
        const size_t index = haloIndex(x + beside[k].x, y + beside[k].y);
        ranges[k] = {firstCandidate[index], firstCandidate[index]};
        columnEnds[k] = firstCandidate[index + 1];
      }
      for (size_t first = 0; first < clusters.size(); first += kClustersPerWindow) {
        const auto window = clusters.subspan(first, std::min(kClustersPerWindow, clusters.size() - first));
        for (size_t k = 0; k < beside.size(); k++) {
          auto& [begin, end] = ranges[k];
          while (begin < columnEnds[k] && heights[begin].top < window.front().bottom - beside[k].reach) begin++;
          while (end < columnEnds[k] && heights[end].bottom <= window.back().top + beside[k].reach) end++;
        }
        for (const uint32_t* last = center + window.size(); center != last; center++) {
          // From one side only, the own column comes first and counts from the next cluster up.
          if (!allSides) ranges[0].begin = *center + 1;
          const uint32_t touching =
              kernels.findTouching(boxes, *center, ranges.data(), ranges.size(), safeRadius, near.data());
          found(*center,
                kernels.findNear(packed, *center, near.data(), touching, safeRadius, near.data(), masks.data()));
        }
      }
    });
  }

  void listClusterPairs(double radius) {
    search(false, radius, [this](uint32_t, uint32_t count) {
      domain.pairs.insert(domain.pairs.end(), near.begin(), near.begin() + count);
      domain.firstPair.push_back(uint32_t(domain.pairs.size()));
      domain.longestList = std::max(domain.longestList, count);
    });
  }

  // Sorting by distance lines up the lanes' near neighbours, so that far rows can be skipped whole. It is a counting
  // sort, into shells of r².
  void listAtomRows(double radius) {
    constexpr uint32_t kShells = 32;
    struct Neighbor {
      uint32_t atom;
      uint16_t lane, shell;
    };
    std::vector<Neighbor> neighbors;
    // By shell and lane: the count, and then the next row.
    uint32_t tallies[kShells][kGroupAtoms] = {}, filled = 0;
    size_t count = 0;
    const auto closeGroup = [&] {
      uint32_t lengths[kGroupAtoms] = {};
      for (auto& shell : tallies)
        for (size_t lane = 0; lane < kGroupAtoms; lane++) lengths[lane] += std::exchange(shell[lane], lengths[lane]);
      const size_t first = domain.rows.size(), length = std::ranges::max(lengths);
      domain.rows.resize(first + length * kGroupAtoms, kNoAtom);
      for (const auto [atom, lane, shell] : std::span(neighbors).first(count))
        domain.rows[first + size_t{tallies[shell][lane]++} * kGroupAtoms + lane] = atom;
      domain.firstRow.push_back(uint32_t(domain.rows.size() / kGroupAtoms));
      domain.longestList = std::max(domain.longestList, uint32_t(length));
      std::memset(tallies, 0, sizeof tallies);
      count = filled = 0;
    };
    const auto shellsPerSquare = float(kShells / (radius * radius));
    search(true, radius, [&](uint32_t center, uint32_t slots) {
      neighbors.resize(std::max(neighbors.size(), count + size_t{16} * slots));
      for (uint32_t k = 0; k < slots; k += 4) {
        // Four masks at once make a quarter of the loops, whose ends cannot be foreseen.
        uint64_t pairs = 0;
        for (uint32_t own = k; own < k + 4; own++)
          // The diagonal of a cluster against itself is each atom and itself.
          pairs |= uint64_t{own < slots ? masks[own] & (near[own] == center ? ~0x8421u : ~0u) : 0} << 16 * (own - k);
        for (; pairs != 0; pairs &= pairs - 1) {
          const auto bit = uint32_t(std::countr_zero(pairs)), slot = near[k + bit / 16], place = bit / 4 % 4;
          const float *a = packed + size_t{16} * center + place, *b = packed + size_t{16} * slot + bit % 4;
          const float squared =
              (a[0] - b[0]) * (a[0] - b[0]) + (a[4] - b[4]) * (a[4] - b[4]) + (a[8] - b[8]) * (a[8] - b[8]);
          const auto shell = uint16_t(std::min(squared * shellsPerSquare, kShells - 1.0f));
          neighbors[count++] = {4 * slot + bit % 4, uint16_t(filled + place), shell};
          tallies[shell][filled + place]++;
        }
      }
      filled += kClusterAtoms;
      if (filled == kGroupAtoms) closeGroup();
    });
    if (filled > 0) closeGroup();
  }

  // Puts the own clusters first, and drops the candidates that no list names.
  void keepUsedSlots() {
    std::vector<uint32_t> slotOf(domain.slots.size(), kNoAtom);
    for (const uint32_t candidate : domain.pairs) slotOf[candidate] = 0;
    for (const uint32_t atom : domain.rows)
      if (atom != kNoAtom) slotOf[atom / 4] = 0;
    std::vector<Slot> kept;
    for (const uint32_t candidate : ownCandidates) kept.push_back(domain.slots[candidate]), slotOf[candidate] = kNoAtom;
    while (kept.size() < domain.ownCount) kept.push_back({block.firstCluster + uint32_t(kept.size()), 0, 0});
    for (size_t candidate = 0; candidate < slotOf.size(); candidate++)
      if (slotOf[candidate] == 0) slotOf[candidate] = uint32_t(kept.size()), kept.push_back(domain.slots[candidate]);
    for (uint32_t own = 0; own < ownCandidates.size(); own++) slotOf[ownCandidates[own]] = own;
    for (uint32_t& slot : domain.pairs) slot = slotOf[slot];
    for (uint32_t& atom : domain.rows)
      atom = atom == kNoAtom ? 4 * uint32_t(kept.size()) : 4 * slotOf[atom / 4] + atom % 4;
    domain.slots = std::move(kept);
    trim(domain.slots), trim(domain.pairs), trim(domain.rows);
  }

  const Toolkit& toolkit;
  const Atoms& atoms;
  const Grid& grid;
  const Grid::Block& block;
  Domain& domain;
  // In fractions of the grid, and in columns.
  Vector3 reach{};
  std::array<int, 2> columnReach{}, haloSize{};
  // Candidates are in domain.slots, column by column and from the bottom up.
  std::vector<uint32_t> firstCandidate, ownCandidates, near;
  std::vector<Heights> heights;
  std::vector<uint16_t> masks;
  float* packed = nullptr;
  Boxes boxes{};
};

}  // namespace

void Domain::build(const Toolkit& toolkit, const Atoms& atoms, const Grid& grid, const Grid::Block& block,
                   ListRanges ranges, double skin) {
  firstCluster = block.firstCluster;
  ownCount = block.endCluster - block.firstCluster;
  Search(toolkit, atoms, grid, block, std::max(ranges.clusterPairs, ranges.atomRows) + skin, *this).run(ranges, skin);
}

void Domain::updateShifts(const Cell& cell) {
  shifts.resize(imageFractions.size());
  for (size_t image = 0; image < shifts.size(); image++) shifts[image] = cell.combine(imageFractions[image]);
}

DomainView Domain::view(const Atoms& atoms) const {
  return {atoms.view(),
          slots.data(),
          uint32_t(slots.size()),
          ownCount,
          reinterpret_cast<const double (*)[3]>(shifts.data()),
          firstPair.data(),
          pairs.data(),
          firstRow.data(),
          rows.data(),
          longestList,
          nullptr,
          nullptr};
}

}  // namespace ergodic::particles
