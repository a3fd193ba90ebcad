#include "surface/normals.h"

#include <algorithm>
#include <span>

namespace sfumato {
namespace {

// The faces round a point are compared in pairs. Where there are more, as at the tip of a fine cone, each keeps its
// own.
constexpr std::size_t kMostFacesAtPoint = 256;

constexpr float kMostUneven = 6;  // The longest edge at a point over the shortest, where its faces count as alike.

struct Corner {
  Vec3f position;
  std::uint32_t number = 0;  // 3 * triangle + corner.
  Vec3f face_normal;
  float weight = 0;  // At first, its angle.
  float sides[2] = {};
};

std::vector<Corner> corners_by_position(const MeshPart& part) {
  std::vector<Corner> corners;
  corners.reserve(3 * part.triangles.size());
  for (const auto& triangle : part.triangles) {
    const auto point = [&](int k) { return part.positions[triangle[k % 3]].as<double>(); };
    const Vec3 across = cross(point(1) - point(0), point(2) - point(0));
    for (int k = 0; k < 3; ++k) {
      const double angle = std::atan2(length(across), dot(point(k + 1) - point(k), point(k + 2) - point(k)));
      const auto side = [&](int step) { return static_cast<float>(length(point(k + step) - point(k))); };
      corners.push_back({part.positions[triangle[k]],
                         static_cast<std::uint32_t>(corners.size()),
                         normalize(across).as<float>(),
                         static_cast<float>(angle),
                         {side(1), side(2)}});
    }
  }
  std::stable_sort(corners.begin(), corners.end(),
                   [](const Corner& a, const Corner& b) { return a.position < b.position; });
  return corners;
}

// Where the faces are alike, they get Max's weights, which are exact on a sphere and so keep curvature smooth. Those
// would let a sliver rule, so elsewhere they are weighted by angle.
void weigh(std::span<Corner> group) {
  float shortest = INFINITY;
  float longest = 0;
  for (const Corner& corner : group) {
    shortest = std::min({shortest, corner.sides[0], corner.sides[1]});
    longest = std::max({longest, corner.sides[0], corner.sides[1]});
  }
  if (longest > kMostUneven * shortest) return;
  for (Corner& corner : group)
    corner.weight = std::sin(corner.weight) * (longest / corner.sides[0]) * (longest / corner.sides[1]);
}

Vec3f normal_at(const Corner& corner, std::span<const Corner> neighbours) {
  static const auto least_cosine = static_cast<float>(std::cos(radians(kCreaseDegrees)));
  Vec3f sum;
  for (const Corner& other : neighbours) {
    const float cosine = dot(corner.face_normal, other.face_normal);
    if (std::abs(cosine) > least_cosine) sum += other.face_normal * std::copysign(other.weight, cosine);
  }
  return length(sum) > 0 ? normalize(sum) : corner.face_normal;
}

}  // namespace

void smooth_normals(MeshPart& part) {
  std::vector<Corner> corners = corners_by_position(part);
  MeshPart result{.triangles = part.triangles};
  for (auto first = corners.begin(); first != corners.end();) {
    const auto last =
        std::find_if(first, corners.end(), [&](const Corner& c) { return c.position != first->position; });
    const std::span<Corner> group(first, last);
    weigh(group);
    const bool crowded = group.size() > kMostFacesAtPoint;
    const std::size_t first_vertex = result.positions.size();
    for (const Corner& corner : group) {
      const std::uint32_t old = part.triangles[corner.number / 3][corner.number % 3];
      const Vec3f normal = crowded ? corner.face_normal : normal_at(corner, group);
      const auto matches = [&](std::size_t v) {
        return result.normals[v] == normal && (part.colors.empty() || result.colors[v] == part.colors[old]) &&
               (part.uvs.empty() || result.uvs[v] == part.uvs[old]);
      };
      std::size_t vertex = crowded ? result.positions.size() : first_vertex;
      while (vertex < result.positions.size() && !matches(vertex)) ++vertex;
      if (vertex == result.positions.size()) {
        result.positions.push_back(corner.position);
        result.normals.push_back(normal);
        if (!part.colors.empty()) result.colors.push_back(part.colors[old]);
        if (!part.uvs.empty()) result.uvs.push_back(part.uvs[old]);
      }
      result.triangles[corner.number / 3][corner.number % 3] = vertex;
    }
    first = last;
  }
  part.positions = std::move(result.positions);
  part.triangles = std::move(result.triangles);
  part.normals = std::move(result.normals);
  part.colors = std::move(result.colors);
  part.uvs = std::move(result.uvs);
}

}  // namespace sfumato
