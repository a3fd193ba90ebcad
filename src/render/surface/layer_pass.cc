// Rasterised meshes in the view pass. A tile's fragments are shaded bucket by bucket, so that a vector holds one
// material and one style, and only then are sorted by depth into the rays' sheets.

#include <algorithm>
#include <bit>

#include "render/surface/layer_view.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "render/surface/layer_pass.cc"
#include <hwy/foreach_target.h>

#include "render/sky-inl.h"
#include "render/surface/styles-inl.h"
#include "render/surface/surface_light-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

namespace {

// The k of the k-buffer. The layers behind the last sheet are merged into it, unless the picture is deep.
constexpr int kMostSheets = 256;

// A fragment's shade is this far after its own place, so that the first can be blank.
constexpr std::int32_t kShadeOffset = Bucket::kAlignment;
constexpr std::int32_t kNoFragment = 0;

// The nth see-through fragment along each ray of a tile.
struct alignas(64) Rank {
  float depth[kTileRays];
  std::int32_t shade[kTileRays];
};

class Layers {
 public:
  float find(ViewTile& tile) {
    const TileRequest& request = *tile.request;
    view_ = tile.view->layers.get();
    deep_ = request.record_pieces;
    rasterise(view_->bins, {request.rays, request.columns, request.rows, std::max(view_->border, deep_ ? 1 : 0)},
              buffer_);
    if (buffer_.buckets.empty()) return 0;
    find_shapes();
    end_rays(tile);
    Float farthest = zero();
    for (const Bucket& bucket : buffer_.buckets) {
      for (int i = bucket.first; i < bucket.end; i += kLanes) farthest = hn::Max(farthest, load(&buffer_.depth[i]));
    }
    return greatest_lane(farthest);
  }

  void shade(ViewTile& tile) {
    if (buffer_.buckets.empty()) return;
    const std::size_t size = buffer_.buckets.back().end + Bucket::kAlignment + kShadeOffset;
    for (std::vector<float>& channel : shades_) channel.resize(std::max(channel.size(), size));
    counts_.fill(0);
    ranks_used_ = 0;
    if (has_opaque_ && tile.lighting().smooth != nullptr) gather_smooth(tile);
    for (const Bucket& bucket : buffer_.buckets) {
      for (int first = bucket.first; first < bucket.end; first += kBundleRays) shade_bundle(tile, bucket, first);
      if (!part_of(bucket).opaque()) rank(bucket);
    }
    for (int packet = 0; packet < kPackets; ++packet) make_sheets(tile.packets[packet], packet * kLanes);
  }

 private:
  enum Channel { kRed, kGreen, kBlue, kAlpha, kId, kCurvature, kChannels };

  [[nodiscard]] const PlacedPart& part_of(const Bucket& bucket) const { return view_->bins.parts()[bucket.part]; }

  void find_shapes() {
    unbucketed_.clear();
    for (const Bucket& bucket : buffer_.buckets) {
      const Style* style = part_of(bucket).style.get();
      if (!deep_ && (style == nullptr || style->border() == 0)) continue;
      if (style != nullptr && !style->bucketed) {
        unbucketed_.push_back(bucket);
        continue;
      }
      find_curvature({&bucket, 1}, style != nullptr && style->border() > 1, buffer_);
    }
    if (!unbucketed_.empty()) find_curvature(unbucketed_, view_->border > 1, buffer_);
  }

