#include "particles/atoms.hpp"

#include <algorithm>
#include <numeric>

namespace ergodic::particles {

Atoms::Atoms(const Composition& makeUp, const Cell& box)
    : composition(makeUp), cell(box), places(makeUp.count()), imageOf(places) {
  uint32_t* ids = id.fit(places);
  std::iota(ids, ids + places, 0u);
  for (int axis = 0; axis < 3; axis++) {
    std::fill_n(position[axis].fit(places), places, 0.0);
    std::fill_n(velocity[axis].fit(places), places, 0.0);
  }
}

AtomView Atoms::view() const {
  AtomView view{{}, {}, {}, {}, mass.data(), inverseMass.data(), id.data(), kind.data()};
  for (int axis = 0; axis < 3; axis++) {
    view.position[axis] = position[axis].data();
    view.velocity[axis] = velocity[axis].data();
    view.force[axis] = force[axis].data();
    view.reference[axis] = reference[axis].data();
  }
  return view;
}

std::vector<double> Atoms::byId(const Columns& columns) const {
  std::vector<double> values(3 * composition.count());
  forEach([&](size_t place, size_t atom) { std::ranges::copy(at(columns, place), &values[3 * atom]); });
  return values;
}

std::vector<double> Atoms::unwrappedById() const {
  std::vector<double> values(3 * composition.count());
  forEach([&](size_t place, size_t atom) { std::ranges::copy(unwrapped(place), &values[3 * atom]); });
  return values;
}

void Atoms::setById(Columns& columns, std::span<const double> values) const {
  Arguments::require(values.size() == 3 * composition.count(), "positions");
  forEach([&](size_t place, size_t atom) {
    for (size_t axis = 0; axis < 3; axis++) columns[axis][place] = values[3 * atom + axis];
  });
}

void Atoms::wrap(ThreadPool& pool) {
  const Vector3 reciprocals[3] = {cell.reciprocal(0), cell.reciprocal(1), cell.reciprocal(2)};
  forRanges(pool, places, 3e-9, [&](size_t begin, size_t end) {
    for (size_t place = begin; place < end; place++) {
      const Vector3 original = at(position, place);
      for (int edge = 0; edge < 3; edge++) {
        const double fraction = original.dot(reciprocals[edge]);
        if ((fraction >= 0 && fraction < 1) || !cell.periodic[edge] || id[place] == kNoAtom) continue;
        const double turns = std::floor(fraction);
        Arguments::require(std::abs(turns + imageOf[id[place]][edge]) < 0x1p30, "positions");
        imageOf[id[place]][edge] += int32_t(turns);
        for (int axis = 0; axis < 3; axis++) position[axis][place] -= turns * cell.edges[edge][axis];
      }
    }
  });
}

// The references and the forces are out of date here, so they take the reordered copies.
void Atoms::reorder(ThreadPool& pool, std::span<const uint32_t> sources) {
  places = sources.size();
  for (int axis = 0; axis < 3; axis++) reference[axis].fit(places), force[axis].fit(places);
  spareIds.fit(places), kind.fit(places), mass.fit(places), inverseMass.fit(places);
  std::vector<double> inverseMasses;
  inverseMasses.reserve(composition.speciesMass.size());
  for (const double each : composition.speciesMass) inverseMasses.push_back(1 / each);
  forRanges(pool, places, 8e-9, [&](size_t begin, size_t end) {
    for (size_t place = begin; place < end; place++) {
      const uint32_t source = sources[place];
      const bool empty = source == kNoAtom;
      for (int axis = 0; axis < 3; axis++) {
        reference[axis][place] = empty ? 0 : position[axis][source];
        force[axis][place] = empty ? 0 : velocity[axis][source];
      }
      spareIds[place] = empty ? kNoAtom : id[source];
      const uint16_t species = empty || inverseMasses.size() == 1 ? 0 : composition.speciesOf[id[source]];
      kind[place] = composition.speciesKind[species];
      mass[place] = empty ? 0 : composition.speciesMass[species];
      inverseMass[place] = empty ? 0 : inverseMasses[species];
    }
  });
  std::swap(id, spareIds);
  std::swap(velocity, force);
  for (int axis = 0; axis < 3; axis++) position[axis].fit(places), force[axis].fit(places);
  forRanges(pool, places, 2e-9, [&](size_t begin, size_t end) {
    for (int axis = 0; axis < 3; axis++)
      std::copy(&reference[axis][begin], &reference[axis][end], &position[axis][begin]);
  });
}

}  // namespace ergodic::particles
