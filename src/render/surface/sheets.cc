// Composites sheets.

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "render/surface/sheets.cc"
#include <hwy/foreach_target.h>

#include "render/surface/sheets-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

namespace {

HWY_INLINE void swap_where(Mask mask, Float& a, Float& b) {
  const Float first = a;
  a = hn::IfThenElse(mask, b, a);
  b = hn::IfThenElse(mask, first, b);
}

}  // namespace

void insert_sheet(ViewPacket& packet, const Sheet& inserted) {
  Sheet sheet = inserted;
  Mask moving = hn::FirstN(kFloats, 0);
  for (Sheet& held : packet.sheets) {
    moving = hn::Or(moving, sheet.depth < held.depth);
    swap_where(moving, sheet.depth, held.depth);
    swap_where(moving, sheet.radiance.x, held.radiance.x);
    swap_where(moving, sheet.radiance.y, held.radiance.y);
    swap_where(moving, sheet.radiance.z, held.radiance.z);
    swap_where(moving, sheet.alpha, held.alpha);
    swap_where(moving, sheet.id, held.id);
    swap_where(moving, sheet.curvature, held.curvature);
  }
  if (any(sheet.depth < splat(kHuge))) packet.sheets.push_back(sheet);
}

void pass_sheet(ViewTile& tile, int packet, const Sheet& sheet, Mask lanes) {
  ViewPacket& rays = tile.packets[packet];
  const Mask in_sight = hn::And(lanes, sheet.depth <= rays.far);
  Float3 seen = rays.transmittance;
  if (!tile.fogs.empty()) seen = seen * exp_negative(tile.fog_optical_depth(rays, sheet.depth));
  const Float3 added = only_where(in_sight, sheet.radiance * seen);
  const Float alpha = hn::IfThenElseZero(in_sight, sheet.alpha);
  if (tile.request->record_pieces) tile.record(packet, sheet, lanes, added, mean(seen) * alpha, true);
  rays.radiance = rays.radiance + added;
  rays.transmittance = rays.transmittance * (splat(1) - alpha);
}

void extend_profile(ViewPacket& packet, Float depth) {
  if (packet.profile.empty()) packet.profile.push_back({zero(), thrice(zero()), thrice(splat(1))});
  const TransmittancePiece last = packet.profile.back();
  const Float t = hn::Max(depth, last.t);
  packet.profile.push_back({t, mul_add(last.mean, t - last.t, last.integral), packet.transmittance});
}

void pass_sheets_before(ViewTile& tile, int packet, Float depth) {
  for_sheets_before(tile.packets[packet], depth, [&](const Sheet& sheet, Mask lanes) HWY_ATTR {
    pass_sheet(tile, packet, sheet, lanes);
    if (!tile.fogs.empty()) extend_profile(tile.packets[packet], hn::IfThenElseZero(lanes, sheet.depth));
  });
}

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