  // At the nearest opaque fragment.
  void end_rays(ViewTile& tile) {
    const TileRequest& request = *tile.request;
    reach_.fill(0);
    for (int row = 0; row < request.rows; ++row) std::fill_n(&reach_[cell_at(0, row)], request.columns, kHuge);
    endings_.fill(kNoFragment);
    has_opaque_ = false;
    std::array<float, kWindowCells> nearest = reach_;
    for (const Bucket& bucket : buffer_.buckets) {
      const PlacedPart& part = part_of(bucket);
      if (!part.opaque()) continue;
      has_opaque_ = true;
      for (int i = bucket.first; i < bucket.end; ++i) {
        const int cell = buffer_.cell[i];
        if (!(buffer_.depth[i] < nearest[cell] * kNearerRatio)) continue;
        nearest[cell] = buffer_.depth[i];
        endings_[cell] = part.holdout ? kNoFragment : i + kShadeOffset;
        // A deep picture keeps the layers behind a solid too, but not behind a hole.
        reach_[cell] = deep_ && !part.holdout ? kHuge : nearest[cell] / kNearerRatio;
      }
    }
    for (int packet = 0; packet < kPackets && has_opaque_; ++packet) {
      tile.packets[packet].far = gather(nearest.data(), cells_of_rays(packet * kLanes));
    }
  }

  // For the nearest opaque fragments, which stand in for traced hits.
  void gather_smooth(ViewTile& tile) {
    for (int ray = 0; ray < kTileRays; ++ray) {
      const int fragment = endings_[cell_at(column_of_ray(ray), row_of_ray(ray))] - kShadeOffset;
      HitBundle& hits = tile.hits[ray / kBundleRays];
      hits.solid[ray % kBundleRays] = fragment < 0 ? -1 : 0;
      for (int axis = 0; axis < 3 && fragment >= 0; ++axis) {
        hits.face_normal[axis][ray % kBundleRays] = buffer_.face_normal[axis][fragment];
        hits.normal[axis][ray % kBundleRays] = buffer_.normal[axis][fragment];
      }
    }
    Float3 radiance[kPackets];
    gather_smooth_light(tile, radiance);
    for (int c = 0; c < 3; ++c) {
      smooth_[c].resize(kWindowCells);
      for (int i = 0; i < kPackets; ++i)
        hn::ScatterIndex(radiance[i][c], kFloats, smooth_[c].data(), cells_of_rays(i * kLanes));
    }
  }

  static HWY_INLINE Int cells_of_rays(int first) {
    return to_int(hn::MulAdd(load(&kRayRows[first]), splat(kWindowSide), load(&kRayColumns[first]))) +
           splat_int(cell_at(0, 0));
  }

  [[nodiscard]] bool all_in_sight() const { return !has_opaque_ && buffer_.border == 0; }

  [[nodiscard]] HWY_INLINE Mask in_sight(const PlacedPart& part, int first) const {
    const Int cells = load(&buffer_.cell[first]);
    if (part.opaque())
      return same(hn::GatherIndex(kInts, endings_.data(), cells), hn::Iota(kInts, first + kShadeOffset));
    if (all_in_sight()) return hn::FirstN(kFloats, kLanes);
    return load(&buffer_.depth[first]) <= gather(reach_.data(), cells);
  }

  // Returns the opacity.
  HWY_INLINE Float paint(const PlacedPart& part, int first, SurfacePacket& surface) const {
    const MeshPart& shape = *part.shape;
    if (shape.uvs.empty() || !part.paint_varies()) {
      const Paint even = part.even_paint();
      surface.color = splat(even.color);
      surface.metallic = splat(even.metallic);
      surface.roughness = splat(even.roughness);
      if (part.color || shape.colors.empty()) return splat(even.opacity);
      const auto corner = [&](int k) HWY_ATTR {
        const Int vertex = hn::GatherIndex(kInts, buffer_.corners[k].data(), load(&buffer_.triangle[first]));
        return gather_triples(&shape.colors[0].x, vertex * splat_int(3));
      };
      const Float3 base = corner(0);
      surface.color = surface.color * mul_add(corner(1) - base, load(&buffer_.weights[0][first]),
                                              mul_add(corner(2) - base, load(&buffer_.weights[1][first]), base));
      return splat(even.opacity);
    }
    float lanes[6][kLanes];
    for (int lane = 0, i = first; lane < kLanes; ++lane, ++i) {
      const float u = buffer_.weights[0][i];
      const float v = buffer_.weights[1][i];
      const auto corner = [&](int k) { return static_cast<std::uint32_t>(buffer_.corners[k][buffer_.triangle[i]]); };
      const Paint at = part.paint({corner(0), corner(1), corner(2)}, {1 - u - v, u, v});
      int row = 0;
      for (const float value : {at.color.x, at.color.y, at.color.z, at.metallic, at.roughness, at.opacity})
        lanes[row++][lane] = value;
    }
    surface.color = {load(lanes[0]), load(lanes[1]), load(lanes[2])};
    surface.metallic = load(lanes[3]);
    surface.roughness = load(lanes[4]);
    return load(lanes[5]);
  }

