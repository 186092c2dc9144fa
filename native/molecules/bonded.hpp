// The terms of a force field that name their atoms, in double precision.
#pragma once

#include <optional>

#include "molecules/by_id.hpp"

namespace ergodic::molecules {

// As lib/models/molecules/force-field.ts names them.
enum Part {
  kBondPart,
  kAnglePart,
  kTorsionPart,
  kUreyBradleyPart,
  kImproperPart,
  kCmapPart,
  kLennardJones14Part,
  kCoulomb14Part,
  kLennardJonesPart,
  kCoulombPart,
  kBornPart,
  kSurfacePart,
  kWallPart,
  kParts
};

using Parts = std::array<double, kParts>;

class Bonded {
public:
  // The arguments must outlive it.
  Bonded(const Toolkit& toolkit, const Arguments& arguments, const std::string& prefix, size_t atomCount);

  // Sets its own parts of the energy.
  void addForces(AtomsById& atoms, Parts& parts);

private:
  // A list as the tuned kernels take it.
  struct Batches {
    template <class Source, class Constants> Batches(const Source& list, Constants constantsOf);
    TermBatches view() const { return {widths.size(), ids.data(), widths.data(), constants.data()}; }

    std::vector<uint32_t> ids, widths;
    std::vector<double> constants;
  };

  struct Tuned {
    const BondedKernels& kernels;
    Batches bonds, ureyBradleys, angles, torsions, pairs14;
    std::vector<std::array<double, 4>> positions, forces;
  };

  void addTuned(AtomsById& atoms, Parts& parts);

  // So many ids and so many constants for each term.
  template <size_t Atoms, size_t Constants> struct List {
    static constexpr size_t kAtoms = Atoms, kConstants = Constants;

    List(const Arguments& arguments, const std::string& name, size_t atomCount)
        : ids(idsOf(arguments, name + "Atoms", atomCount, Atoms)),
          constants(numbersOf(arguments, name + "Constants", ids.size() / Atoms * Constants)) {}

    template <class Energy> double sum(Energy energy) const {
      double total = 0;
      for (size_t k = 0; k < ids.size() / Atoms; k++) total += energy(&ids[Atoms * k], &constants[Constants * k]);
      return total;
    }

    const std::vector<uint32_t> ids;
    const std::vector<double>& constants;
  };

  // k and the rest value of k (x − x₀)².
  const List<2, 2> bonds, ureyBradleys;
  const List<3, 2> angles;
  const List<4, 2> impropers;
  // Where a torsion's series starts, and its highest multiple. A series is a₀, a₁, b₁, ... of Σ aₙ cos nφ + bₙ sin nφ.
  const List<4, 2> torsions;
  // Where a map starts, and its steps along each angle from −π. For each φ and ψ it has 16 coefficients of a bicubic.
  const List<5, 2> cmaps;
  // c12, c6 and the product of the charges, all scaled.
  const List<2, 3> pairs14;
  const std::vector<double>&series, &maps;
  // Charges meet as 1/r².
  const bool isDistanceDependent;
  // Empty under the plain instruction set. Impropers and maps are too few to need kernels.
  std::optional<Tuned> tuned;
};

}  // namespace ergodic::molecules
