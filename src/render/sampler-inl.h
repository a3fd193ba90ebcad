// What the march asks of anything that it passes through, a run of steps at a time.

#if defined(SFUMATO_RENDER_SAMPLER_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SFUMATO_RENDER_SAMPLER_INL_H
#undef SFUMATO_RENDER_SAMPLER_INL_H
#else
#define SFUMATO_RENDER_SAMPLER_INL_H
#endif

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

  HWY_INLINE void add(int step, const Float3& more_depth, const Float3& more_radiance) {
    const bool first = (filled >> step & 1) == 0;
    optical_depth[step] = first ? more_depth : optical_depth[step] + more_depth;
    radiance[step] = first ? more_radiance : radiance[step] + more_radiance;
    filled |= 1U << step;
  }
};

// The middles of a run's steps, in a lattice's coordinate along the beam's axis.
struct RunPlanes {
  double first, spacing;
  int count;

  [[nodiscard]] double at(int step) const { return first + step * spacing; }
};

// How a sampler would have the rays step, were it to lead.
struct Pace {
  const Affine* lattice_from_world;
  double cell_size;        // In the world.
  double spacing;          // Of the steps, in planes of the lattice.
  double oblique_spacing;  // The same for rays that cross the planes at a slant.
  double phase;            // The middle of step n is at (n + phase) * spacing.
};

class alignas(64) Sampler {
 public:
  virtual ~Sampler() = default;

  [[nodiscard]] virtual Pace pace() const = 0;

  // Whether it can read the planes of the leader's lattice as its own, which is far faster than sample_steps.
  virtual bool follow(const Affine& leader_from_world) = 0;

  // Copies the cells that the beam crosses. False if nothing shows in them.
  virtual bool fill_windows(const Beam& beam, const RunPlanes& planes) = 0;

  // Adds to a run from the last windows.
  virtual void sample_planes(const Beam& beam, const RunPlanes& planes, int packet, Run& run) = 0;

  // Adds to a run, wherever its steps are.
  virtual void sample_steps(int packet, Run& run) = 0;
};

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