  void shade_bundle(const ViewTile& tile, const Bucket& bucket, int first) {
    const PlacedPart& part = part_of(bucket);
    SurfaceBundle surfaces;
    bool any_seen = false;
    for (int p = 0; p < kBundlePackets; ++p) any_seen |= any(surfaces[p].lit = in_sight(part, first + p * kLanes));
    if (!any_seen) return;
    const bool lit = !part.unlit && !part.holdout;
    const Reflection reflection{part.shape->gloss.has_value(), part.ambient_occlusion, !part.opaque()};
    Float opacities[kBundlePackets];
    for (int p = 0, i = first; p < kBundlePackets; ++p, i += kLanes) {
      SurfacePacket& surface = surfaces[p];
      opacities[p] = paint(part, i, surface);
      surface.radiance = surface.color;
      if (!lit) continue;
      const Float3 offset = load(buffer_.offset, i);
      surface.face_normal = load(buffer_.face_normal, i);
      surface.normal = load(buffer_.normal, i);
      surface.point =
          lifted_off(offset + splat(view_->bins.origin()), surface.face_normal, square_root(dot(offset, offset)));
      if (reflection.glossy) surface.to_eye = toward_eye(buffer_, i);
      if (part.opaque() && tile.lighting().smooth != nullptr) surface.smooth = gather(smooth_, load(&buffer_.cell[i]));
    }
    if (lit) reflect_light(tile, reflection, surfaces);
    for (int p = 0, i = first; p < kBundlePackets; ++p, i += kLanes) {
      Shade shade{surfaces[p].radiance, opacities[p]};
      if (part.style) shade = Stylist(*part.style, view_->setting, buffer_, i).restyled(shade, surfaces[p].color);
      if (part.opaque()) shade.alpha = splat(1);
      const Float3 premultiplied = shade.radiance * (part.holdout ? zero() : shade.alpha);
      for (int c = 0; c < 3; ++c) store(premultiplied[c], &shades_[c][i + kShadeOffset]);
      store(shade.alpha, &shades_[kAlpha][i + kShadeOffset]);
      if (!deep_) continue;
      store(splat(static_cast<float>(part.id)), &shades_[kId][i + kShadeOffset]);
      store(load(&buffer_.curvature[i]), &shades_[kCurvature][i + kShadeOffset]);
    }
  }

  void rank(const Bucket& bucket) {
    const std::int32_t* __restrict cells = buffer_.cell.data();
    const float* __restrict depths = buffer_.depth.data();
    Rank* ranks = ranks_.data();
    const auto add = [&](int i) HWY_ATTR {
      const int ray = kRayOfCell[cells[i]];
      const int number = counts_[ray]++;
      if (HWY_UNLIKELY(number == ranks_used_)) ranks = add_rank();
      ranks[number].depth[ray] = depths[i];
      ranks[number].shade[ray] = i + kShadeOffset;
    };
    if (all_in_sight()) {
      for (int i = bucket.first, end = bucket.end; i < end; ++i) add(i);
      return;
    }
    for (int first = bucket.first; first < bucket.end; first += kLanes) {
      const Mask wanted =
          hn::And(in_sight(part_of(bucket), first), hn::FirstN(kFloats, std::min(bucket.end - first, kLanes)));
      for (unsigned lanes = lane_bits(wanted); lanes != 0; lanes &= lanes - 1) add(first + std::countr_zero(lanes));
    }
  }

