#include "io/transfer/vtk_transfer.h"

#include <set>

#include "core/geometry.h"
#include "image/color.h"
#include "image/hsv.h"

namespace sfumato {

namespace {

using Node = VtkTransfer::Node;
using Space = VtkTransfer::ColorSpace;

constexpr int kMostHalvings = 14;
constexpr Vec3 kWhite{0.9505, 1, 1.089};
constexpr Affine kXyzFromRgb{{{{0.4124, 0.3576, 0.1805}, {0.2126, 0.7152, 0.0722}, {0.0193, 0.1192, 0.9505}}}};

Vec3 each(Vec3 v, double (*function)(double)) { return {function(v.x), function(v.y), function(v.z)}; }
Vec3 blend(Vec3 a, Vec3 b, double t) { return a + (b - a) * t; }
Vec3 displayable(Vec3 color) { return max(Vec3{}, min(color, Vec3::all(1))); }

Vec3 lab_from_srgb(Vec3 color) {
  const Vec3 xyz = kXyzFromRgb.vector(each(color, linear_from_srgb));
  const Vec3 f = each({xyz.x / kWhite.x, xyz.y, xyz.z / kWhite.z},
                      [](double t) { return t > 0.008856 ? std::cbrt(t) : 7.787 * t + 16.0 / 116; });
  return {116 * f.y - 16, 500 * (f.x - f.y), 200 * (f.y - f.z)};
}

Vec3 srgb_from_lab(Vec3 lab) {
  const double y = (lab.x + 16) / 116;
  const Vec3 xyz = each({y + lab.y / 500, y, y - lab.z / 200},
                        [](double f) { return f * f * f > 0.008856 ? f * f * f : (f - 16.0 / 116) / 7.787; });
  const Vec3 color = each(kXyzFromRgb.inverse().vector(xyz * kWhite), srgb_from_linear);
  return displayable(color / std::max(1.0, greatest(color)));
}

Vec3 blend_hsv(Vec3 a, Vec3 b, double t, bool wraps) {
  for (Vec3* color : {&a, &b}) {
    const int top = main_axis(*color);
    const double chroma = greatest(*color) - least(*color);
    const double sixths = chroma > 0 ? 2 * top + ((*color)[(top + 1) % 3] - (*color)[(top + 2) % 3]) / chroma : 0;
    *color = {std::fmod(sixths / 6 + 1, 1.0), chroma > 0 ? chroma / greatest(*color) : 0, greatest(*color)};
  }
  if (wraps && std::abs(a.x - b.x) > 0.5) (a.x < b.x ? a : b).x += 1;
  const Vec3 hsv = blend(a, b, t);
  return srgb_from_hsv(hsv.x, hsv.y, hsv.z);
}

// Through white, in the polar form of Lab: magnitude, saturation and hue (Moreland 2009).
Vec3 blend_diverging(Vec3 a, Vec3 b, double t) {
  constexpr double kGrey = 0.05;
  for (Vec3* color : {&a, &b}) {
    const Vec3 lab = lab_from_srgb(*color);
    const double saturation = length(lab) > 0.001 ? std::acos(std::min(1.0, lab.x / length(lab))) : 0;
    *color = {length(lab), saturation, saturation > 0.001 ? std::atan2(lab.z, lab.y) : 0};
  }
  if (a.y > kGrey && b.y > kGrey && std::abs(std::remainder(a.z - b.z, 2 * kPi)) > 0.33 * kPi) {
    const Vec3 white{std::max(std::max(a.x, b.x), 88.0), 0, 0};
    (t < 0.5 ? b : a) = white;
    t = t < 0.5 ? 2 * t : 2 * t - 1;
  }
  const auto hue_toward = [](Vec3 from, double magnitude) {
    if (from.x >= magnitude - 0.1) return from.z;
    const double spin = from.y * std::sqrt(magnitude * magnitude - from.x * from.x) / (from.x * std::sin(from.y));
    return from.z > -0.3 * kPi ? from.z + spin : from.z - spin;
  };
  if (a.y < kGrey && b.y > kGrey) a.z = hue_toward(b, a.x);
  if (b.y < kGrey && a.y > kGrey) b.z = hue_toward(a, b.x);
  const Vec3 p = blend(a, b, t);
  return srgb_from_lab(Vec3{std::cos(p.y), std::sin(p.y) * std::cos(p.z), std::sin(p.y) * std::sin(p.z)} * p.x);
}

// How far the curve has come toward the next node, at `t` of the way there.
double progress(const Node& from, double t) {
  const double middle = std::clamp(from.midpoint, 1e-5, 1 - 1e-5);
  double s = t < middle ? 0.5 * t / middle : 0.5 + 0.5 * (t - middle) / (1 - middle);
  if (from.sharpness > 0.99) return s < 0.5 ? 0 : 1;
  if (from.sharpness < 0.01) return s;
  const double power = 1 + 10 * from.sharpness;
  s = s < 0.5 ? 0.5 * std::pow(2 * s, power) : 1 - 0.5 * std::pow(2 - 2 * s, power);
  return std::clamp(s * s * (3 - 2 * s) + (1 - from.sharpness) * s * (1 - s) * (1 - 2 * s), 0.0, 1.0);
}

// At a step, `from_below` chooses the side.
Vec3 evaluate(const std::vector<Node>& nodes, Space space, double x, bool from_below) {
  const auto next =
      from_below ? std::ranges::lower_bound(nodes, x, {}, &Node::x) : std::ranges::upper_bound(nodes, x, {}, &Node::x);
  if (next == nodes.begin()) return next->value;
  const Node& last = next[-1];
  if (next == nodes.end()) return last.value;
  const double t = progress(last, (x - last.x) / (next->x - last.x));
  if (space == Space::kStep || t == 1) return next->value;
  if (t == 0) return last.value;
  if (space == Space::kLab) return srgb_from_lab(blend(lab_from_srgb(last.value), lab_from_srgb(next->value), t));
  if (space == Space::kDiverging) return blend_diverging(last.value, next->value, t);
  return space == Space::kRgb ? blend(last.value, next->value, t)
                              : blend_hsv(last.value, next->value, t, space == Space::kWrappedHsv);
}

class Linearizer {
 public:
  Linearizer(const std::vector<Node>& color, Space space, const std::vector<Node>& opacity)
      : color_(color), opacity_(opacity), space_(space) {}

