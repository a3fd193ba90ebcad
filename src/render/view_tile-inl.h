// A tile on its way through the view pass, and the steps of that pass.

#if defined(SFUMATO_RENDER_VIEW_TILE_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SFUMATO_RENDER_VIEW_TILE_INL_H
#undef SFUMATO_RENDER_VIEW_TILE_INL_H
#else
#define SFUMATO_RENDER_VIEW_TILE_INL_H
#endif

#include <vector>

#include "light/incident-inl.h"
#include "render/view_pass.h"
#include "simd/lanes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

// From depth `t` to the next of these, the transmittance of the volumes has this mean.
struct alignas(64) TransmittancePiece {
  Float t;
  Float3 integral;  // Of transmittance over depth, up to `t`.
  Float3 mean;
};

// A layer with no thickness across each ray: a fragment of a see-through mesh, a slice, or a projection.
struct alignas(64) Sheet {
  Float depth;      // kHuge where a ray has none.
  Float3 radiance;  // Premultiplied.
  Float alpha;
  Float id, curvature;  // Of a mesh's fragment, for deep pictures; the id of anything else is 0.
};

struct alignas(64) ViewPacket {
  RayPacket rays;
  Float speed;           // World units for each unit of depth.
  Float far;             // Where the rays end: at a solid, or where no more light gets through.
  Float3 radiance;       // Gathered so far.
  Float3 transmittance;  // Of the volumes and sheets so far. That of fog has a closed form, and is kept apart.
  std::vector<Span> fog_spans;
  std::vector<TransmittancePiece> profile;  // Kept only where there is fog, which is dimmed by it.
  std::vector<Sheet> sheets;                // In each lane, by rising depth.
  Float next_sheet;                         // The depth of the first that the march has not passed.
  Sheet ending;                             // The solid that the rays end on. Its alpha is 0 where there is none.
};

struct alignas(64) ViewTile {
  ViewPacket packets[kPackets];
  HitBundle hits[kTileRays / kBundleRays];
  const ViewPass::View* view;
  const TileRequest* request;
  TileResult* result;
  std::vector<const FogBox*> fogs;      // Those that a ray crosses.
  LightList lights;                     // Those that may reach a ray.
  std::size_t first_pieces[kTileRays];  // Those before are of the pixel's earlier rays.

  [[nodiscard]] const Lighting& lighting() const { return view->stage.lighting; }

  // From the camera to depth t.
  [[nodiscard]] HWY_INLINE Float3 fog_optical_depth(const ViewPacket& packet, Float t) const {
    Float3 sum = thrice(zero());
    for (std::size_t i = 0; i < fogs.size(); ++i) {
      const Span& span = packet.fog_spans[i];
      sum = mul_add(splat(fogs[i]->extinction), Span{span.near, hn::Min(span.far, t)}.length() * packet.speed, sum);
    }
    return sum;
  }

  // Notes what a stretch of each ray has added, for deep pictures and depth.
  void record(int packet, const Span& depths, const Float3& radiance, Float alpha) const;
  // The same for some lanes of a sheet. `see_through` keeps a mesh's fragment even if it has added nothing.
  void record(int packet, const Sheet& sheet, Mask lanes, const Float3& radiance, Float alpha, bool see_through) const;
};

// Ends each ray at the first solid.
void trace_solids(ViewTile& tile);

// In its place, where the view has layers. Returns the greatest depth of any fragment.
float find_layers(ViewTile& tile);

// Makes the sheets and the endings of those fragments.
void shade_layers(ViewTile& tile);

// Where the rays may meet a volume.
struct VolumeStretch {
  const LitVolume* volume;  // Null for a scan.
  const LitScan* scan;
  Interval depths;
};

// Adds a sheet for each slice and projection of a scan.
void add_scan_sheets(ViewTile& tile, const LitScan& scan);

// Adds the light of the media, emitters and scans, and of the sheets among them, and dims the rays.
void march_volumes(ViewTile& tile, const std::vector<VolumeStretch>& stretches);

// Adds the light of the fog: its shafts and its glow.
void scatter_in_fog(ViewTile& tile, int packet);

// Makes the endings of the traced rays that any light still gets through.
void shade_solids(ViewTile& tile);

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
