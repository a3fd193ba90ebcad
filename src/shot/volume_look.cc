#include "shot/volume_look.h"

#include <algorithm>

#include "shot/glow.h"
#include "shot/rounding.h"

namespace sfumato {
namespace {

// Optical depths along a typical line through a volume.
constexpr double kCloudDepth = 30;
constexpr double kSootDepth = 5;
constexpr double kFogDepth = 1;
constexpr double kDeepestVoxel = 1;  // A grid that is opaque within one voxel shows its lattice.
constexpr double kCloudAlbedo = 0.995;
constexpr double kSootAlbedo = 0.22;
constexpr double kAnisotropy = 0.2;
constexpr double kCoarseVoxels = 30'000;

constexpr double kFlameKelvin = 2500;     // At the peak of a fitted grid.
constexpr double kFlameEdgeKelvin = 900;  // Where a flame grid begins.
constexpr double kFlameRadiance = 3;      // Along a typical line through the flame.

bool leaves_density_open(const VolumeModel& volume) { return !volume.scan && !volume.scattering && !volume.absorption; }

bool glows(const VolumeModel& volume) { return volume.emission && volume.emission->color != Rgb{}; }

bool leaves_fire_open(const VolumeModel& volume) {
  if (!volume.emission || !volume.emission->blackbody) return false;
  const BlackbodyModel& body = *volume.emission->blackbody;
  return !volume.emission->grid || !body.kelvin_per_unit || !body.intensity;
}

bool may_burn(const SceneModel& scene, const VolumeModel& volume) {
  return !volume.emission && (scene.look.automatic || leaves_density_open(volume));
}

class MediumFitter {
 public:
  MediumFitter(const SceneDocument& given, const SceneModel& scene, Subject& subject, SceneDocument& fitted)
      : given_(given), scene_(scene), subject_(subject), fitted_(fitted) {}

  bool fit(std::size_t index) {
    const VolumeModel& volume = scene_.volumes[index];
    const std::string entry = fmt::format("volumes.{}.", index);
    if (volume.box) {
      const Affine world_from_box = volume.transform.world_from_object() * Affine::scaling(volume.box->size());
      if (leaves_density_open(volume)) write_medium(entry, kFogDepth / world_from_box.mean_scale(), kCloudAlbedo);
      return false;
    }
    if (!scene_.look.automatic && !leaves_density_open(volume) && !leaves_fire_open(volume)) return glows(volume);
    const VolumeHistory& history = history_of(scene_, index, subject_);
    const bool on_fire = glows(volume) || (may_burn(scene_, volume) && burns(history));
    if (history.density.selector && !volume.grid) fitted_.assign_text(entry + "grid", *history.density.selector);
    if (leaves_density_open(volume)) {
      write_medium(entry, extinction_for(history.density, on_fire ? kSootDepth : kCloudDepth),
                   on_fire ? kSootAlbedo : kCloudAlbedo);
    }
    if ((on_fire && !volume.emission) || leaves_fire_open(volume)) fit_fire(entry, volume, history);
    if (scene_.look.automatic) {
      if (!given_.has(entry + "anisotropy")) fitted_.assign(entry + "anisotropy", kAnisotropy);
      if (!given_.has(entry + "interpolation") && is_coarse(history))
        fitted_.assign_text(entry + "interpolation", "cubic");
    }
    return on_fire;
  }

 private:
  static bool is_coarse(const VolumeHistory& history) {
    const auto& frames = (history.density.frames.empty() ? history.glow : history.density).frames;
    return !frames.empty() && std::ranges::all_of(frames, [](const GridHistory::Frame& frame) {
      return static_cast<double>(frame.survey->summary().occupied_voxels) < kCoarseVoxels;
    });
  }

  double extinction_for(const GridHistory& density, double optical_depth) {
    const double column = subject_.column(density, "density", [](double value) { return value; });
    double voxel_column = 0;
    for (const GridHistory::Frame& frame : density.frames) {
      const double voxel_size = (frame.world_from_object * frame.survey->object_from_index()).mean_scale();
      voxel_column += frame.survey->summary().typical * voxel_size / static_cast<double>(density.frames.size());
    }
    return column > 0 ? std::min(optical_depth / column, kDeepestVoxel / voxel_column) : 1;
  }

  void write_medium(const std::string& entry, double extinction, double albedo) {
    fitted_.assign(entry + "scattering", rounded(extinction * albedo));
    fitted_.assign(entry + "absorption", rounded(extinction * (1 - albedo)));
  }

  // The peak of the grid is made as hot as a bright flame, so the grid's own unit does not matter.
  void fit_fire(const std::string& entry, const VolumeModel& volume, const VolumeHistory& history) {
    const EmissionModel emission = volume.emission.value_or(EmissionModel{});
    const BlackbodyModel body = emission.blackbody.value_or(BlackbodyModel{});
    if (!history.glow.selector && history.density.selector) {
      given_.refuse_key(entry + "emission",
                        "the volume has no flame or temperature grid; name the one that glows in \"grid\"");
    }
    if (!emission.grid) fitted_.assign_text(entry + "emission.grid", history.glow.selector.value_or("temperature"));

    const std::string key = entry + "emission.blackbody.";
    Glow glow{.kelvin_at_zero = body.kelvin_at_zero};
    if (history.glow_is_flame && !body.kelvin_per_unit && !given_.has(key + "kelvin_at_zero")) {
      glow.kelvin_at_zero = kFlameEdgeKelvin;
      fitted_.assign(key + "kelvin_at_zero", glow.kelvin_at_zero);
    }
    const double rise = std::max(kFlameKelvin - glow.kelvin_at_zero, kFlameKelvin / 4);
    glow.kelvin_per_unit =
        body.kelvin_per_unit.value_or(history.glow.frames.empty() ? 1 : rounded(rise / history.glow.peak()));
    if (!body.kelvin_per_unit) fitted_.assign(key + "kelvin_per_unit", glow.kelvin_per_unit);
    if (!body.intensity) {
      const double column =
          subject_.column(history.glow, fmt::format("glow {} {}", glow.kelvin_per_unit, glow.kelvin_at_zero),
                          [&](double value) { return glow.brightness(value); });
      fitted_.assign(key + "intensity", column > 0 ? rounded(kFlameRadiance / column) : 1);
    }
  }

  const SceneDocument& given_;
  const SceneModel& scene_;
  Subject& subject_;
  SceneDocument& fitted_;
};

}  // namespace

bool leaves_medium_open(const VolumeModel& volume) { return leaves_density_open(volume) || leaves_fire_open(volume); }

bool burns(const VolumeHistory& history) {
  if (history.glow.frames.empty()) return false;
  if (history.glow_is_flame || history.density.frames.empty()) return true;
  const double peak = history.glow.peak();
  return history.writer == VdbWriter::kBlender ? peak > 1.2 : peak < 200 || peak > 700;
}

const VolumeHistory& history_of(const SceneModel& scene, std::size_t index, Subject& subject) {
  const VolumeModel& volume = scene.volumes[index];
  return subject.volume(index, volume.emission || may_burn(scene, volume));
}

bool fit_medium(const SceneDocument& given, const SceneModel& scene, std::size_t index, Subject& subject,
                SceneDocument& fitted) {
  return MediumFitter(given, scene, subject, fitted).fit(index);
}

}  // namespace sfumato
