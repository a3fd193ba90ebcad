// Reads a scan's codes: a window of a plane for a whole tile, or a point for each lane.

#if defined(SFUMATO_RENDER_SCAN_CODES_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SFUMATO_RENDER_SCAN_CODES_INL_H
#undef SFUMATO_RENDER_SCAN_CODES_INL_H
#else
#define SFUMATO_RENDER_SCAN_CODES_INL_H
#endif

#include <span>

#include "light/scan/lit_scan.h"
#include "simd/beam-inl.h"
#include "simd/math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

// A window on a plane of a scan, in its voxels. Beyond the scan's edge, the nearest voxel is held.
struct ScanWindow {
  // Rays along Y want their footprints transposed, so that a row of the window is a row in memory.
  static bool transposes(int axis) { return axis == 1; }

  ScanWindow() = default;
  HWY_INLINE ScanWindow(int beam_axis, double plane, const Footprint& footprint, Int3 voxel_from_beam, Int3 voxels)
      : axis(beam_axis), sides{axis == 0 ? 1 : 0, axis == 2 ? 1 : 2}, size{footprint.size[0], footprint.size[1]} {
    const double inside = std::clamp(plane + voxel_from_beam[axis], 0.0, voxels[axis] - 1.0);
    below = static_cast<int>(inside);
    above_weight = static_cast<float>(inside - below);
    for (int side = 0; side < 2; ++side) first[side] = footprint.first[side] + voxel_from_beam[sides[side]];
  }

  int axis;
  int sides[2];  // The axes of its columns and of its rows.
  int size[2];
  int first[2];
  int below;  // It lies between this plane and the next.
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

CodeRange fill_code_window(const Scan& scan, const ScanWindow& where, float* window);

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
