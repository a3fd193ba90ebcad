// Reads a lit volume along a tile's rays, a run of steps at a time.

#if defined(SFUMATO_RENDER_VOLUME_SAMPLER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SFUMATO_RENDER_VOLUME_SAMPLER_INL_H
#undef SFUMATO_RENDER_VOLUME_SAMPLER_INL_H
#else
#define SFUMATO_RENDER_VOLUME_SAMPLER_INL_H
#endif

#include <array>

#include "render/sampler-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

class VolumeSampler final : public Sampler {
 public:
  void start(const ViewTile& tile, const LitVolume& volume);

  [[nodiscard]] Pace pace() const override {
    // Between two planes, density times light is a parabola. Samples at this fraction of the way integrate it exactly,
    // whereas samples on the planes would miss the lit skin of a cloud.
    constexpr double kGaussPoint = 0.7887;
    const double stride = tile_->view->plan.plane_stride;
    const Lattice& lattice = volume_->lattice;
    return {&lattice.lattice_from_world(), lattice.cell_size(), stride, stride == 1 ? 0.5 : stride, kGaussPoint};
  }
  bool follow(const Affine& leader_from_world) override {
    return leader_from_world == volume_->lattice.lattice_from_world();
  }
  bool fill_windows(const Beam& beam, const RunPlanes& planes) override;
  void sample_planes(const Beam& beam, const RunPlanes& planes, int packet, Run& run) override;
  void sample_steps(int packet, Run& run) override;

 private:
  struct Kernel;
  struct Sample {
    Float density;
    Float3 root;  // The square root of the radiance.
    bool has_fine_light;
  };

  HWY_INLINE const LitBrick* brick(Int3 place);
  bool fill_window(int axis, double plane, const Footprint& footprint, float* window);
  void sample_point(int packet, int step, Float t, Run& run);
  Sample interpolate(const Float3& in_lattice, Mask wanted);
  [[nodiscard]] Float3 fine_light(const ViewPacket& packet, const Span& step, Mask wanted) const;
  HWY_INLINE void add(Run& run, int step, Float mass, const Float3& radiance) const;

  Footprint footprints_[kRunSteps];
  TapCounts taps_;
  float windows_[kRunSteps * kWindowCells * LitBrick::kChannels];
  const float* window_of_step_[kRunSteps];
  unsigned occupied_steps_;
  bool windowed_;
  bool has_fine_light_;

  struct FoundBrick {
    Int3 place;
    const LitBrick* brick;
  };
  std::array<FoundBrick, 64> found_;  // Saves most searches of the field.
  const ViewTile* tile_;
  const LitVolume* volume_;
  AffineF lattice_from_world_;
  Vec3f extinction_;
};

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
