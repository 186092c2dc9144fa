// A textbook evaluation of a rigid-geometry peptide: the atoms are rebuilt from the dihedrals, and then a list of pairs
// is summed. A sweep without partial updates is one of these for each dihedral.
// Usage: peptide_baseline FILE SECONDS, with the file that peptides.mjs writes. Prints the microseconds of CPU time for
// one evaluation, and the energy at the file's angles.
#include <array>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <ctime>
#include <fstream>
#include <vector>

#include "xorshift.hpp"

using Vector = std::array<double, 3>;

// Each atom is placed from three earlier ones. Its torsion is `offset` plus the dihedral of this number.
struct Atom {
  int ancestors[3], dihedral;
  double along, across, offset;
};
struct Torsion {
  double amplitude, multiplicity;
};
struct Pair {
  int i, j;
  double repulsion, bonding, dispersion, charges;
};

Vector minus(const Vector& a, const Vector& b) { return {a[0] - b[0], a[1] - b[1], a[2] - b[2]}; }
double square(const Vector& a) { return a[0] * a[0] + a[1] * a[1] + a[2] * a[2]; }
Vector cross(const Vector& a, const Vector& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}
Vector unit(const Vector& a) {
  const double inverse = 1 / std::sqrt(square(a));
  return {a[0] * inverse, a[1] * inverse, a[2] * inverse};
}

int main(int, char** arguments) {
  std::ifstream file(arguments[1]);
  size_t rootCount, atomCount, dihedralCount, pairCount;
  file >> rootCount >> atomCount >> dihedralCount >> pairCount;
  std::vector<Vector> position(atomCount);
  std::vector<Atom> atoms(atomCount);
  std::vector<Torsion> torsions(dihedralCount);
  std::vector<double> angles(dihedralCount);
  std::vector<Pair> pairs(pairCount);
  for (size_t k = 0; k < rootCount; k++) file >> position[k][0] >> position[k][1] >> position[k][2];
  for (size_t k = rootCount; k < atomCount; k++) {
    auto& [ancestors, dihedral, along, across, offset] = atoms[k];
    file >> ancestors[0] >> ancestors[1] >> ancestors[2] >> dihedral >> along >> across >> offset;
  }
  for (size_t k = 0; k < dihedralCount; k++) file >> torsions[k].amplitude >> torsions[k].multiplicity >> angles[k];
  for (Pair& pair : pairs)
    file >> pair.i >> pair.j >> pair.repulsion >> pair.bonding >> pair.dispersion >> pair.charges;

  // Only the atoms that a changed dihedral places need a new sine and cosine.
  std::vector<double> cosines(atomCount), sines(atomCount);
  const auto turn = [&](int dihedral) {
    for (size_t k = rootCount; k < atomCount; k++) {
      if (atoms[k].dihedral != dihedral) continue;
      const double torsion = atoms[k].offset + (dihedral < 0 ? 0 : angles[size_t(dihedral)]);
      cosines[k] = std::cos(torsion), sines[k] = std::sin(torsion);
    }
  };
  const auto evaluate = [&] {
    for (size_t k = rootCount; k < atomCount; k++) {
      const Atom& atom = atoms[k];
      const Vector &a = position[atom.ancestors[0]], &b = position[atom.ancestors[1]], &c = position[atom.ancestors[2]];
      const Vector axis = unit(minus(c, b)), normal = unit(cross(minus(b, a), axis)), side = cross(normal, axis);
      for (int d = 0; d < 3; d++)
        position[k][d] = c[d] + atom.along * axis[d] + atom.across * (cosines[k] * side[d] + sines[k] * normal[d]);
    }
    double energy = 0;
    for (size_t k = 0; k < dihedralCount; k++)
      if (const auto [amplitude, multiplicity] = torsions[k]; amplitude != 0)
        energy += std::abs(amplitude) + amplitude * std::cos(multiplicity * angles[k]);
    for (const Pair& pair : pairs) {
      const double second = 1 / square(minus(position[pair.i], position[pair.j])), fourth = second * second;
      energy += ((pair.repulsion * second - pair.bonding) * fourth - pair.dispersion) * fourth * second +
                pair.charges * std::sqrt(second);
    }
    return energy;
  };

  for (int dihedral = -1; dihedral < int(dihedralCount); dihedral++) turn(dihedral);
  const double first = evaluate();
  Xorshift random(1);
  volatile double last = 0;
  double evaluations = 0;
  const auto seconds = [start = std::clock()] { return double(std::clock() - start) / CLOCKS_PER_SEC; };
  while (seconds() < std::atof(arguments[2]))
    for (size_t move = 0; move < 20 * dihedralCount; move++, evaluations++) {
      angles[move % dihedralCount] = 2 * M_PI * double(random() >> 11) * 0x1p-53;
      turn(int(move % dihedralCount));
      last = evaluate();
    }
  std::printf("%g %.12g\n", 1e6 * seconds() / evaluations, first + 0 * last);
}
