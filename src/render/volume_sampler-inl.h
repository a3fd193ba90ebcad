// Reads a lit volume along a tile's rays, a run of steps at a time.

#if defined(SFUMATO_RENDER_VOLUME_SAMPLER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SFUMATO_RENDER_VOLUME_SAMPLER_INL_H
#undef SFUMATO_RENDER_VOLUME_SAMPLER_INL_H
#else
#define SFUMATO_RENDER_VOLUME_SAMPLER_INL_H
#endif

#include <array>
#include <vector>
#include "render/view_tile-inl.h"
#include "simd/beam-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

inline constexpr int kRunSteps = kBrickCells;

// A few steps of one packet, and what all the volumes put in them.
struct alignas(64) Run {
  int count;
  unsigned filled;              // A bit for each step that has anything in it.
  Float bounds[kRunSteps + 1];  // The depths between the steps.
  Float3 optical_depth[kRunSteps];
  Float3 radiance[kRunSteps];  // That the step sends toward the camera, before its own dimming.
};

// The planes at which a run is sampled, in a lattice's coordinate along the beam's axis.
struct RunPlanes {
  double first, spacing;
  int count;

  [[nodiscard]] double at(int step) const { return first + step * spacing; }
};

class alignas(64) VolumeSampler {
 public:
  void start(const ViewTile& tile, const LitVolume& volume);

  // Copies the cells that the beam crosses, which must be in this volume's lattice. False if all of them are empty.
  bool fill_windows(const Beam& beam, const RunPlanes& planes);

  // Adds the volume to a run, sampled on the planes of the last windows.
  void sample_planes(const Beam& beam, const RunPlanes& planes, int packet, Run& run);

  // Adds the volume to a run, sampled in the middle of each step, wherever that is.
  void sample_steps(int packet, Run& run);

  [[nodiscard]] const LitVolume& volume() const { return *volume_; }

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
