#include "shot/mood.h"

#include <algorithm>

#include "io/transfer/transfer_file.h"

namespace sfumato {
namespace {

constexpr Rig kRig{
    {{{-0.8, 0.58, 0.1}, {1, 0.84, 0.65}}, {{0.7, 0.3, 0.65}, {0.45, 0.66, 1}}, {{0.6, 0.35, -0.72}, {0.7, 0.84, 1}}}};
// Nearly white, since a scan's colours mean something, and from the front, so that shadows hide little.
constexpr Rig kScanRig{
    {{{-0.62, 0.64, 0.45}, {1, 0.96, 0.9}}, {{0.85, 0.05, 0.5}, {0.75, 0.85, 1}}, {{0.6, 0.35, -0.72}, {0.8, 0.9, 1}}}};

constexpr Rig kDayRig{{{{-0.78, 0.56, 0.28}, {1, 0.93, 0.82}}, kRig[1], {{0.6, 0.35, -0.72}, {1, 0.95, 0.88}}}};

constexpr Rgb kDusk{0.014, 0.024, 0.05};
constexpr const char* kDaySky =
    R"({"type": "environment", "name": "sky", "daylight": {"haze": 0.5, "sun": 0, "ground": [0.07, 0.16, 0.34]}, "scale": 1.3})";

// Light that scatters once leaves a thick cloud about a tenth as bright as a white surface, so media need a far
// stronger rig than meshes do.
constexpr Mood kCloudMood{{30, 2.2, 6}, {0.025, 0.038, 0.07}, kDusk, &kRig};
// With multiple scattering a cloud is as bright as a white surface, and the sky does the work of the fill.
constexpr Mood kDayMood{{4, 0, 0.7}, {}, kDusk, &kDayRig, "standard", kDaySky};
constexpr Mood kFireMood{{7, 0.6, 5}, {0.012, 0.016, 0.03}, {0.006, 0.007, 0.011}, &kRig};
constexpr Mood kMixedMood{{12, 1.3, 4}, {0.04, 0.055, 0.09}, kDusk, &kRig};
constexpr Mood kSolidMood{{4, 1.4, 2}, {0.3, 0.31, 0.34}, kDusk, &kRig};
constexpr Mood kScanMood{{3.2, 0.55, 1.5}, Rgb::all(kScanAmbient), {0.012, 0.015, 0.022}, &kScanRig, "standard"};
constexpr Mood kGreyMood{kScanMood.irradiance, kScanMood.ambient, {}, &kScanRig, "standard"};

}  // namespace

bool has_only_scans(const SceneModel& scene) {
  return !scene.volumes.empty() &&
         std::ranges::all_of(scene.volumes, [](const VolumeModel& volume) { return volume.scan.has_value(); });
}

const Mood& mood_for(const SceneModel& scene, bool has_fire) {
  if (scene.volumes.empty()) return kSolidMood;
  if (has_only_scans(scene)) {
    // Against black, slices that cross would lose their air, and so their shape.
    const auto is_grey = [](const VolumeModel& volume) {
      return volume.scan && volume.scan->is_grey() && (volume.scan->projects() || volume.scan->slices.size() == 1);
    };
    return std::ranges::all_of(scene.volumes, is_grey) ? kGreyMood : kScanMood;
  }
  if (has_fire) return kFireMood;
  if (scene.multiple_scattering) return kDayMood;
  return scene.meshes.empty() ? kCloudMood : kMixedMood;
}

}  // namespace sfumato
