#pragma once

#include <algorithm>
#include <cmath>
#include <compare>
#include <numbers>

namespace sfumato {

template <class T>
struct Triple {
  T x{}, y{}, z{};

  static constexpr Triple all(T value) { return {value, value, value}; }
  constexpr T& operator[](int axis) { return axis == 0 ? x : axis == 1 ? y : z; }
  constexpr const T& operator[](int axis) const { return axis == 0 ? x : axis == 1 ? y : z; }
  auto operator<=>(const Triple&) const = default;

  template <class U>
  [[nodiscard]] constexpr Triple<U> as() const {
    return {static_cast<U>(x), static_cast<U>(y), static_cast<U>(z)};
  }

  friend constexpr Triple operator+(Triple a, Triple b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
  friend constexpr Triple operator-(Triple a, Triple b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
  friend constexpr Triple operator*(Triple a, Triple b) { return {a.x * b.x, a.y * b.y, a.z * b.z}; }
  friend constexpr Triple operator*(Triple a, T s) { return {a.x * s, a.y * s, a.z * s}; }
  friend constexpr Triple operator*(T s, Triple a) { return a * s; }
  friend constexpr Triple operator/(Triple a, T s) { return {a.x / s, a.y / s, a.z / s}; }
  constexpr Triple operator-() const { return {-x, -y, -z}; }
  constexpr Triple& operator+=(Triple other) { return *this = *this + other; }
};

using Vec3 = Triple<double>;  // Geometry is set up in double; kernels work in float near an origin of their own.
using Vec3f = Triple<float>;
using Int3 = Triple<int>;
using Rgb = Triple<double>;  // Linear Rec. 709.

inline constexpr double kPi = std::numbers::pi;

constexpr double radians(double degrees) { return degrees * (kPi / 180); }

template <class T>
constexpr T dot(Triple<T> a, Triple<T> b) {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

template <class T>
constexpr Triple<T> cross(Triple<T> a, Triple<T> b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

template <class T>
T length(Triple<T> a) {
  return std::sqrt(dot(a, a));
}

template <class T>
Triple<T> normalize(Triple<T> a) {
  return a / length(a);
}

template <class T>
constexpr Triple<T> min(Triple<T> a, Triple<T> b) {
  return {std::min(a.x, b.x), std::min(a.y, b.y), std::min(a.z, b.z)};
}

template <class T>
constexpr Triple<T> max(Triple<T> a, Triple<T> b) {
  return {std::max(a.x, b.x), std::max(a.y, b.y), std::max(a.z, b.z)};
}

template <class T>
Triple<T> abs(Triple<T> a) {
  return {std::abs(a.x), std::abs(a.y), std::abs(a.z)};
}

template <class T>
constexpr T greatest(Triple<T> a) {
  return std::max({a.x, a.y, a.z});
}

template <class T>
constexpr T least(Triple<T> a) {
  return std::min({a.x, a.y, a.z});
}

template <class T>
constexpr T mean(Triple<T> a) {
  return (a.x + a.y + a.z) / 3;
}

template <class T>
constexpr bool is_uniform(Triple<T> a) {
  return a.x == a.y && a.y == a.z;
}

// The axis along which a direction is longest.
template <class T>
int main_axis(Triple<T> direction) {
  const Triple<T> a = abs(direction);
  return a.x >= a.y && a.x >= a.z ? 0 : a.y >= a.z ? 1 : 2;
}

inline Int3 floor_to_int(Vec3 a) { return Vec3{std::floor(a.x), std::floor(a.y), std::floor(a.z)}.as<int>(); }

}  // namespace sfumato
