#include "particles/walkers/cage.hpp"

#include <algorithm>

namespace ergodic::particles {

namespace {

Fractions operator-(const Fractions& a, const Fractions& b) { return {a[0] - b[0], a[1] - b[1], a[2] - b[2]}; }

std::vector<uint64_t> startsOf(const Arguments& arguments, const char* name, size_t count, size_t end) {
  auto starts = arguments.wholes(name, 0, end);
  Arguments::require(starts.size() == count + 1 && std::ranges::is_sorted(starts), name);
  return starts;
}

}  // namespace

Cage::Cage(const Arguments& arguments, size_t count) : limit(arguments.number("cageLimit")), sites(count) {
  const auto &edges = arguments.numbers("cageCell"), &lengths = arguments.numbers("cageLengths"),
             &normals = arguments.numbers("cageFaces");
  const auto turns = arguments.wholes("cageSites", 0, UINT32_MAX), others = arguments.wholes("cageBonds", 0, count - 1);
  Arguments::require(edges.size() == 9 && turns.size() == 3 * count && lengths.size() == others.size(), "cageSites");
  Arguments::require(limit > 0 && !others.empty(), "cageLimit");
  cell.setEdges(edges);
  for (size_t k = 0; k < turns.size(); k++) sites[k / 3][k % 3] = uint32_t(turns[k]);
  for (size_t k = 0; k < others.size(); k++) bonds.push_back({uint32_t(others[k]), 1 / (lengths[k] * lengths[k])});
  for (size_t k = 0; k + 2 < normals.size(); k += 3) {
    const Vector3 toSite{normals[k], normals[k + 1], normals[k + 2]};
    faces.push_back(toSite * (2 / toSite.dot(toSite)));
  }
  firstBond = startsOf(arguments, "cageFirstBonds", count, bonds.size());
  firstFace = startsOf(arguments, "cageFirstFaces", count, faces.size());
}

std::shared_ptr<const Cage> Cage::of(const Arguments& arguments, size_t count) {
  return arguments.has("cageLimit") ? std::make_shared<Cage>(arguments, count) : nullptr;
}

Vector3 Cage::lengthOf(const Fractions& turns) const {
  return cell.combine(std::array{int32_t(turns[0]), int32_t(turns[1]), int32_t(turns[2])}) * 0x1p-32;
}

double Cage::squaredStretch(std::span<const Fractions> all, uint32_t atom, const Fractions& at) const {
  const Fractions own = at - sites[atom];
  double largest = 0;
  for (const auto& [other, inverseSquare] : bondsOf(atom)) {
    const Vector3 stretch = lengthOf(all[other] - sites[other] - own);
    largest = std::max(largest, stretch.dot(stretch) * inverseSquare);
  }
  return largest;
}

double Cage::touchingShare(std::span<const Fractions> all) const {
  double count = 0;
  for (uint32_t atom = 0; atom < sites.size(); atom++) count += touches(all, atom);
  return count / double(sites.size());
}

double Cage::cellReach(uint32_t atom, const Fractions& at) const {
  const Vector3 offset = lengthOf(at - sites[atom]);
  double largest = 0;
  for (size_t face = firstFace[atom]; face < firstFace[atom + 1]; face++)
    largest = std::max(largest, offset.dot(faces[face]));
  return largest;
}

}  // namespace ergodic::particles
