// Classifies a scan along a tile's rays, a run of steps at a time.

#if defined(SFUMATO_RENDER_SCAN_SAMPLER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SFUMATO_RENDER_SCAN_SAMPLER_INL_H
#undef SFUMATO_RENDER_SCAN_SAMPLER_INL_H
#else
#define SFUMATO_RENDER_SCAN_SAMPLER_INL_H
#endif

#include <vector>

#include "render/sampler-inl.h"
#include "render/scan/scan_light-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

// A scan is read at the ends of the steps, and its value is taken to be linear between. As the leader, it has those
// ends on its own planes, where the value bends.
class ScanSampler final : public Sampler {
 public:
  // For the stretch `depths` of the tile's rays.
  void start(const ViewTile& tile, const LitScan& scan, Interval depths);

  [[nodiscard]] Pace pace() const override {
    const double spacing = tile_->view->plan.scan_plane_spacing;
    return {&scan_->voxel_from_world, scan_->terms.voxel_size, spacing, spacing, 0.5};
  }
  bool follow(const Affine& leader_from_world) override;
  bool fill_windows(const Beam& beam, const RunPlanes& planes) override;
  void sample_planes(const Beam& beam, const RunPlanes& planes, int packet, Run& run) override;
  void sample_steps(int packet, Run& run) override;

 private:
  static constexpr int kEnds = kRunSteps + 1;

  struct Kernel;

  [[nodiscard]] HWY_INLINE Span inside(int packet, const Run& run) const;

  Footprint footprints_[kEnds];
  TapCounts taps_;
  float codes_[kEnds * kWindowCells];
  float factors_[kEnds * kWindowCells];
  float roots_[kEnds * kWindowCells * ScanBrick::kChannels];
  ScanWindow places_[kEnds];
  ScanLightWindow light_windows_[kEnds];
  int window_starts_[kEnds];
  unsigned occupied_steps_;
  int first_parity_;  // Which of a level's two rows the first end takes.
  bool windowed_;

  ScanLightReader light_;
  const ViewTile* tile_;
  const LitScan* scan_;
  const TransferTable* table_;
  AffineF voxel_from_world_;
  Int3 voxel_from_leader_;
  std::vector<ScanFace> faces_;  // Those that cut this stretch.
};

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
