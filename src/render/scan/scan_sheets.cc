// Slices and projections of a scan: one value for each ray, shown as a grey.

#include <bit>
#include <memory>

#include "image/color.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "render/scan/scan_sheets.cc"
#include <hwy/foreach_target.h>

#include "render/scan/scan_codes-inl.h"
#include "render/surface/sheets-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

namespace {

constexpr std::size_t kBoxFaces = 6;

HWY_INLINE Float linear_grey(const ScanVolume& volume, Float code) {
  constexpr int kSteps = 1024;
  static const auto kLinear = tabulate<kSteps + 2>([](int i) { return linear_from_srgb(1.0 * i / kSteps); });
  const ScanLayout& layout = volume.scan->layout();
  const Float black = splat(layout.code_of(volume.window.level - volume.window.width / 2));
  const Float at = saturate((code - black) * splat(std::min(layout.slope / volume.window.width, 1e30))) * splat(kSteps);
  const Int step = to_int(at);
  return lerp(gather(kLinear.data(), step), gather(kLinear.data() + 1, step), at - hn::Floor(at));
}

HWY_INLINE Float3 tint_of(const Tint& tint, const Float3& voxel, Mask wanted) {
  const Lanes at[3] = {Lanes(hn::Round(voxel.x)), Lanes(hn::Round(voxel.y)), Lanes(hn::Round(voxel.z))};
  Lanes colour[3] = {Lanes(zero()), Lanes(zero()), Lanes(zero())};
  for (unsigned lanes = lane_bits(wanted); lanes != 0; lanes &= lanes - 1) {
    const int i = std::countr_zero(lanes);
    const Rgb& entry = tint_at(tint, Vec3f{at[0][i], at[1][i], at[2][i]}.as<int>()).color;
    for (int c = 0; c < 3; ++c) colour[c].values[i] = static_cast<float>(entry[c]);
  }
  return {load(colour[0].values), load(colour[1].values), load(colour[2].values)};
}

void add_slice(ViewPacket& packet, const LitScan& scan, const Plane& plane) {
  const Float3 normal = splat(normalize(plane.normal));
  const Float t = dot(splat(plane.point) - packet.rays.origin, normal) / nonzero(dot(packet.rays.direction, normal));
  const Span inside = behind_faces(std::span(scan.terms.faces).first(kBoxFaces), packet.rays, {zero(), packet.far});
  // A slice may lie in a face of the box.
  const Mask hit = hn::And(hn::And(t >= inside.near * splat(0.99999F), t * splat(0.99999F) < inside.far), t > zero());
  if (!any(hit)) return;
  const Float3 voxel = transform_point(AffineF(scan.voxel_from_world), packet.rays.at(hn::IfThenElseZero(hit, t)));
  Float3 colour = thrice(linear_grey(scan.volume, codes_at(*scan.volume.scan, voxel)));
  if (scan.volume.tint) colour = colour * tint_of(*scan.volume.tint, voxel, hit);
  insert_sheet(packet, {hn::IfThenElse(hit, t, splat(kHuge)), colour, splat(1), zero(), zero()});
}

// Reduces the codes along each ray. They are read on the scan's planes, where a ray's value has its corners, and at
// both ends of its span.
class Projection {
 public:
  void project(ViewTile& tile, const LitScan& scan) {
    tile_ = &tile;
    scan_ = &scan;
    const Interval depths = start();
    if (depths.empty()) return;
    const TileRequest& request = *tile.request;
    const Pencil rays = request.rays.transformed(scan.voxel_from_world);
    const RayBounds bounds = rays.bounds(request.columns, request.rows);
    const int axis = main_axis(bounds.directions.centre());
    const double longest = length(max(abs(bounds.directions.low), abs(bounds.directions.high)));
    const double spacing = tile.view->plan.scan_plane_spacing;
    if (std::max(bounds.directions.low[axis], -bounds.directions.high[axis]) < kLeastAlongAxis * longest) {
      for (double t = depths.near; t < depths.far; t += spacing / longest) {
        for (int packet = 0; packet < kPackets; ++packet) take_point(packet, splat(t));
      }
    } else {
      beam_.aim(TileRays(rays, request.columns, request.rows), axis, rays.first.origin[axis]);
      Box reach = bounds.at(depths.near);
      reach.include(bounds.at(depths.far));
      const int first = static_cast<int>(std::ceil(reach.low[axis] / spacing));
      const int last = static_cast<int>(std::floor(reach.high[axis] / spacing));
      for (int i = 0; i <= last - first; ++i)
        take_plane((bounds.directions.low[axis] > 0 ? first + i : last - i) * spacing);
    }
    finish();
  }

