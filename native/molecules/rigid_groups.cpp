#include "molecules/rigid_groups.hpp"

#include "molecules/by_id.hpp"

namespace ergodic::molecules {

using namespace particles;

// A group's shape is its number of atoms, or 0 for a triangle.
RigidGroups::RigidGroups(const Arguments& description, Neighborhood& source, bool hasUnitMasses)
    : neighborhood(source),
      atoms(source.atoms),
      kernels(ERGODIC_TUNED(source.toolkit.instructionSet, molecularKernels).rigid) {
  const Composition& composition = atoms.composition;
  const auto ids = idsOf(description, "rigidAtoms", composition.count(), 1);
  const auto& lengths = description.numbers("rigidLengths");
  size_t used = 0;
  for (const uint64_t shape : description.wholes("rigidShapes", 0, kMostGroupAtoms)) {
    Group group{shape == 0 ? 3 : uint32_t(shape), {}, shape == 0, {}};
    const size_t bonds = group.isTriangle ? 3 : group.size - 1;
    Arguments::require(shape != 1 && used + group.size <= ids.size() && bondCount + bonds <= lengths.size(),
                       "rigidShapes");
    std::copy_n(&ids[used], group.size, group.ids), std::copy_n(&lengths[bondCount], bonds, group.lengths);
    used += group.size, bondCount += bonds;
    groups.push_back(group);
  }
  Arguments::require(!groups.empty(), "rigidShapes");
  groupCount = composition.count() - used + groups.size();
  std::ranges::stable_sort(groups, {}, [](const Group& group) { return group.isTriangle ? 0 : group.size; });

  for (const Group& group : groups) {
    if (batches.empty() || batches.back().groups == kBatchGroups || batches.back().atoms != group.size ||
        batches.back().isTriangle != group.isTriangle)
      batches.push_back({0, group.size, group.isTriangle, {}, {}, {}, {}, {}});
    RigidBatch& batch = batches.back();
    // Lanes that stay empty repeat the last group.
    for (uint32_t lane = batch.groups++; lane < kBatchGroups; lane++) {
      for (uint32_t k = 0; k < group.size; k++)
        batch.inverseMasses[k][lane] = hasUnitMasses ? 1 : 1 / composition.massOf(group.ids[k]);
      for (uint32_t k = 0; k + 1 < kMostGroupAtoms; k++)
        batch.squaredLengths[k][lane] = group.lengths[k] * group.lengths[k];
    }
  }
  moves.resize(batches.size());
}

void RigidGroups::followAtoms() {
  if (build == neighborhood.builds) return;
  placeOf.resize(atoms.composition.count());
  atoms.forEach([this](size_t place, uint32_t id) { placeOf[id] = uint32_t(place); });
  const Group* first = groups.data();
  for (RigidBatch& batch : batches) {
    for (uint32_t lane = 0; lane < kBatchGroups; lane++) {
      const uint32_t* ids = first[std::min(lane, batch.groups - 1)].ids;
      for (uint32_t k = 0; k < batch.atoms; k++) {
        batch.places[k][lane] = placeOf[ids[k]];
        for (size_t edge = 0; k > 0 && edge < 3; edge++)
          batch.images[k - 1][edge][lane] = atoms.imageOf[ids[k]][edge] - atoms.imageOf[ids[0]][edge];
      }
    }
    first += batch.groups;
  }
  build = neighborhood.builds;
}

RigidView RigidGroups::viewWith(const Columns& velocities) const {
  RigidView view;
  for (size_t k = 0; k < 3; k++) {
    view.position[k] = atoms.position[k].data(), view.velocity[k] = velocities[k].data();
    std::ranges::copy(atoms.cell.edges[k], view.edges[k]);
  }
  return view;
}

template <class Body> void RigidGroups::forBatches(Body body) {
  constexpr size_t kRun = 128;
  followAtoms();
  neighborhood.toolkit.pool.forEach((batches.size() + kRun - 1) / kRun, 1e-7 * double(batches.size()), [&](size_t run) {
    for (size_t index = run * kRun; index < std::min(batches.size(), (run + 1) * kRun); index++) body(index);
  });
}

template <class Visit> void RigidGroups::forOffsets(const Columns& values, bool arePositions, Visit visit) {
  followAtoms();
  for (const RigidBatch& batch : batches)
    for (uint32_t lane = 0; lane < batch.groups; lane++) {
      Vector3 own[kMostGroupAtoms], mean{};
      double masses[kMostGroupAtoms], total = 0;
      for (uint32_t k = 0; k < batch.atoms; k++) {
        own[k] = atoms.at(values, batch.places[k][lane]);
        if (arePositions && k > 0) {
          const auto& images = batch.images[k - 1];
          own[k] = own[k] + atoms.cell.combine(Vector3{images[0][lane], images[1][lane], images[2][lane]});
        }
        total += masses[k] = 1 / batch.inverseMasses[k][lane];
        mean = mean + own[k] * masses[k];
      }
      mean = mean * (1 / total);
      for (uint32_t k = 0; k < batch.atoms; k++) visit(batch.places[k][lane], masses[k], own[k] - mean);
    }
}

void RigidGroups::project(const Columns& vectors) {
  const RigidView view = viewWith(vectors);
  forBatches([&](size_t index) { kernels.project(view, batches[index]); });
}

double RigidGroups::unstretch(const Vector3& factors) {
  const Vector3 shares{1 / factors[0] - 1, 1 / factors[1] - 1, 1 / factors[2] - 1};
  double longest = 0;
  forOffsets(atoms.position, true, [&](uint32_t place, double, const Vector3& offset) {
    const Vector3 move{offset[0] * shares[0], offset[1] * shares[1], offset[2] * shares[2]};
    for (size_t axis = 0; axis < 3; axis++) atoms.position[axis][place] += move[axis];
    longest = std::max(longest, move.dot(move));
  });
  return std::sqrt(longest);
}

double RigidGroups::restore(double time, const Vector3& stretch, double squaredMove) {
  const double unstretched = stretch == Vector3{1, 1, 1} ? 0 : unstretch(stretch);
  const RigidView view = viewWith(atoms.velocity);
  forBatches([&](size_t index) { moves[index] = kernels.restore(view, batches[index], 1 / time); });
  if (std::ranges::any_of(moves, [](double move) { return std::isnan(move); })) return NAN;
  const double bound = std::sqrt(squaredMove) + unstretched + std::sqrt(std::ranges::max(moves));
  return bound * bound;
}

bool RigidGroups::settle() {
  followAtoms();
  const auto isStrained = [this](const Group& group) {
    for (uint32_t k = 0; k < (group.isTriangle ? 3 : group.size - 1); k++) {
      const bool closes = group.isTriangle && k == 2;
      const Vector3 bond =
          atoms.unwrapped(placeOf[group.ids[closes ? 2 : k + 1]]) - atoms.unwrapped(placeOf[group.ids[closes]]);
      if (!(std::abs(bond.length() - group.lengths[k]) < 1e-8)) return true;
    }
    return false;
  };
  if (std::ranges::none_of(groups, isStrained)) return false;
  project(atoms.velocity);
  if (std::isnan(restore(INFINITY, {1, 1, 1}, 0)))
    throw std::runtime_error(
        "Some hydrogens are too far from where their constrained bonds would put them. Check the positions, or "
        "minimize "
        "them with model.constraints set to \"none\".");
  neighborhood.rebuild();
  return true;
}

Sums RigidGroups::internalVirial() {
  Sums sums{};
  forOffsets(atoms.position, true, [&](uint32_t place, double, const Vector3& offset) {
    addVirial(sums, offset, atoms.at(atoms.force, place));
  });
  return sums;
}

Sums RigidGroups::internalKinetic(const Columns& velocities) {
  Sums sums{};
  forOffsets(velocities, false,
             [&](uint32_t, double mass, const Vector3& offset) { addVirial(sums, offset, offset * mass); });
  return sums;
}

}  // namespace ergodic::molecules

namespace ergodic::particles {

std::unique_ptr<Constraints> makeConstraints(const Arguments& description, Neighborhood& neighborhood,
                                             bool hasUnitMasses) {
  if (!description.has("rigidAtoms")) return nullptr;
  return std::make_unique<molecules::RigidGroups>(description, neighborhood, hasUnitMasses);
}

}  // namespace ergodic::particles
