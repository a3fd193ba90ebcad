// Finds points of the world in a light's maps.

#include <bit>

#include "light/maps/layer_map.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "light/maps/map_lookup.cc"
#include <hwy/foreach_target.h>

#include "light/maps/encoding-inl.h"
#include "light/maps/maps-inl.h"
#include "simd/math-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

namespace {

// Points on one face of a map, in texels. Lanes that are not `inside` it are at texel (0, 0).
struct FacePoints {
  Mask inside;
  Float column, row, depth;
};

// Which face of a cube round the origin each point is behind, as the axis plus one, with the sign.
HWY_INLINE Float cube_face(const Float3& local) {
  const Float3 size{hn::Abs(local.x), hn::Abs(local.y), hn::Abs(local.z)};
  const Float most = greatest(size);
  return hn::IfThenElse(
      size.x == most, hn::CopySignToAbs(splat(1), local.x),
      hn::IfThenElse(size.y == most, hn::CopySignToAbs(splat(2), local.y), hn::CopySignToAbs(splat(3), local.z)));
}

// Calls `visit(face number, points)` for each face with a wanted point on it.
template <class Visit>
HWY_INLINE void for_each_face(const MapProjection& projection, const Float3& point, Mask wanted, const Visit& visit) {
  const Float3 local = transform_point(projection.light_from_world(), point);
  const bool cube = projection.kind() == MapProjection::Kind::kCube;
  const Float faces = cube ? cube_face(local) : splat(3);
  int number = -1;
  for (const MapFace& face : projection.faces()) {
    ++number;
    Mask inside = hn::And(wanted, faces == splat(static_cast<float>(face.axis + 1) * face.sign));
    if (!any(inside)) continue;
    const Float depth = local[face.axis] * splat(face.sign);
    const Float scale =
        projection.kind() == MapProjection::Kind::kParallel ? splat(1) : reciprocal(hn::Max(depth, splat(1e-18F)));
    Float texel[2];
    for (int side = 0; side < 2; ++side) {
      const Float across = local[(face.axis + 1 + side) % 3];
      texel[side] = hn::MulSub(across, scale, splat(face.first[side])) * splat(face.texels_per_unit);
      inside = hn::And(inside, hn::And(texel[side] >= zero(), texel[side] < splat(face.size[side] - 1)));
    }
    if (!any(inside)) continue;
    visit(number,
          FacePoints{inside, hn::IfThenElseZero(inside, texel[0]), hn::IfThenElseZero(inside, texel[1]), depth});
  }
}

struct OpticalDepthOnFace {
  const TransmittanceMap& map;
  Float& result;

  HWY_INLINE void operator()(int face, const FacePoints& points) const {
    constexpr int kCells = TransmittanceMap::kTileCells;
    const Float column = hn::Floor(points.column);
    const Float row = hn::Floor(points.row);
    const Float tile_column = hn::Floor((column + splat(0.5F)) * splat(1.0F / kCells));
    const Float tile_row = hn::Floor((row + splat(0.5F)) * splat(1.0F / kCells));
    const Float texel = hn::MulAdd(hn::NegMulAdd(tile_row, splat(kCells), row), splat(kTileSide),
                                   hn::NegMulAdd(tile_column, splat(kCells), column));
    std::int32_t offsets[kLanes];
    hn::StoreU(to_int(texel * splat(map.settings().texel_floats())), kInts, offsets);
    const Lanes tile_columns(tile_column);
    const Lanes tile_rows(tile_row);

    TexelLookup lookup;
    lookup.lanes = 0;
    for (unsigned left = lane_bits(points.inside); left != 0;) {
      const int first = std::countr_zero(left);
      const unsigned same =
          left & lane_bits(hn::And(tile_column == splat(tile_columns[first]), tile_row == splat(tile_rows[first])));
      left &= ~same;
      const int x = static_cast<int>(tile_columns[first]);
      const int y = static_cast<int>(tile_rows[first]);
      const float* tile = map.tiles().get(map.tile_number(face, x, y), [&] { return march_map_tile(map, face, x, y); });
      if (tile == nullptr) continue;
      lookup.lanes |= same;
      for (unsigned lanes = same; lanes != 0; lanes &= lanes - 1) {
        lookup.texels[std::countr_zero(lanes)] = tile + offsets[std::countr_zero(lanes)];
      }
    }
    if (lookup.lanes == 0) return;
    lookup.right = points.column - column;
    lookup.down = points.row - row;
    lookup.depth = points.depth;
    result = result + encoding_of(map.settings()).decode(map.settings(), lookup);
  }
};

struct VisibilityOnFace {
  const ShadowMap& map;
  Float& result;

  HWY_INLINE void operator()(int face, const FacePoints& points) const {
    const int width = map.projection().faces()[face].size[0];
    const Float column = hn::Floor(points.column);
    const Float row = hn::Floor(points.row);
    const Int texel = to_int(row) * hn::Set(kInts, width) + to_int(column);
    const float* depths = map.depths(face);
    Float lit[4];
    for (int corner = 0; corner < 4; ++corner) {
      lit[corner] =
          hn::IfThenElseZero(points.depth < gather(depths + corner / 2 * width + corner % 2, texel), splat(1));
    }
    const Float right = points.column - column;
    const Float blend = lerp(lerp(lit[0], lit[1], right), lerp(lit[2], lit[3], right), points.row - row);
    result = hn::IfThenElse(points.inside, blend, result);
  }
};

// From the nearest texel, or from the four round each point.
template <int kTexels>
struct LayersOnFace {
  const LayerMap& map;
  Float& result;

