// Reads a scan's codes: a window of a plane for a whole tile, or a point for each lane.

#if defined(SFUMATO_RENDER_SCAN_CODES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SFUMATO_RENDER_SCAN_CODES_INL_H
#undef SFUMATO_RENDER_SCAN_CODES_INL_H
#else
#define SFUMATO_RENDER_SCAN_CODES_INL_H
#endif

#include <span>

#include "light/lit_scan.h"
#include "simd/beam-inl.h"
#include "simd/math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

// Where a plane at any position lies among a scan's own. Beyond the ends it is the nearest.
struct PlanePair {
  PlanePair(double plane, int planes) {
    const double inside = std::clamp(plane, 0.0, planes - 1.0);
    below = static_cast<int>(inside);
    above_weight = static_cast<float>(inside - below);
  }

  int below;
  float above_weight;
};

// The cell round each lane's point. Beyond the edge it is the nearest.
struct alignas(64) CellLanes {
  HWY_INLINE CellLanes(const Float3& voxel, Int3 size) {
    for (int axis = 0; axis < 3; ++axis) {
      const Float inside = clamp(voxel[axis], zero(), splat(size[axis] - 1));
      const Float first = hn::Min(hn::Floor(inside), splat(std::max(size[axis] - 2, 0)));
      hn::StoreU(to_int(first), kInts, firsts[axis]);
      fractions[axis] = inside - first;
    }
  }

  [[nodiscard]] HWY_INLINE Int3 first(int lane) const { return {firsts[0][lane], firsts[1][lane], firsts[2][lane]}; }

  // Of values at the corners, with X running fastest.
  [[nodiscard]] HWY_INLINE Float blend(const Float (&corners)[8]) const {
    Float edges[4];
    for (int i = 0; i < 4; ++i) edges[i] = lerp(corners[2 * i], corners[2 * i + 1], fractions[0]);
    return lerp(lerp(edges[0], edges[1], fractions[1]), lerp(edges[2], edges[3], fractions[1]), fractions[2]);
  }

  Float fractions[3];
  std::int32_t firsts[3][kLanes];
};

struct CodeRange {
  float least, greatest;
};

// Fills a window whose first cell is at `first` on the two axes after `axis`. Beyond the scan's edge, codes are held.
CodeRange fill_code_window(const Scan& scan, int axis, double plane, const int (&first)[2], const int (&size)[2],
                           float* window);

// Trilinear, at points in voxels.
Float codes_at(const Scan& scan, const Float3& voxel);

// The part of `whole` that is behind all of the faces.
HWY_INLINE Span behind_faces(std::span<const ScanFace> faces, const RayPacket& rays, const Span& whole) {
  Span span = whole;
  for (const ScanFace& face : faces) {
    const Float3 normal = splat(face.plane.normal);
    const Float rise = nonzero(dot(rays.direction, normal));
    const Float t = dot(splat(face.plane.point) - rays.origin, normal) / rise;
    const Mask leaves = rise > zero();
    span = span.within({hn::IfThenElse(leaves, splat(-kHuge), t), hn::IfThenElse(leaves, t, splat(kHuge))});
  }
  return span;
}

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