  HWY_NOINLINE Rank* add_rank() {
    if (ranks_used_ == std::ssize(ranks_)) ranks_.emplace_back();
    Rank& rank = ranks_[ranks_used_++];
    for (int ray = 0; ray < kTileRays; ray += kLanes) {
      store(splat(kHuge), rank.depth + ray);
      store(splat_int(kNoFragment), rank.shade + ray);
    }
    return ranks_.data();
  }

  // By insertion, which is stable.
  HWY_INLINE void sort(int first, int count) {
    for (int next = 1; next < count; ++next) {
      Float depth = load(ranks_[next].depth + first);
      Int shade = load(ranks_[next].shade + first);
      int place = next;
      for (; place > 0; --place) {
        const Float other_depth = load(ranks_[place - 1].depth + first);
        const Mask moves = depth < other_depth * splat(kNearerRatio);
        if (!any(moves)) break;
        const Int other_shade = load(ranks_[place - 1].shade + first);
        store(hn::IfThenElse(moves, other_depth, depth), ranks_[place].depth + first);
        store(choose(moves, other_shade, shade), ranks_[place].shade + first);
        depth = hn::IfThenElse(moves, depth, other_depth);
        shade = choose(moves, shade, other_shade);
      }
      store(depth, ranks_[place].depth + first);
      store(shade, ranks_[place].shade + first);
    }
  }

  [[nodiscard]] HWY_INLINE Sheet sheet_of(Float depth, Int shade) const {
    const auto channel = [&](Channel c) HWY_ATTR { return gather(shades_[c].data(), shade); };
    return {depth,
            {channel(kRed), channel(kGreen), channel(kBlue)},
            channel(kAlpha),
            deep_ ? channel(kId) : zero(),
            deep_ ? channel(kCurvature) : zero()};
  }

  void make_sheets(ViewPacket& packet, int first) {
    if (has_opaque_)
      packet.ending = sheet_of(packet.far, hn::GatherIndex(kInts, endings_.data(), cells_of_rays(first)));
    const int count = hn::GetLane(hn::MaxOfLanes(kInts, load(&counts_[first])));
    sort(first, count);
    Float depth = zero();
    for (int number = 0; number < count; ++number) {
      // A layer that lies on another, or on a solid, is put exactly there.
      const Float own = load(ranks_[number].depth + first);
      depth = hn::Max(depth, hn::IfThenElse(hn::And(own < splat(kHuge), own <= packet.far / splat(kNearerRatio)),
                                            hn::Min(own, packet.far), own));
      const Sheet sheet = sheet_of(depth, load(ranks_[number].shade + first));
      if (number < kMostSheets || deep_) {
        packet.sheets.push_back(sheet);
        continue;
      }
      Sheet& last = packet.sheets.back();
      last.radiance = mul_add(sheet.radiance, splat(1) - last.alpha, last.radiance);
      last.alpha = lerp(last.alpha, splat(1), sheet.alpha);
    }
  }

  const LayerView* view_ = nullptr;
  bool deep_ = false;
  bool has_opaque_ = false;
  KBuffer buffer_;
  std::vector<Bucket> unbucketed_;
  std::array<float, kWindowCells> reach_{};           // See-through fragments beyond it are not wanted.
  std::array<std::int32_t, kWindowCells> endings_{};  // The shade of the nearest opaque fragment.
  Vectors smooth_;                                    // By cell.
  std::array<std::vector<float>, kChannels> shades_;
  std::array<std::int32_t, kTileRays> counts_{};
  std::vector<Rank> ranks_;
  int ranks_used_ = 0;
};

Layers& layers_of_thread() {
  thread_local const auto layers = std::make_unique<Layers>();
  return *layers;
}

}  // namespace

float find_layers(ViewTile& tile) { return layers_of_thread().find(tile); }

void shade_layers(ViewTile& tile) { layers_of_thread().shade(tile); }

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