  std::vector<Transfer::Point> points() && {
    std::set<double> nodes;
    for (const Node& node : color_) nodes.insert(node.x);
    for (const Node& node : opacity_) nodes.insert(node.x);
    points_ = {at(*nodes.begin(), true)};
    for (const double x : nodes) {
      if (x > points_.back().value) continue_to(at(x, true), 0);
      if (const Transfer::Point above = at(x, false); above != points_.back()) points_.push_back(above);
    }
    return std::move(points_);
  }

 private:
  [[nodiscard]] Transfer::Point at(double x, bool from_below) const {
    return {x, each(evaluate(color_, space_, x, from_below), linear_from_srgb),
            evaluate(opacity_, Space::kRgb, x, from_below).x};
  }

  void continue_to(const Transfer::Point& end, int halvings) {
    const Transfer::Point start = points_.back();
    const auto strays = [&](double t) {
      const Transfer::Point truth = at(std::lerp(start.value, end.value, t), false);
      const Vec3 error = each(blend(start.color, end.color, t), srgb_from_linear) - each(truth.color, srgb_from_linear);
      return greatest(abs(error)) > 0.003 ||
             std::abs(std::lerp(start.opacity, end.opacity, t) - truth.opacity) > 0.008 * truth.opacity + 1e-5;
    };
    if (halvings < kMostHalvings && (strays(0.5) || strays(0.2) || strays(0.8))) {
      continue_to(at(std::lerp(start.value, end.value, 0.5), false), halvings + 1);
      continue_to(end, halvings + 1);
    } else {
      points_.push_back(end);
    }
  }

  const std::vector<Node>& color_;
  const std::vector<Node>& opacity_;
  Space space_;
  std::vector<Transfer::Point> points_;
};

}  // namespace

Transfer linearized(VtkTransfer curves) {
  for (std::vector<Node>* nodes : {&curves.color, &curves.opacity, &curves.gradient_opacity}) {
    std::ranges::stable_sort(*nodes, {}, &Node::x);
    for (Node& node : *nodes) node.value = displayable(node.value);
  }
  Transfer transfer{Linearizer(curves.color, curves.space, curves.opacity).points(), curves.unit_distance};
  if (std::ranges::any_of(curves.gradient_opacity, [](const Node& node) { return node.value.x < 1; })) {
    const std::vector<Node> black{{curves.gradient_opacity.front().x}};
    for (const Transfer::Point& point : Linearizer(black, Space::kRgb, curves.gradient_opacity).points()) {
      transfer.gradient_opacity.push_back({point.value, point.opacity});
    }
  }
  return transfer;
}

}  // namespace sfumato
