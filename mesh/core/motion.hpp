#pragma once

#include "mesh/core/vec3.hpp"

namespace thalweg {

inline constexpr Mat3 identity_matrix{Vec3{1, 0, 0}, Vec3{0, 1, 0}, Vec3{0, 0, 1}};

inline Mat3 transpose(const Mat3& m) {
  return {Vec3{m[0][0], m[1][0], m[2][0]}, Vec3{m[0][1], m[1][1], m[2][1]},
          Vec3{m[0][2], m[1][2], m[2][2]}};
}

inline Mat3 operator*(const Mat3& a, const Mat3& b) {
  const Mat3 columns = transpose(b);
  return {columns * a[0], columns * a[1], columns * a[2]};
}

// The rigid motion x -> rotation x + shift.
struct Motion {
  Mat3 rotation = identity_matrix;
  Vec3 shift;

  Vec3 operator()(const Vec3& point) const { return rotation * point + shift; }
  bool operator==(const Motion&) const = default;
  bool turns() const { return rotation != identity_matrix; }
  // From 0 to pi.
  double angle() const {
    const Vec3 skew{rotation[2][1] - rotation[1][2], rotation[0][2] - rotation[2][0],
                    rotation[1][0] - rotation[0][1]};
    return std::atan2(norm(skew), rotation[0][0] + rotation[1][1] + rotation[2][2] - 1);
  }
  Motion inverse() const { return {transpose(rotation), -(transpose(rotation) * shift)}; }
  Motion after(const Motion& first) const {
    return {rotation * first.rotation, (*this)(first.shift)};
  }
};

struct Axis {
  Vec3 origin;
  Vec3 direction;
};

// Of a motion that turns. Its direction is of unit length and of either sign.
inline Axis axis_of(const Motion& motion) {
  const Mat3& r = motion.rotation;
  Vec3 direction;  // Perpendicular to all rows of (rotation - identity).
  for (int i = 0; i < 3; ++i) {
    const int j = (i + 1) % 3;
    const Vec3 product = cross(r[i] - identity_matrix[i], r[j] - identity_matrix[j]);
    if (norm(product) > norm(direction)) direction = product;
  }
  direction = direction / norm(direction);
  const Vec3 across = motion.shift - dot(motion.shift, direction) * direction;
  const Vec3 origin = (across - transpose(r) * across) / (2 - 2 * std::cos(motion.angle()));
  return {origin, direction};
}

// The turn about an axis through `origin`, by the length of `angle` in radians.
inline Motion turn_about(const Vec3& origin, const Vec3& angle) {
  const double size = norm(angle);
  if (size == 0) return {};
  const Vec3 axis = angle / size;
  Mat3 rotation;
  for (int k = 0; k < 3; ++k) {
    const Vec3& unit = identity_matrix[k];
    rotation[k] = std::cos(size) * unit + std::sin(size) * cross(unit, axis) +
                  (1 - std::cos(size)) * axis[k] * axis;
  }
  return {rotation, origin - rotation * origin};
}

}  // namespace thalweg
