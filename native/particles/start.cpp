#include "particles/start.hpp"

#include "particles/minimizer.hpp"

namespace ergodic::particles {

namespace {

// Random positions, relaxed as soft spheres until none is deep inside another.
std::vector<double> scatter(const AtomsModel& model, Key key) {
  const Toolkit toolkit(model.machine, model.description.flag("double"));
  const double diameter = model.description.number("diameter");
  Atoms atoms(model.composition, model.cell);
  atoms.forEach([&](size_t place, uint32_t id) {
    const Draw bits = draw(key, kForStart, 0, id, 0);
    const Vector3 position =
        atoms.cell.combine(Vector3{bits.word[0] * 0x1p-32, bits.word[1] * 0x1p-32, bits.word[2] * 0x1p-32});
    for (int axis = 0; axis < 3; axis++) atoms.position[axis][place] = position[axis];
  });
  std::vector<Hamiltonian::WeightedTerm> terms;
  terms.push_back({makeSoftSpheres(diameter), 1});
  Hamiltonian soft(toolkit, atoms, std::move(terms), diameter / 2);
  soft.neighborhood.rebuild();
  Minimizer minimizer(soft, {diameter, kFixedCell, 0});
  for (int step = 0; step < 300 && minimizer.evaluate().force > 1e-3 / diameter; step++) minimizer.move();
  atoms.wrap(toolkit.pool);
  return atoms.byId(atoms.position);
}

}  // namespace

Configuration startingConfiguration(const AtomsModel& model, Key key) {
  return {model.cell, model.description.has("positions") ? model.description.numbers("positions") : scatter(model, key),
          std::vector<double>(3 * model.composition.count())};
}

std::vector<double> drawVelocities(const AtomsModel& model, double temperature, Key key) {
  const Composition& composition = model.composition;
  std::vector<double> velocities(3 * composition.count());
  forRanges(model.machine.pool, composition.count(), 1e-7, [&](size_t begin, size_t end) {
    for (auto id = uint32_t(begin); id < end; id++)
      for (uint32_t axis = 0; axis < 3; axis++)
        velocities[size_t{3} * id + axis] =
            standardNormal(key, kForVelocities, 0, id, axis) / std::sqrt(composition.massOf(id));
  });
  Moments drawn{};
  for (size_t k = 0; k < velocities.size(); k++) {
    const double momentum = composition.massOf(uint32_t(k / 3)) * velocities[k];
    drawn.momentum[k % 3] += momentum;
    drawn.kinetic[k % 3] += momentum * velocities[k];
  }
  const Bulk bulk = model.bulk;
  const double factor = std::sqrt((3 * bulk.count - 3) * temperature / internalTwiceKinetic(drawn, bulk));
  for (size_t k = 0; k < velocities.size(); k++)
    velocities[k] = factor * (velocities[k] - drawn.momentum[k % 3] / bulk.totalMass);
  return velocities;
}

}  // namespace ergodic::particles
