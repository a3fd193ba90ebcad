#include "surface/clipping.h"

#include <tbb/parallel_for_each.h>

#include <map>

#include "surface/outline.h"
#include "surface/placed_part.h"

namespace sfumato {

namespace {

// Of a part's size. A larger part is cut that much deeper, so that the cap of one inside it shows.
constexpr double kCapRecess = 5e-5;
constexpr double kWidestGap = 1e-3;  // In an outline that still counts as closed.

class Cutter {
 public:
  Cutter(MeshPart& part, const Plane& plane) : part_(part), plane_(plane) {}

  // Adds the edges that it makes to `outline`.
  void cut(std::vector<Segment>& outline) {
    std::vector<Corners> kept;
    for (const Corners& triangle : part_.triangles) {
      std::array<std::uint32_t, 4> polygon{};
      std::size_t count = 0;
      Segment edge;
      for (int k = 0; k < 3; ++k) {
        const std::uint32_t from = triangle[k];
        const std::uint32_t to = triangle[(k + 1) % 3];
        const bool inside = height(from) <= 0;
        if (inside) polygon[count++] = from;
        if (inside == (height(to) <= 0)) continue;
        polygon[count] = inside ? crossing(from, to) : crossing(to, from);
        edge[inside ? 0 : 1] = part_.positions[polygon[count++]];
      }
      if (edge[0] != edge[1]) outline.push_back(edge);
      for (std::size_t k = 2; k < count; ++k) kept.push_back({polygon[0], polygon[k - 1], polygon[k]});
    }
    part_.triangles = std::move(kept);
  }

  // It has the colour of one point of its rim.
  void cap(const std::vector<Segment>& loops) {
    const std::uint32_t rim = crossings_.empty() ? 0 : crossings_.begin()->second;
    std::map<Vec3f, std::uint32_t> vertices;
    for (const auto& points : fill_loops(loops, plane_.normal)) {
      Corners& corners = part_.triangles.emplace_back();
      for (int k = 0; k < 3; ++k) {
        const auto [vertex, is_new] = vertices.try_emplace(points[k], part_.positions.size());
        corners[k] = vertex->second;
        if (!is_new) continue;
        add_between(rim, rim, 0);
        part_.positions.back() = points[k];
        if (!part_.normals.empty()) part_.normals.back() = plane_.normal.as<float>();
      }
    }
  }

 private:
  [[nodiscard]] double height(std::uint32_t vertex) const {
    return plane_.height(part_.positions[vertex].as<double>());
  }

  std::uint32_t crossing(std::uint32_t inner, std::uint32_t outer) {
    const auto [entry, is_new] = crossings_.try_emplace({inner, outer}, part_.positions.size());
    if (is_new) add_between(inner, outer, height(inner) / (height(inner) - height(outer)));
    return entry->second;
  }

  void add_between(std::uint32_t a, std::uint32_t b, double t) {
    const auto mix = [t](Vec3f from, Vec3f to) {
      return (from.as<double>() + (to.as<double>() - from.as<double>()) * t).as<float>();
    };
    part_.positions.push_back(mix(part_.positions[a], part_.positions[b]));
    if (auto& normals = part_.normals; !normals.empty()) {
      normals.push_back(normalize(mix(normals[a], dot(normals[a], normals[b]) < 0 ? -normals[b] : normals[b])));
    }
    if (auto& colors = part_.colors; !colors.empty()) colors.push_back(mix(colors[a], colors[b]));
    if (auto& uvs = part_.uvs; !uvs.empty()) {
      const Vec3f uv = mix({uvs[a][0], uvs[a][1], 0}, {uvs[b][0], uvs[b][1], 0});
      uvs.push_back({uv.x, uv.y});
    }
  }

  MeshPart& part_;
  Plane plane_;
  std::map<std::pair<std::uint32_t, std::uint32_t>, std::uint32_t> crossings_;
};

void drop_unused_vertices(MeshPart& part) {
  constexpr auto kUnused = std::numeric_limits<std::uint32_t>::max();
  std::vector<std::uint32_t> renumbered(part.positions.size(), kUnused);
  std::vector<std::uint32_t> used;
  for (Corners& triangle : part.triangles) {
    for (std::uint32_t& vertex : triangle) {
      if (renumbered[vertex] == kUnused) {
        renumbered[vertex] = used.size();
        used.push_back(vertex);
      }
      vertex = renumbered[vertex];
    }
  }
  const auto keep_used = [&]<class T>(std::vector<T>& values) {
    if (values.empty()) return;
    std::vector<T> kept;
    kept.reserve(used.size());
    for (const std::uint32_t vertex : used) kept.push_back(values[vertex]);
    values = std::move(kept);
  };
  keep_used(part.positions);
  keep_used(part.normals);
  keep_used(part.colors);
  keep_used(part.uvs);
}

// An object with several materials is several parts of one name, and only together are they closed.
void clip_object(std::span<MeshPart> parts, std::span<const Plane> planes, bool capped) {
  Box bounds;
  for (const MeshPart& part : parts) bounds.include(bounds_of(part));
  if (bounds.empty()) return;
  const double recess = capped ? kCapRecess * Affine::scaling(bounds.size()).mean_scale() : 0;
  for (const Plane& given : planes) {
    const Vec3 normal = normalize(given.normal);
    std::vector<Segment> outline;
    for (MeshPart& part : parts) {
      Cutter cutter(part, {given.point - normal * recess, normal});
      const std::size_t before = outline.size();
      cutter.cut(outline);
      if (capped && outline.size() > before) cutter.cap(take_closed_loops(outline, kWidestGap * bounds.radius()));
    }
  }
  for (MeshPart& part : parts) drop_unused_vertices(part);
}

}  // namespace

Mesh clipped(Mesh mesh, std::span<const Plane> planes, bool capped) {
  std::vector<std::span<MeshPart>> objects;
  for (auto first = mesh.parts.begin(); first != mesh.parts.end(); first += std::ssize(objects.back())) {
    objects.emplace_back(
        first, std::find_if(first, mesh.parts.end(), [&](const MeshPart& part) { return part.name != first->name; }));
  }
  tbb::parallel_for_each(objects, [&](std::span<MeshPart> parts) { clip_object(parts, planes, capped); });
  mesh.bounds = {};
  for (const MeshPart& part : mesh.parts) mesh.bounds.include(bounds_of(part));
  return mesh;
}

}  // namespace sfumato