 private:
  struct State {
    Span span;
    Float t, code;  // Of the last sample.
    Float result;
  };

  struct Kernel {
    Projection& projection;
    int packet;

    template <int kWide, int kHigh>
    HWY_INLINE void run() const {
      const Footprint& footprint = projection.footprint_;
      projection.take(packet, projection.beam_.t(packet, footprint.along),
                      Taps<kWide, kHigh, 1>(projection.beam_, footprint, projection.window_, packet).channel(0));
    }
  };

  [[nodiscard]] HWY_INLINE Float code_at(int packet, Float t) const {
    const Float3 point = tile_->packets[packet].rays.at(t);
    return codes_at(*scan_->volume.scan, transform_point(AffineF(scan_->voxel_from_world), point));
  }

  Interval start() {
    Span all{splat(kHuge), zero()};
    for (int packet = 0; packet < kPackets; ++packet) {
      const Span span =
          behind_faces(scan_->terms.faces, tile_->packets[packet].rays, {zero(), tile_->packets[packet].far});
      const Mask hit = span.near < span.far;
      State& state = states_[packet];
      state.span = {hn::IfThenElseZero(hit, span.near), hn::IfThenElseZero(hit, span.far)};
      state.t = state.span.near;
      state.code = any(hit) ? code_at(packet, state.t) : zero();
      state.result = scan_->volume.mode == ScanMode::kAverage ? zero() : state.code;
      all = {hn::Min(all.near, hn::IfThenElse(hit, span.near, all.near)), hn::Max(all.far, state.span.far)};
    }
    return {least_lane(all.near), greatest_lane(all.far)};
  }

  HWY_INLINE void take(int packet, Float t, Float code) {
    State& state = states_[packet];
    const Mask inside = hn::And(t > state.t, t <= state.span.far);
    t = hn::IfThenElse(inside, t, state.t);
    code = hn::IfThenElse(inside, code, state.code);
    if (scan_->volume.mode == ScanMode::kAverage) {
      state.result = hn::MulAdd((code + state.code) * splat(0.5F), t - state.t, state.result);
    } else {
      state.result =
          scan_->volume.mode == ScanMode::kMaximum ? hn::Max(state.result, code) : hn::Min(state.result, code);
    }
    state.t = t;
    state.code = code;
  }

  HWY_INLINE void take_point(int packet, Float t) { take(packet, t, code_at(packet, t)); }

  void take_plane(double plane) {
    TapCounts taps;
    const Scan& scan = *scan_->volume.scan;
    const bool windowed = beam_.find_footprint(plane, footprint_, taps, ScanWindow::transposes(beam_.axis()));
    if (windowed) fill_code_window(scan, {beam_.axis(), plane, footprint_, {}, scan.size()}, window_);
    for (int packet = 0; packet < kPackets; ++packet) {
      if (windowed && with_taps(taps, packet, Kernel{*this, packet})) continue;
      take_point(packet, beam_.t(packet, beam_.along(plane)));
    }
  }

  void finish() {
    for (int packet = 0; packet < kPackets; ++packet) {
      const State& state = states_[packet];
      const Mask hit = state.span.near < state.span.far;
      if (!any(hit)) continue;
      take_point(packet, state.span.far);
      const bool average = scan_->volume.mode == ScanMode::kAverage;
      const Float grey =
          linear_grey(scan_->volume, average ? state.result / nonzero(state.span.length()) : state.result);
      insert_sheet(tile_->packets[packet],
                   {hn::IfThenElse(hit, state.span.near, splat(kHuge)), thrice(grey), grey, zero(), zero()});
    }
  }

  Beam beam_;
  Footprint footprint_;
  State states_[kPackets];
  float window_[kWindowCells];
  ViewTile* tile_;
  const LitScan* scan_;
};

}  // namespace

void add_scan_sheets(ViewTile& tile, const LitScan& scan) {
  for (const Plane& slice : scan.volume.slices) {
    for (ViewPacket& packet : tile.packets) add_slice(packet, scan, slice);
  }
  if (!is_projection(scan.volume.mode)) return;
  thread_local const auto projection = std::make_unique<Projection>();
  projection->project(tile, scan);
}

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
