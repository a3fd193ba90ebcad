#pragma once

#include <array>
#include <functional>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "core/vector.h"

// The illustrative styles. Their curvature is kappa = tanh(-2 H r), for a mean curvature H and the style's radius r: it
// is -1 on a sharp ridge, 0 on a plane and 1 in a sharp groove.

namespace sfumato {

enum class StyleKind { kCurvature, kGooch, kRadianceScaling, kContours, kDemarcatingCurves };

// What the shaded colour is multiplied by, as a function of kappa.
struct TintFunction {
  static constexpr int kSteps = 256;
  struct Point {
    double kappa;
    Rgb factor;
  };

  static TintFunction of(const std::function<Rgb(double)>& factor_at);
  // Linear between the points, which are in order, and held beyond the ends.
  static TintFunction through(std::span<const Point> points);

  [[nodiscard]] Vec3f at(double kappa) const { return factors[std::lround((kappa + 1) * (kSteps / 2.0))]; }

  bool grey = true;
  std::vector<Vec3f> factors;  // From -1 to 1.
};

// How opaque a layer is, as a function of |kappa| and of its depth, from 0 at the front of the meshes to 1 at the back.
// A value of 0 is clear, 1 is opaque, and a half leaves the mesh's own opacity.
struct OpacityFunction {
  static constexpr int kSteps = 128;
  struct Point {
    double depth;
    double bend;  // |kappa|.
    double value;
  };

  static OpacityFunction of(const std::function<double(double depth, double bend)>& value_at);
  // The points of one depth make a curve. It is linear along and between curves, and held beyond them.
  static OpacityFunction through(std::span<const Point> points);

  [[nodiscard]] float at(double depth, double bend) const {
    return values[std::lround(depth * kSteps) * (kSteps + 1) + std::lround(bend * kSteps)];
  }

  std::vector<float> values;  // A row for each depth.
};

inline constexpr std::array<std::string_view, 3> kTintPresets{"relief", "edges", "none"};
inline constexpr std::array<std::string_view, 5> kOpacityPresets{"gradual", "shallow", "front", "shape", "none"};

// Empty for a name that is not in its list.
std::span<const TintFunction::Point> tint_preset(std::string_view name);
std::span<const OpacityFunction::Point> opacity_preset(std::string_view name);

// Lengths are fractions of the picture's height, so that a style looks the same at any size.
struct Style {
  static constexpr double kUnscaledIntensity = 0.8;  // Radiance scaling leaves this normalised intensity as it is.
  static constexpr double kGoochCoolShare = 0.2;     // Of the surface's colour, in the cool tone and in the warm.
  static constexpr double kGoochWarmShare = 0.7;
  // A demarcating curve shows where kappa changes faster than this for each height of the picture.
  static constexpr double kFaintestInflection = 25;
  // A crease begins to show where the mean curvature is this for each width of a pixel, and is full at twice that.
  static constexpr double kFaintestCrease = 0.08;

  // How many pixels round a tile it looks at.
  [[nodiscard]] int border() const {
    return kind == StyleKind::kGooch ? 0 : kind == StyleKind::kDemarcatingCurves ? 2 : 1;
  }

  StyleKind kind = StyleKind::kCurvature;
  double radius = 0;
  bool bucketed = true;                      // Otherwise neighbours are found by brute force.
  std::shared_ptr<const TintFunction> tint;  // For the curvature style, like the next.
  std::shared_ptr<const OpacityFunction> opacity;
  Rgb line_color;
  double line_width = 0;
  Rgb cool, warm;
};

}  // namespace sfumato