  HWY_INLINE void operator()(int number, const FacePoints& points) const {
    const LayerMap::Face& face = map.face(number);
    const int width = map.projection().faces()[number].size[0];
    const Float column = kTexels == 1 ? hn::Round(points.column) : hn::Floor(points.column);
    const Float row = kTexels == 1 ? hn::Round(points.row) : hn::Floor(points.row);
    const Int texel = to_int(row) * hn::Set(kInts, width) + to_int(column);
    const Float code = (points.depth - splat(map.least_depth())) * splat(map.codes_per_depth());
    const Int limit = hn::ShiftLeft<LayerMap::kTransmittanceBits>(
        to_int(clamp(hn::IfThenElseZero(points.inside, code), zero(), splat(LayerMap::kLastDepth))));
    // Lane by lane, since one load takes in a texel's steps, where gathers would take one each.
    std::int32_t texels[kLanes];
    std::int32_t limits[kLanes];
    std::int32_t found[kTexels][kLanes];
    hn::StoreU(texel, kInts, texels);
    hn::StoreU(limit, kInts, limits);
    const std::int32_t* first_steps = face.first_steps.get();
    const std::int32_t* steps = face.steps.get();
    constexpr hn::CappedTag<std::int32_t, LayerMap::kSpareSteps / 2> kRun;
    constexpr int kRunSteps = static_cast<int>(hn::MaxLanes(kRun));
    for (int lane = 0; lane < kLanes; ++lane) {
      const auto least = hn::Set(kRun, limits[lane] - 1);
#pragma GCC unroll 4
      for (int corner = 0; corner < kTexels; ++corner) {
        const std::int32_t* step = steps + first_steps[texels[lane] + corner / 2 * width + corner % 2];
        auto behind = hn::LoadU(kRun, step) > least;
        while (HWY_UNLIKELY(hn::AllFalse(kRun, behind))) behind = hn::LoadU(kRun, step += kRunSteps) > least;
        found[corner][lane] = step[hn::FindFirstTrue(kRun, behind)];
      }
    }
    Float through[kTexels];
#pragma GCC unroll 4
    for (int corner = 0; corner < kTexels; ++corner) {
      through[corner] =
          hn::ConvertTo(kFloats, hn::And(hn::LoadU(kInts, found[corner]), hn::Set(kInts, LayerMap::kClear)));
    }
    if constexpr (kTexels == 4) {
      const Float right = points.column - column;
      through[0] = lerp(lerp(through[0], through[1], right), lerp(through[2], through[3], right), points.row - row);
    }
    result = hn::IfThenElse(points.inside, through[0] * splat(1.0F / LayerMap::kClear), result);
  }
};

template <int kTexels>
HWY_INLINE Float through_layers(const LayerMap& map, const Float3& point, Mask wanted) {
  Float result = splat(1);
  for_each_face(map.projection(), point, wanted, LayersOnFace<kTexels>{map, result});
  return result;
}

struct CountHiddenOnFace {
  const ShadowMap& map;
  Float& count;

  HWY_INLINE void operator()(int face, const FacePoints& points) const {
    const Int width = hn::Set(kInts, map.projection().faces()[face].size[0]);
    const Float solid = gather(map.depths(face), hn::NearestInt(points.row) * width + hn::NearestInt(points.column));
    count = count + hn::IfThenElseZero(hn::And(points.inside, points.depth >= solid), splat(1));
  }
};

}  // namespace

Float look_up_mean_visibility(const ShadowMap& map, const Float3 (&points)[kStretchPoints], Mask wanted) {
  Float hidden = zero();
  for (const Float3& point : points) for_each_face(map.projection(), point, wanted, CountHiddenOnFace{map, hidden});
  const Float visible = hn::NegMulAdd(hidden, splat(1.0F / kStretchPoints), splat(1));
  if (map.layers() == nullptr) return visible;
  Float through = zero();
  for (const Float3& point : points) through = through + through_layers<1>(*map.layers(), point, wanted);
  return visible * through * splat(1.0F / kStretchPoints);
}

Float look_up_layers(const LayerMap& map, const Float3& point, const Float3& face_normal, Mask wanted, bool blended) {
  Float texel = splat(map.texel_size());
  if (map.projection().kind() != MapProjection::Kind::kParallel) {
    const Float3 local = transform_point(map.projection().light_from_world(), point);
    texel = texel * square_root(dot(local, local));
  }
  // Far enough off the surface to be in front of it in any texel that is read, however it slopes.
  const Float lift = hn::MulAdd(texel, splat(blended ? 1.5F : 0.9F), splat(2 / map.codes_per_depth()));
  const Float3 lifted = mul_add(face_normal, lift, point);
  return blended ? through_layers<4>(map, lifted, wanted) : through_layers<1>(map, lifted, wanted);
}

Float look_up_optical_depth(const TransmittanceMap& map, const Float3& point, Mask wanted) {
  Float result = zero();
  for_each_face(map.projection(), point, wanted, OpticalDepthOnFace{map, result});
  return result;
}

Float look_up_visibility(const ShadowMap& map, const Float3& point, Mask wanted) {
  Float result = splat(1);
  for_each_face(map.projection(), point, wanted, VisibilityOnFace{map, result});
  return map.layers() != nullptr ? result * through_layers<4>(*map.layers(), point, wanted) : result;
}

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
