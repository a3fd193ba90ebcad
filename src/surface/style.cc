#include "surface/style.h"

#include <map>

namespace sfumato {

namespace {

using TintPoint = TintFunction::Point;
using OpacityPoint = OpacityFunction::Point;

constexpr TintPoint kRelief[]{{-1, Rgb::all(2)}, {0, Rgb::all(1)}, {1, Rgb::all(0.25)}};
constexpr TintPoint kEdges[]{{-1, Rgb::all(2.5)}, {0, Rgb::all(0.3)}, {1, Rgb::all(2.5)}};
constexpr TintPoint kNoTint[]{{0, Rgb::all(1)}};

constexpr OpacityPoint kGradual[]{{0, 0, 0.06},    {0, 0.4, 0.2},  {0, 1, 0.9}, {0.5, 0, 0.25},
                                  {0.5, 0.4, 0.6}, {0.5, 1, 0.95}, {1, 0, 0.7}, {1, 1, 0.95}};
constexpr OpacityPoint kShallow[]{{0, 0, 0.05}, {0, 0.3, 0.3}, {0, 1, 0.95}, {0.45, 0, 0.95}, {0.45, 1, 1}};
constexpr OpacityPoint kFront[]{{0, 0, 0.45}, {0, 1, 1}, {0.7, 0, 0.04}, {0.7, 1, 0.4}};
constexpr OpacityPoint kShape[]{{0, 0, 0.08}, {0, 0.3, 0.25}, {0, 1, 0.95}};
constexpr OpacityPoint kNoVariation[]{{0, 0, 0.5}};

template <class Points>
Points named(std::string_view name, std::span<const std::string_view> names, std::initializer_list<Points> presets) {
  const auto found = std::ranges::find(names, name);
  return found == names.end() ? Points{} : presets.begin()[found - names.begin()];
}

template <class Value>
using Curve = std::multimap<double, Value>;

template <class Value, class ValueOf>
auto interpolate(const Curve<Value>& curve, double x, const ValueOf& value_of) {
  const auto after = curve.upper_bound(x);
  if (after == curve.begin()) return value_of(after->second);
  const auto before = std::prev(after);
  if (after == curve.end()) return value_of(before->second);
  const double t = (x - before->first) / (after->first - before->first);
  return value_of(before->second) * (1 - t) + value_of(after->second) * t;
}

}  // namespace

TintFunction TintFunction::of(const std::function<Rgb(double)>& factor_at) {
  TintFunction function;
  for (int i = 0; i <= kSteps; ++i) function.factors.push_back(factor_at(2.0 * i / kSteps - 1).as<float>());
  function.grey = std::ranges::all_of(function.factors, is_uniform<float>);
  return function;
}

TintFunction TintFunction::through(std::span<const Point> points) {
  Curve<Rgb> curve;
  for (const Point& point : points) curve.emplace(point.kappa, point.factor);
  return of([&](double kappa) { return interpolate(curve, kappa, std::identity()); });
}

OpacityFunction OpacityFunction::of(const std::function<double(double, double)>& value_at) {
  OpacityFunction function;
  for (int row = 0; row <= kSteps; ++row) {
    for (int column = 0; column <= kSteps; ++column) {
      const double value = value_at(static_cast<double>(row) / kSteps, static_cast<double>(column) / kSteps);
      function.values.push_back(static_cast<float>(std::clamp(value, 0.0, 1.0)));
    }
  }
  return function;
}

OpacityFunction OpacityFunction::through(std::span<const Point> points) {
  Curve<Curve<double>> curves;
  for (const Point& point : points) {
    const auto found = curves.find(point.depth);
    (found == curves.end() ? curves.emplace(point.depth, Curve<double>()) : found)
        ->second.emplace(point.bend, point.value);
  }
  return of([&](double depth, double bend) {
    return interpolate(curves, depth,
                       [&](const Curve<double>& curve) { return interpolate(curve, bend, std::identity()); });
  });
}

std::span<const TintPoint> tint_preset(std::string_view name) {
  return named<std::span<const TintPoint>>(name, kTintPresets, {kRelief, kEdges, kNoTint});
}

std::span<const OpacityPoint> opacity_preset(std::string_view name) {
  return named<std::span<const OpacityPoint>>(name, kOpacityPresets,
                                              {kGradual, kShallow, kFront, kShape, kNoVariation});
}

}  // namespace sfumato
