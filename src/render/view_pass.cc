#include "render/view_pass.h"

#include <bit>

#include "field/traversal.h"
#include "render/camera.h"
#include "render/surface/layer_view.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "render/view_pass.cc"
#include <hwy/foreach_target.h>

#include "render/sky-inl.h"
#include "render/surface/sheets-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

void ViewTile::record(int packet, const Span& depths, const Float3& radiance, Float alpha) const {
  const Lanes near(depths.near);
  const Lanes far(depths.far);
  const Lanes red(radiance.x);
  const Lanes green(radiance.y);
  const Lanes blue(radiance.z);
  const Lanes alphas(alpha);
  for (unsigned lanes = lane_bits(hn::Max(greatest(radiance), alpha) > zero()); lanes != 0; lanes &= lanes - 1) {
    const int i = std::countr_zero(lanes);
    result->pieces[packet * kLanes + i].push_back({near[i], far[i], {red[i], green[i], blue[i]}, alphas[i]});
  }
}

void ViewTile::record(int packet, const Sheet& sheet, Mask lanes, const Float3& radiance, Float alpha,
                      bool see_through) const {
  const auto lane_of = [](const Float3& v, int i) HWY_ATTR {
    return Vec3f{Lanes(v.x)[i], Lanes(v.y)[i], Lanes(v.z)[i]};
  };
  const Lanes depths(sheet.depth);
  const Lanes ids(sheet.id);
  for (unsigned left = lane_bits(lanes); left != 0; left &= left - 1) {
    const int i = std::countr_zero(left);
    RayPiece piece{depths[i], depths[i], lane_of(radiance, i), Lanes(alpha)[i], ids[i], Lanes(sheet.curvature)[i]};
    std::vector<RayPiece>& pieces = result->pieces[packet * kLanes + i];
    if (see_through && piece.id != 0) {
      piece.own_radiance = lane_of(sheet.radiance, i);
      piece.own_alpha = Lanes(sheet.alpha)[i];
      piece.layer = next_layer(std::span(pieces).subspan(first_pieces[packet * kLanes + i]), piece.id);
    }
    pieces.push_back(piece);
  }
}

namespace {

void find_stretches(const ViewPass::View& view, const TileRequest& request, std::vector<VolumeStretch>& stretches) {
  thread_local std::vector<Interval> intervals;
  stretches.clear();
  for (std::size_t i = 0; i < view.stage.volumes.size(); ++i) {
    const auto& volume = view.stage.volumes[i];
    const Pencil rays = request.rays.transformed(volume->lattice.index_from_world());
    // A step reaches half way to the next plane, and the margin keeps the first and last one whole.
    const double margin = 1.5 * view.plan.plane_stride / length(rays.first.direction);
    intervals.clear();
    find_occupied_intervals(volume->lattice.field(), rays.bounds(request.columns, request.rows), view.volume_depths[i],
                            margin, intervals);
    for (const Interval& depths : intervals) stretches.push_back({volume.get(), nullptr, depths});
  }
  for (std::size_t i = 0; i < view.stage.scans.size(); ++i) {
    const LitScan& scan = *view.stage.scans[i];
    if (scan.classified == nullptr) continue;
    const Pencil rays = request.rays.transformed(scan.voxel_from_world);
    const double margin = view.plan.scan_plane_spacing / greatest(abs(rays.first.direction));
    intervals.clear();
    scan.classified->occupancy.find_intervals(rays.bounds(request.columns, request.rows), view.scan_depths[i], margin,
                                              intervals);
    for (const Interval& depths : intervals) stretches.push_back({nullptr, &scan, depths});
  }
}

void start_rays(ViewTile& tile) {
  const TileRequest& request = *tile.request;
  const TileRays rays(request.rays, request.columns, request.rows);
  for (int i = 0; i < kPackets; ++i) {
    ViewPacket& packet = tile.packets[i];
    packet.rays = rays.packet(i);
    const Float squared = dot(packet.rays.direction, packet.rays.direction);
    packet.speed = squared * reciprocal_sqrt(squared);
    const Mask in_picture = hn::And(load(&kRayColumns[i * kLanes]) < splat(request.columns),
                                    load(&kRayRows[i * kLanes]) < splat(request.rows));
    packet.far = hn::IfThenElseZero(in_picture, splat(kHuge));
    packet.radiance = thrice(zero());
    packet.transmittance = thrice(splat(1));
    packet.fog_spans.clear();
    packet.profile.clear();
    packet.sheets.clear();
    packet.ending.alpha = zero();
  }
  for (int ray = 0; ray < kTileRays && request.record_pieces; ++ray)
    tile.first_pieces[ray] = tile.result->pieces[ray].size();
}

// Returns the greatest depth of any fog along the rays.
float enter_fogs(ViewTile& tile) {
  tile.fogs.clear();
  Float farthest = zero();
  for (const FogBox& fog : tile.lighting().fogs) {
    bool crossed = false;
    for (ViewPacket& packet : tile.packets) {
      const Span span = cross_box(fog.box_from_world, packet.rays).within({zero(), packet.far});
      const Mask inside = span.near < span.far;
      packet.fog_spans.push_back({hn::IfThenElseZero(inside, span.near), hn::IfThenElseZero(inside, span.far)});
      farthest = hn::Max(farthest, packet.fog_spans.back().far);
      crossed |= any(inside);
    }
    if (crossed) {
      tile.fogs.push_back(&fog);
    } else {
      for (ViewPacket& packet : tile.packets) packet.fog_spans.pop_back();
    }
  }
  return greatest_lane(farthest);
}

void choose_lights(ViewTile& tile, double farthest, const std::vector<VolumeStretch>& stretches) {
  for (const VolumeStretch& stretch : stretches) farthest = std::max(farthest, stretch.depths.far);
  if (tile.view->tracer != nullptr) {
    Float solid_depth = zero();
    for (const ViewPacket& p : tile.packets)
      solid_depth = hn::Max(solid_depth, hn::IfThenElseZero(p.far < splat(kHuge), p.far));
    farthest = std::max<double>(farthest, greatest_lane(solid_depth));
  }
  const TileRequest& request = *tile.request;
  cull_lights(tile.view->lights.at(request.first_column, request.first_row), request.rays, request.columns,
              request.rows, {0, farthest}, tile.lights);
}

// Adds the light of the solids that the rays end on, and stops what is behind them. Transmittance includes the fog's.
void pass_endings(ViewTile& tile) {
  for (int i = 0; i < kPackets; ++i) {
    ViewPacket& packet = tile.packets[i];
    const Mask ends = packet.ending.alpha > zero();
    if (!any(ends)) continue;
    const Float3 stopped = only_where(ends, packet.transmittance);
    const Float3 added = only_where(ends, packet.ending.radiance * stopped);
    if (tile.request->record_pieces) tile.record(i, packet.ending, ends, added, mean(stopped), false);
    packet.radiance = packet.radiance + added;
    packet.transmittance = packet.transmittance - stopped;
  }
}

}  // namespace

