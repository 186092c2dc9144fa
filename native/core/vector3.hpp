#pragma once

#include <array>
#include <cmath>

namespace ergodic {

struct Vector3 : std::array<double, 3> {
  Vector3 operator+(const Vector3& b) const { return {at(0) + b[0], at(1) + b[1], at(2) + b[2]}; }
  Vector3 operator-(const Vector3& b) const { return {at(0) - b[0], at(1) - b[1], at(2) - b[2]}; }
  Vector3 operator*(double factor) const { return {at(0) * factor, at(1) * factor, at(2) * factor}; }
  double dot(const Vector3& b) const { return at(0) * b[0] + at(1) * b[1] + at(2) * b[2]; }
  double length() const { return std::sqrt(dot(*this)); }
  Vector3 cross(const Vector3& b) const {
    return {at(1) * b[2] - at(2) * b[1], at(2) * b[0] - at(0) * b[2], at(0) * b[1] - at(1) * b[0]};
  }
};

}  // namespace ergodic
