// Three floats.  x: −scale (u·u)², rounded.  y: scale (u·z)², rounded.
// A move is Barker's rotation about x, y or z.
#pragma once

#include "spins/rules/unit_vectors.hpp"

namespace ergodic::ERGODIC_TARGET {

struct LebwohlLasherRule : UnitVectorRule<3> {
  LebwohlLasherRule() : UnitVectorRule({0, 0, 1}) {}

  // P₂(c) = (3c² − 1)/2
  Quanta prepare(SiteView& view, size_t bonds, const Arguments&) const override {
    view.scale = scaleFor(bonds + view.sites);
    return {{1.5 / view.scale, 1.5 / view.scale}, {double(bonds) / 2, -0.5 * view.sites}};
  }
  Spin randomSpin(const SiteView&, double uniform, Romu& more) const override {
    const double z = 2 * uniform - 1, across = std::sqrt(1 - z * z);
    const Phase phase = portablePhase(nextOf(&more) * 0x1p-32);
    return {across * phase.cosine, across * phase.sine, z};
  }

  static int32_t rounded(const SiteLane& lane, float cosine) {
    return int32_t(cosine * cosine * lane.view.scale + 0.5f);
  }
  int32_t bondTerm(const SiteLane& lane, uint32_t site, SiteLink link) const override {
    return -rounded(lane, directionAt<3>(lane, site).dot(directionAt<3>(lane, link.neighbor)));
  }
  int32_t termOfY(const SiteLane& lane, uint32_t site) const override { return rounded(lane, lane.real(site, 2)); }

  void propose(PlainTrial& trial) const override {
    const auto [cosine, sine] = rotationOf(trial);
    const auto old = directionAt<3>(trial.lane, trial.site);
    const uint32_t a = trial.sharedChoice(3), b = (a + 1) % 3;
    auto turned = old;
    turned.along[a] = cosine * old.along[a] - sine * old.along[b];
    turned.along[b] = cosine * old.along[b] + sine * old.along[a];
    turnTo(trial, turned.rescaled());
  }

  // The order is 3/2 of the largest eigenvalue of ⟨u ⊗ u⟩ − 1/3, by the trigonometric solution of its cubic.
  void read(const PackView& pack, double* readings) const override {
    ByLane<double> xx{}, yy{}, xy{}, xz{}, yz{}, order{};
    for (const int32_t* words = pack.state.words; words < pack.state.words + size_t{3} * kSiteLanes * pack.view.sites;
         words += 3 * kSiteLanes)
      for (size_t lane = 0; lane < kSiteLanes; lane++) {
        const float x = std::bit_cast<float>(words[lane]), y = std::bit_cast<float>(words[kSiteLanes + lane]),
                    z = std::bit_cast<float>(words[2 * kSiteLanes + lane]);
        xx[lane] += x * x, yy[lane] += y * y, xy[lane] += x * y, xz[lane] += x * z, yz[lane] += y * z;
      }
    for (size_t lane = 0; lane < kSiteLanes; lane++) {
      const double n = pack.view.sites, a = xx[lane] / n - 1.0 / 3, b = yy[lane] / n - 1.0 / 3, c = -a - b;
      const double d = xy[lane] / n, e = xz[lane] / n, f = yz[lane] / n;
      const double radius = std::sqrt((a * a + b * b + c * c + 2 * (d * d + e * e + f * f)) / 6);
      const double determinant = a * (b * c - f * f) - d * (d * c - f * e) + e * (d * f - b * e);
      if (radius > 0)
        order[lane] =
            3 * radius * std::cos(std::acos(std::clamp(determinant / (2 * radius * radius * radius), -1.0, 1.0)) / 3);
    }
    pack.putOrderAndEnergy(order, readings);
  }
};

struct LebwohlLasherTrial : TurningTrial<3> {
  ERGODIC_INLINE void propose(const SiteMove& move) {
    const auto [cosine, sine] = rotationOf(move);
    const auto old = directionAt<3>(move, move.site);
    const auto a = uint32_t(uint64_t{move.sharedNoise} * 3 >> 32), b = (a + 1) % 3;
    ERGODIC_UNROLL
    for (uint32_t k = 0; k < 3; k++) {
      const Floats own = old.along[k], other = move.at<Floats>(size_t{3} * move.site + (k == a ? b : a));
      turned.along[k] = k == a ? cosine * own - sine * other : k == b ? cosine * own + sine * other : own;
    }
    turned = turned.rescaled();
    const auto term = [&](Floats cosineOfAngle) {
      return wholePartOf(cosineOfAngle * cosineOfAngle * move.view.scale + 0.5f);
    };
    dx = Integers{}, dy = term(turned.along[2]) - term(old.along[2]);
    move.forLinks(move.site, [&](uint32_t neighbor, int32_t) {
      const auto other = directionAt<3>(move, neighbor);
      dx += term(old.dot(other)) - term(turned.dot(other));
    });
  }
};

}  // namespace ergodic::ERGODIC_TARGET
