// Atoms in the order that the kernels want. An atom's *id* is its number in the model; its *place*
// is where it now stands in the arrays, among some empty places.
#pragma once

#include <vector>

#include "particles/cell.hpp"
#include "particles/toolkit.hpp"

namespace ergodic::particles {

constexpr uint32_t kNoAtom = UINT32_MAX;

// What never changes about the atoms.
struct Composition {
  // By id. Species have masses; kinds are what the potential tells apart.
  std::vector<uint16_t> speciesOf;
  std::vector<double> speciesMass;
  std::vector<int32_t> speciesKind;

  size_t count() const { return speciesOf.size(); }
  double massOf(uint32_t id) const { return speciesMass[speciesOf[id]]; }
};

using Columns = std::array<Buffer<double>, 3>;

class Atoms {
public:
  // At rest at the origin, in the order of their ids.
  Atoms(const Composition& composition, const Cell& cell);

  AtomView view() const;
  Vector3 at(const Columns& columns, size_t place) const {
    return {columns[0][place], columns[1][place], columns[2][place]};
  }
  Vector3 unwrapped(size_t place) const { return at(position, place) + cell.combine(imageOf[id[place]]); }

  template <class Visit> void forEach(Visit visit) const {
    for (size_t place = 0; place < places; place++)
      if (id[place] != kNoAtom) visit(place, id[place]);
  }

  // x, y and z of each atom, by id.
  std::vector<double> byId(const Columns& columns) const;
  std::vector<double> unwrappedById() const;
  void setById(Columns& columns, std::span<const double> values) const;

  // Moves every atom into the cell along its periodic edges, and counts the images.
  void wrap(ThreadPool& pool);
  // Place p gets the atom from place sources[p], or none. Positions become the references; forces are lost.
  void reorder(ThreadPool& pool, std::span<const uint32_t> sources);

  const Composition& composition;
  Cell cell;
  size_t places;
  Columns position, velocity, force, reference;
  Buffer<double> mass, inverseMass;
  Buffer<uint32_t> id;
  Buffer<int32_t> kind;
  // By id.
  std::vector<std::array<int32_t, 3>> imageOf;

private:
  Buffer<uint32_t> spareIds;
};

// Calls body(begin, end) for ranges that together cover 0 to count, spread over the threads.
template <class Body> void forRanges(ThreadPool& pool, size_t count, double secondsEach, Body body) {
  constexpr size_t kLength = 2048;
  pool.forEach((count + kLength - 1) / kLength, double(count) * secondsEach,
               [&](size_t range) { body(range * kLength, std::min(count, (range + 1) * kLength)); });
}

}  // namespace ergodic::particles
