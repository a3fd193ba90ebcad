#include "scan/cube_cases.h"

#include <bit>
#include <map>
#include <span>

#include "core/geometry.h"

namespace sfumato {

namespace {

CubeEdge edge_between(unsigned a, unsigned b) {
  return {static_cast<std::uint8_t>(a & b), static_cast<std::uint8_t>(std::countr_zero(a ^ b))};
}

// For each edge that the surface crosses, the next one round its outline.
std::map<CubeEdge, CubeEdge> outlines(unsigned inside) {
  std::map<CubeEdge, CubeEdge> next;
  for (int face = 0; face < 6; ++face) {
    const int axis = face / 2;
    const unsigned base = (face % 2U) << axis;
    unsigned u = 1U << (axis + 1) % 3;
    unsigned v = 1U << (axis + 2) % 3;
    if (base == 0) std::swap(u, v);
    const std::array ring{base, base | u, base | u | v, base | v};  // Counter-clockwise from outside the cell.
    const auto is_in = [&](int i) { return (inside >> ring[i % 4] & 1) != 0; };
    const auto edge_after = [&](int i) { return edge_between(ring[i % 4], ring[(i + 1) % 4]); };
    for (int entry = 0; entry < 4; ++entry) {
      if (is_in(entry) || !is_in(entry + 1)) continue;
      int exit = entry + 1;
      while (is_in(exit + 1)) ++exit;
      next[edge_after(entry)] = edge_after(exit);
    }
  }
  return next;
}

Vec3 middle(CubeEdge edge) {
  Vec3 point = Int3{edge.corner & 1, edge.corner >> 1 & 1, edge.corner >> 2}.as<double>();
  point[edge.axis] = 0.5;
  return point;
}

// A chord that lies in a face could also be drawn by the next cell, and would then have four triangles.
double chord_cost(CubeEdge from, CubeEdge to) {
  const Vec3 a = middle(from);
  const Vec3 b = middle(to);
  for (int axis = 0; axis < 3; ++axis) {
    if (a[axis] == b[axis] && a[axis] != 0.5) return 100;
  }
  return length(a - b);
}

struct Filling {
  CubeCase triangles;
  double cost = 0;
};

Filling cheapest_filling(std::span<const CubeEdge> polygon) {
  if (polygon.size() < 3) return {};
  Filling best{.cost = kInfinity};
  for (std::size_t apex = 1; apex + 1 < polygon.size(); ++apex) {
    Filling filling = cheapest_filling(polygon.first(apex + 1));
    const Filling rest = cheapest_filling(polygon.subspan(apex));
    filling.cost += rest.cost + chord_cost(polygon.front(), polygon.back());
    if (filling.cost >= best.cost) continue;
    filling.triangles.insert(filling.triangles.end(), rest.triangles.begin(), rest.triangles.end());
    filling.triangles.push_back({polygon.front(), polygon[apex], polygon.back()});
    best = std::move(filling);
  }
  return best;
}

CubeCase case_of(unsigned inside) {
  CubeCase triangles;
  for (std::map<CubeEdge, CubeEdge> next = outlines(inside); !next.empty();) {
    std::vector<CubeEdge> polygon;
    for (auto link = next.extract(next.begin()); link; link = next.extract(link.mapped()))
      polygon.push_back(link.key());
    const CubeCase filling = cheapest_filling(polygon).triangles;
    triangles.insert(triangles.end(), filling.begin(), filling.end());
  }
  return triangles;
}

}  // namespace

const std::array<CubeCase, 256>& cube_cases() {
  static const std::array<CubeCase, 256> cases = [] {
    std::array<CubeCase, 256> all;
    for (unsigned inside = 0; inside < all.size(); ++inside) all[inside] = case_of(inside);
    return all;
  }();
  return cases;
}

}  // namespace sfumato