void render_view_tile(const ViewPass::View& view, const TileRequest& request, TileResult& result) {
  thread_local std::vector<VolumeStretch> stretches;
  find_stretches(view, request, stretches);
  const auto has_sheets = [](const auto& scan) {
    return is_projection(scan->volume.mode) || !scan->volume.slices.empty();
  };
  if (stretches.empty() && view.solids.empty() && view.stage.lighting.fogs.empty() &&
      view.stage.lighting.backdrop.empty() && std::ranges::none_of(view.stage.scans, has_sheets)) {
    result.rgba.fill(0);
    return;
  }

  thread_local const auto workspace = std::make_unique<ViewTile>();
  ViewTile& tile = *workspace;
  tile.view = &view;
  tile.request = &request;
  tile.result = &result;
  start_rays(tile);
  const bool traces = view.tracer != nullptr && view.layers == nullptr;
  if (traces) trace_solids(tile);
  const float layer_depth = view.layers != nullptr ? find_layers(tile) : 0;
  choose_lights(tile, std::max(enter_fogs(tile), layer_depth), stretches);
  if (view.layers != nullptr) shade_layers(tile);
  for (const auto& scan : view.stage.scans) add_scan_sheets(tile, *scan);
  for (ViewPacket& packet : tile.packets) start_sheets(packet);
  if (!stretches.empty()) march_volumes(tile, stretches);
  for (int i = 0; i < kPackets; ++i) {
    if (!tile.packets[i].sheets.empty()) pass_sheets_before(tile, i, splat(kHuge));
  }
  for (int i = 0; i < kPackets && !tile.fogs.empty(); ++i) {
    scatter_in_fog(tile, i);
    ViewPacket& packet = tile.packets[i];
    packet.transmittance = packet.transmittance * exp_negative(tile.fog_optical_depth(packet, packet.far));
  }
  if (traces) shade_solids(tile);
  pass_endings(tile);
  if (!view.stage.lighting.backdrop.empty()) add_backdrop(tile);

  for (int i = 0; i < kPackets; ++i) {
    const ViewPacket& packet = tile.packets[i];
    const Float3& light = packet.radiance;
    const Float most = splat(kHuge);
    hn::StoreInterleaved4(hn::Min(light.x, most), hn::Min(light.y, most), hn::Min(light.z, most),
                          saturate(mean(thrice(splat(1)) - packet.transmittance)), kFloats,
                          &result.rgba[i * kLanes * 4]);
  }
}

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace sfumato {

HWY_EXPORT(render_view_tile);

ViewPass::ViewPass(const Stage& stage, LitStage lit, const ViewPlan& plan, std::shared_ptr<const SolidTracer> tracer)
    : view_{std::move(lit),
            plan,
            stage.solids,
            std::move(tracer),
            LayerView::of(stage),
            LightBlocks(view_.stage.lighting, stage),
            {},
            {}} {
  for (const auto& volume : view_.stage.volumes) {
    const Box& bounds = volume->lattice.field().summary().bounds;
    const Vec3 margin = Vec3::all(2.0 * plan.plane_stride);
    view_.volume_depths.push_back(depth_range(stage.camera, volume->lattice.index_from_world().inverse(),
                                              {bounds.low - margin, bounds.high + margin}));
  }
  for (const auto& scan : view_.stage.scans) {
    view_.scan_depths.push_back(depth_range(stage.camera, scan->volume.world_from_voxel, scan->volume.scan->bounds()));
  }
}

void ViewPass::render(const TileRequest& request, TileResult& result) const {
  HWY_DYNAMIC_DISPATCH(render_view_tile)(view_, request, result);
}

}  // namespace sfumato
#endif
