#include "surface/outline.h"

#include <map>
#include <set>

#include "core/geometry.h"

namespace sfumato {

namespace {

using Junctions = std::map<Vec3f, std::vector<std::size_t>>;  // The segments that end at each point.

Junctions junctions_of(const std::vector<Segment>& segments) {
  Junctions junctions;
  for (std::size_t i = 0; i < segments.size(); ++i) {
    for (const Vec3f& end : segments[i]) junctions[end].push_back(i);
  }
  return junctions;
}

void bridge_gaps(std::vector<Segment>& segments, double tolerance) {
  // Along a skew axis, since all the ends may share any one coordinate.
  constexpr Vec3 kAxis{0.48, 0.6, 0.64};
  std::multimap<double, Vec3f> loose;
  for (const auto& [point, ends] : junctions_of(segments)) {
    if (ends.size() % 2 == 1) loose.emplace(dot(point.as<double>(), kAxis), point);
  }
  while (!loose.empty()) {
    const auto [place, point] = *loose.begin();
    loose.erase(loose.begin());
    auto nearest = loose.end();
    double gap = tolerance;
    for (auto other = loose.begin(); other != loose.end() && other->first <= place + gap; ++other) {
      const double distance = length((other->second - point).as<double>());
      if (distance > gap) continue;
      gap = distance;
      nearest = other;
    }
    if (nearest == loose.end()) continue;
    segments.push_back({point, nearest->second});
    loose.erase(nearest);
  }
}

// A segment in the plane, upward.
struct Side {
  Vec3 low, high;  // Across, up, and out of the plane.

  [[nodiscard]] double across_at(double up) const {
    return up == high.y ? high.x : low.x + (high.x - low.x) * ((up - low.y) / (high.y - low.y));
  }
};

struct Trapezoid {
  const Side *left, *right;
  double bottom, top;
};

// Sweeps a line upward. A trapezoid lasts for as long as the same two sides bound it.
std::vector<Trapezoid> trapezoids_between(std::vector<Side>& sides) {
  std::ranges::sort(sides, {}, [](const Side& side) { return side.low.y; });
  std::set<double> levels;
  for (const Side& side : sides) levels.insert({side.low.y, side.high.y});
  std::vector<Trapezoid> trapezoids;
  std::vector<std::size_t> latest(sides.size(), std::numeric_limits<std::size_t>::max());  // Of each left side.
  std::vector<std::pair<double, const Side*>> crossed;
  auto next = sides.begin();
  for (auto level = levels.begin(); level != levels.end() && std::next(level) != levels.end(); ++level) {
    const double bottom = *level;
    const double top = *std::next(level);
    std::erase_if(crossed, [&](const auto& crossing) { return crossing.second->high.y <= bottom; });
    for (; next != sides.end() && next->low.y <= bottom; ++next) crossed.emplace_back(0, &*next);
    for (auto& [across, side] : crossed) across = side->across_at((bottom + top) / 2);
    if (!std::ranges::is_sorted(crossed)) std::ranges::sort(crossed);
    for (std::size_t i = 0; i + 1 < crossed.size(); i += 2) {
      const Side* left = crossed[i].second;
      const Side* right = crossed[i + 1].second;
      std::size_t& number = latest[left - sides.data()];
      if (number >= trapezoids.size() || trapezoids[number].right != right || trapezoids[number].top != bottom) {
        number = trapezoids.size();
        trapezoids.push_back({left, right, bottom, top});
      }
      trapezoids[number].top = top;
    }
  }
  return trapezoids;
}

}  // namespace

std::vector<Segment> take_closed_loops(std::vector<Segment>& segments, double tolerance) {
  bridge_gaps(segments, tolerance);
  Junctions junctions = junctions_of(segments);
  std::vector<bool> dangling(segments.size());
  for (auto& junction : junctions) {
    for (auto* end = &junction; end->second.size() == 1;) {
      const std::size_t number = end->second.front();
      dangling[number] = true;
      end->second.clear();
      end = &*junctions.find(segments[number][segments[number][0] == end->first ? 1 : 0]);
      std::erase(end->second, number);
    }
  }
  std::vector<Segment> closed;
  std::vector<Segment> open;
  for (std::size_t i = 0; i < segments.size(); ++i) (dangling[i] ? open : closed).push_back(segments[i]);
  segments = std::move(open);
  return closed;
}

std::vector<std::array<Vec3f, 3>> fill_loops(const std::vector<Segment>& loops, Vec3 normal) {
  if (loops.empty()) return {};
  // An odd direction: along an axis, the corners of a symmetric shape would be nearly level, and make slivers.
  const Basis basis = Basis::looking(normal, {0.3712, 0.8127, 0.4491});
  const Affine plane_from_mesh{{basis.right, basis.up, basis.forward}, {}};
  const Affine mesh_from_plane = plane_from_mesh.inverse();
  std::vector<Side> sides;
  std::map<std::pair<double, double>, Vec3f> given;  // So that the cap meets the wall exactly.
  double height = 0;
  for (const auto& [a, b] : loops) {
    Side side{plane_from_mesh.point(a.as<double>()), plane_from_mesh.point(b.as<double>())};
    given.insert({{{side.low.y, side.low.x}, a}, {{side.high.y, side.high.x}, b}});
    height += side.low.z / static_cast<double>(loops.size());
    if (side.low.y > side.high.y) std::swap(side.low, side.high);
    if (side.low.y < side.high.y) sides.push_back(side);
  }

  // Every corner that lies along the top or bottom of a trapezoid is one of its vertices, or the cap would crack there.
  const std::vector<Trapezoid> trapezoids = trapezoids_between(sides);
  for (const Trapezoid& trapezoid : trapezoids) {
    for (const double up : {trapezoid.bottom, trapezoid.top}) {
      for (const double across : {trapezoid.left->across_at(up), trapezoid.right->across_at(up)}) {
        given.try_emplace({up, across}, mesh_from_plane.point({across, up, height}).as<float>());
      }
    }
  }
  std::vector<std::array<Vec3f, 3>> triangles;
  for (const Trapezoid& trapezoid : trapezoids) {
    const auto ends_at = [&](double up) {
      const double left = trapezoid.left->across_at(up);
      return std::pair(given.find({up, left}), given.find({up, std::max(left, trapezoid.right->across_at(up))}));
    };
    auto [lower, last_lower] = ends_at(trapezoid.bottom);
    auto [upper, last_upper] = ends_at(trapezoid.top);
    for (; lower != last_lower; ++lower) triangles.push_back({lower->second, std::next(lower)->second, upper->second});
    for (; upper != last_upper; ++upper) triangles.push_back({lower->second, std::next(upper)->second, upper->second});
  }
  return triangles;
}

}  // namespace sfumato
