// Composites a packet's sheets, in their places among the steps of the march.

#if defined(SFUMATO_RENDER_SHEETS_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SFUMATO_RENDER_SHEETS_INL_H
#undef SFUMATO_RENDER_SHEETS_INL_H
#else
#define SFUMATO_RENDER_SHEETS_INL_H
#endif

#include "render/view_tile-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

// Keeps each lane in order. Of two sheets at one depth, the earlier stays in front.
void insert_sheet(ViewPacket& packet, const Sheet& inserted);

// Once all the sheets are there, and before any is passed.
HWY_INLINE void start_sheets(ViewPacket& packet) {
  packet.next_sheet = packet.sheets.empty() ? splat(kHuge) : packet.sheets.front().depth;
}

// Adds one sheet's light in some lanes, and dims those rays. Behind the rays' end it adds nothing, but is recorded.
void pass_sheet(ViewTile& tile, int packet, const Sheet& sheet, Mask lanes);

// Calls `pass(sheet, lanes)`, front to back, for the sheets that are nearer than `depth` and have not been passed.
template <class Pass>
HWY_INLINE void for_sheets_before(ViewPacket& packet, Float depth, const Pass& pass) {
  if (!any(packet.next_sheet < depth)) return;
  const Float from = packet.next_sheet;
  packet.next_sheet = splat(kHuge);
  for (const Sheet& sheet : packet.sheets) {
    const Mask waiting = sheet.depth >= from;
    const Mask reached = sheet.depth < depth;
    packet.next_sheet =
        hn::Min(packet.next_sheet, hn::IfThenElse(hn::AndNot(reached, waiting), sheet.depth, splat(kHuge)));
    if (any(hn::And(waiting, reached))) pass(sheet, hn::And(waiting, reached));
    if (!any(hn::Or(reached, hn::Not(waiting)))) break;
  }
}

// Passes them where no volume lies in between.
void pass_sheets_before(ViewTile& tile, int packet, Float depth);

// Notes that, from `depth` on, the rays have their present transmittance. Lanes of a lesser depth are left as they are.
void extend_profile(ViewPacket& packet, Float depth);

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
