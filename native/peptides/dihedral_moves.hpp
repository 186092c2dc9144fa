// Turns of one dihedral. The energy of every pair is kept, so a turn computes only the pairs that it changes, and those
// only once.
#pragma once

#include <cstring>

#include "peptides/skeleton.hpp"
#include "samplers/surface.hpp"

namespace ergodic::peptides {

class DihedralMoves final : public SingleMoves {
public:
  explicit DihedralMoves(const Skeleton& source)
      : skeleton(source),
        trialPosition(3 * source.stride),
        energies(source.rowCount() * kColumnWidth),
        trialEnergies(energies.size()) {}

  double settle(const double* angles) override {
    skeleton.build(angles, now);
    return skeleton.kernels.pairEnergies(skeleton.allPairs(), now.position.data(), nullptr, energies.data()) +
           skeleton.torsionEnergy(now);
  }

  double propose(size_t coordinate, double angle) override {
    const Dihedral& dihedral = skeleton.dihedrals[coordinate];
    proposed = coordinate, trialTurn = turnOf(angle);
    const RigidMotion motion = rotationAbout(skeleton.positionOf(now, dihedral.tip), skeleton.axisOf(now, dihedral),
                                             trialTurn * now.turns[coordinate].reversed());
    skeleton.kernels.move(now.position.data(), trialPosition.data(), skeleton.stride, motion, dihedral.tip + 1,
                          dihedral.end);
    return skeleton.kernels.pairEnergies(skeleton.pairsIn(dihedral.strips), trialPosition.data(), energies.data(),
                                         trialEnergies.data()) +
           (dihedral.energyAt(trialTurn) - dihedral.energyAt(now.turns[coordinate]));
  }

  void accept() override {
    now.position.swap(trialPosition);
    now.turns[proposed] = trialTurn;
    const double* next = trialEnergies.data();
    for (const Strip& strip : skeleton.dihedrals[proposed].strips) {
      const size_t count = (strip.endRow - strip.firstRow) * kColumnWidth;
      std::memcpy(&energies[(strip.base + strip.firstRow) * kColumnWidth], next, count * sizeof(double));
      next += count;
    }
  }

private:
  const Skeleton& skeleton;
  Conformation now;
  AlignedNumbers trialPosition, energies, trialEnergies;
  size_t proposed = 0;
  Turn trialTurn{};
};

}  // namespace ergodic::peptides
