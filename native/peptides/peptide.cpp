// A peptide as a surface over its dihedrals.
#include "peptides/dihedral_moves.hpp"
#include "peptides/peptide_model.hpp"
#include "peptides/shape.hpp"
#include "shared/portable_math.h"

namespace ergodic {

namespace peptides {

namespace {

// lib/models/peptides/observables.ts reads them in this order. The volume and the overlap are 0 unless they are wanted,
// and each is followed by its product with the energy.
enum Reading : size_t {
  kGyration,
  kCoulomb,
  kLennardJones,
  kHydrogenBond,
  kTorsion,
  kVolume,
  kVolumeTimesEnergy,
  kOverlap,
  kOverlapTimesEnergy,
  kReadings
};

// What all chains share.
struct Peptide {
  Peptide(Machine machine, const Arguments& arguments)
      : pool(machine.pool),
        skeleton(machine, arguments),
        shape(skeleton, arguments),
        reference(arguments.numbers("reference")),
        periods(arguments.numbers("periods")),
        coilTemperature(arguments.number("coilTemperature")) {
    const size_t count = skeleton.dihedrals.size();
    Arguments::require(periods.size() == count && (reference.empty() || reference.size() == count), "reference");
  }

  ThreadPool& pool;
  const Skeleton skeleton;
  const Shape shape;
  const std::vector<double> reference, periods;
  // Of the coils that chains start from, or 0 if they start at the centre.
  const double coilTemperature;
};

class PeptideSurface : public Surface {
public:
  explicit PeptideSurface(std::shared_ptr<const Peptide> source)
      : peptide(std::move(source)), skeleton(peptide->skeleton) {}

  // The slope along a dihedral is the torque about its bond of the gradients on its branch. Branches are ranges of
  // atoms, so running sums give all the torques.
  Height evaluate(const double* angles, double* gradient, bool) override {
    const size_t stride = skeleton.stride;
    atomGradient.resize(3 * stride), scratch.resize(3 * stride * kColumnWidth), sums.resize(skeleton.atoms + 1);
    skeleton.build(angles, conformation);
    const double pairEnergy = skeleton.kernels.pairGradient(skeleton.allPairs(), conformation.position.data(),
                                                            atomGradient.data(), scratch.data());
    Sums running{};
    for (size_t atom = 0; atom < skeleton.atoms; atom++) {
      const Vector own = {atomGradient[atom], atomGradient[stride + atom], atomGradient[2 * stride + atom]};
      const Vector torque = cross(skeleton.positionOf(conformation, atom), own);
      for (size_t axis = 0; axis < 3; axis++) running.gradient[axis] += own[axis], running.torque[axis] += torque[axis];
      sums[atom + 1] = running;
    }
    for (size_t k = 0; k < skeleton.dihedrals.size(); k++) {
      const Dihedral& dihedral = skeleton.dihedrals[k];
      const Sums &before = sums[dihedral.tip + 1], &after = sums[dihedral.end];
      Vector total;
      for (size_t axis = 0; axis < 3; axis++) total[axis] = after.gradient[axis] - before.gradient[axis];
      const Vector bond = skeleton.axisOf(conformation, dihedral),
                   ofPivot = cross(skeleton.positionOf(conformation, dihedral.tip), total);
      double torque = 0;
      for (size_t axis = 0; axis < 3; axis++)
        torque += bond[axis] * (after.torque[axis] - before.torque[axis] - ofPivot[axis]);
      gradient[k] = torque * kRadiansPerDegree + dihedral.slopeAt(conformation.turns[k]);
    }
    return {pairEnergy + skeleton.torsionEnergy(conformation)};
  }

  // Random angles would put atoms on top of each other, where no step along the gradient is stable. So each dihedral is
  // redrawn some times under Metropolis's rule.
  void scatter(Key key, double* angles) override {
    constexpr uint32_t kSweeps = 32;
    if (peptide->coilTemperature == 0) return;
    DihedralMoves redraws(skeleton);
    for (uint32_t sweep = 0; sweep < kSweeps; sweep++) {
      peptide->pool.gate();
      redraws.settle(angles);
      for (uint32_t k = 0; k < skeleton.dihedrals.size(); k++) {
        // A bond that is partly double stays on its side.
        if (skeleton.dihedrals[k].amplitude < -2 * peptide->coilTemperature) continue;
        const Draw noise = draw(key, kForStart, sweep, k, 1);
        const double angle = 180 * 0x1p-31 * int32_t(noise.word[0]);
        if (!(redraws.propose(k, angle) < -peptide->coilTemperature * portableLog((noise.word[1] + 0.5) * 0x1p-32)))
          continue;
        redraws.accept();
        angles[k] = angle;
      }
    }
  }

  void read(const double* angles, Height height, double* readings) override {
    skeleton.build(angles, conformation);
    const PairEnergies pairs = skeleton.kernels.pairComponents(skeleton.allPairs(), conformation.position.data());
    readings[kGyration] = peptide->shape.radiusOfGyration(conformation);
    readings[kCoulomb] = pairs.coulomb, readings[kLennardJones] = pairs.lennardJones;
    readings[kHydrogenBond] = pairs.hydrogenBond, readings[kTorsion] = skeleton.torsionEnergy(conformation);
    readings[kVolume] = peptide->shape.hasVolume() ? peptide->shape.volume(conformation) : 0;
    // 1 − Σ|Δ|/(90° n) (Hansmann and Okamoto 1999)
    const auto& [reference, periods] = std::tie(peptide->reference, peptide->periods);
    readings[kOverlap] =
        reference.empty() ? 0 : 1 - 2 * dihedralDistance(angles, reference.data(), periods) / double(periods.size());
    readings[kVolumeTimesEnergy] = readings[kVolume] * height.energy;
    readings[kOverlapTimesEnergy] = readings[kOverlap] * height.energy;
  }

  void present(double* angles) override {
    for (size_t k = 0; k < skeleton.dihedrals.size(); k++) angles[k] = wrapped(angles[k]);
  }

  std::unique_ptr<SingleMoves> newSingleMoves() const override { return std::make_unique<DihedralMoves>(skeleton); }

private:
  struct Sums {
    Vector gradient, torque;
  };

  const std::shared_ptr<const Peptide> peptide;
  const Skeleton& skeleton;
  Conformation conformation;
  AlignedNumbers atomGradient, scratch;
  // Over the atoms before each.
  std::vector<Sums> sums;
};

}  // namespace

}  // namespace peptides

std::shared_ptr<Service> openPeptide(Machine machine, const Arguments& arguments) {
  auto model = newSurfaceModel(machine, arguments);
  auto peptide = std::make_shared<const peptides::Peptide>(machine, arguments);
  Arguments::require(peptide->skeleton.dihedrals.size() == model->dimension, "center");
  model->readingCount = peptides::kReadings;
  model->periods = peptide->periods;
  model->setPrototype(peptides::PeptideSurface(peptide));
  return model;
}

}  // namespace ergodic
