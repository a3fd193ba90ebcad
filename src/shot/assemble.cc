#include "shot/assemble.h"

#include <algorithm>

#include "field/resample.h"
#include "shot/explored_look.h"
#include "shot/glow.h"
#include "shot/lights.h"
#include "shot/meshes.h"
#include "shot/sources.h"
#include "shot/stage_limits.h"

namespace sfumato {
namespace {

// Each instant is itself a mean over its part of the shutter, so few are needed: they only let the light and the
// opacity follow the motion.
int instants_for(Quality quality) {
  switch (quality) {
    case Quality::kDraft:
      return 1;
    case Quality::kPreview:
      return 2;
    case Quality::kFinal:
      return 4;
    case Quality::kReference:
      break;
  }
  return 8;
}

Material material_of(const VolumeModel& volume) {
  return {volume.scattering.value_or(Rgb{}), volume.absorption.value_or(Rgb{}), volume.anisotropy,
          volume.second_lobe.value_or(SecondLobe{})};
}

Fog fog_of(const VolumeModel& volume, const Box& box) {
  return {volume.transform.world_from_object() * Affine::translation(box.low) * Affine::scaling(box.size()),
          material_of(volume), volume.emission ? volume.emission->color.value_or(Rgb{}) : Rgb{}};
}

EmissionCurve curve_of(const EmissionModel& emission, double greatest_value) {
  const Rgb color = emission.color.value_or(Rgb::all(1));
  if (!emission.blackbody) return {greatest_value, {Rgb{}, color * greatest_value}};
  const BlackbodyModel& body = *emission.blackbody;
  return Glow{body.kelvin_per_unit.value_or(1), body.kelvin_at_zero}.curve(greatest_value,
                                                                           color * body.intensity.value_or(1));
}

// A volume with grids, ready to be placed in each instant.
class GriddedVolume {
 public:
  GriddedVolume(const SceneDocument& document, const SceneModel& scene, std::size_t index, int frame, Lease& lease)
      : volume_(scene.volumes[index]),
        lease_(lease),
        source_(document, index, volume_, frame, lease),
        density_(source_.density()) {
    if (const std::string note = source_.note_on_choice(scene.camera); !note.empty()) lease.warn(note);
    if (volume_.emission)
      glow_ = volume_.emission->grid ? source_.named(*volume_.emission->grid, "emission.grid") : density_;
    const auto has_voxels = [&](const VdbGrid* grid) { return grid != nullptr && !source_.load(*grid).field->empty(); };
    for (const VdbGrid* grid : {density_, glow_}) {
      if (!has_voxels(grid)) continue;
      check_voxel_shape(document, index, volume_.transform.world_from_object() * source_.load(*grid).object_from_index);
    }
    if (!has_voxels(density_) && !has_voxels(glow_)) {
      warn_of_nothing();
    } else if (scene.camera.shutter_frames > 0) {
      motion_ = source_.load_motion();
      shutter_seconds_ = scene.camera.shutter_frames / scene.frames_per_second;
    }
  }

  [[nodiscard]] bool moves() const { return motion_.has_value(); }

  // `part` is of the shutter, which runs from -0.5 to 0.5.
  void place(Stage& stage, Interval part) const {
    const Affine world_from_object = volume_.transform.world_from_object();
    if (const Material material = material_of(volume_); density_ != nullptr && greatest(material.extinction()) > 0) {
      const Grid grid = during(*density_, part);
      if (!grid.field->empty())
        stage.media.push_back({grid.field, world_from_object * grid.object_from_index, material});
    }
    if (volume_.emission && volume_.emission->color != Rgb{} && glow_ != nullptr) {
      const Grid grid = during(*glow_, part);
      if (grid.field->empty()) return;
      stage.emitters.push_back({grid.field, world_from_object * grid.object_from_index,
                                curve_of(*volume_.emission, grid.field->summary().greatest)});
    }
  }

 private:
  void warn_of_nothing() const {
    if (source_.grids().empty()) {
      lease_.warn(source_.name() + ": the file has no grids, so nothing is drawn of it");
    } else if (density_ != nullptr || glow_ != nullptr) {
      lease_.warn(source_.name() + ": the volume is empty, so nothing is drawn of it");
    } else if (!volume_.grid) {
      lease_.warn(source_.name() + ": there is no density grid and no emission, so nothing is drawn of it");
    }
  }

  [[nodiscard]] Grid during(const VdbGrid& entry, Interval part) const {
    Grid grid = source_.load(entry);
    std::string key = source_.key_of(entry);
    if (motion_) {
      const Motion& motion = *motion_;
      const double span = shutter_seconds_ * motion.time_per_second * volume_.velocity.scale;
      const Interval time{std::min(part.near * span, part.far * span), std::max(part.near * span, part.far * span)};
      key += fmt::format("|{}|{}|{}", motion.key, time.near, time.far);
      grid = *lease_.get<Grid>(key, [&](const Warn&) { return advected(grid, *motion.velocity, time); });
    }
    if (volume_.interpolation == Interpolation::kCubic) {
      grid = *lease_.get<Grid>(key + "|cubic", [&](const Warn&) { return cubic_refined(grid); });
    }
    return grid;
  }

  using Motion = VolumeSource::Motion;

  const VolumeModel& volume_;
  Lease& lease_;
  VolumeSource source_;
  const VdbGrid* density_;
  const VdbGrid* glow_ = nullptr;
  std::optional<Motion> motion_;
  double shutter_seconds_ = 0;
};

}  // namespace

std::vector<Stage> assemble(const SceneDocument& document, const SceneModel& scene, int frame, Quality quality,
                            Lease& lease) {
  Stage still{.image = scene.image,
              .camera = load_camera(document, scene, frame, lease),
              .ambient = scene.ambient,
              .shadows = scene.shadows,
              .march = scene.march};
  check_camera(document, still.camera, still.image);
  place_lights(document, scene, frame, lease, still);
  for (std::size_t i = 0; i < scene.meshes.size(); ++i) place_mesh(document, scene, i, frame, lease, still);
  std::vector<GriddedVolume> volumes;
  for (std::size_t i = 0; i < scene.volumes.size(); ++i) {
    if (const std::optional<Box>& box = scene.volumes[i].box) {
      still.fogs.push_back(fog_of(scene.volumes[i], *box));
    } else if (scene.volumes[i].scan) {
      place_scan(document, i, scene.volumes[i], frame, lease, still);
    } else {
      volumes.emplace_back(document, scene, i, frame, lease);
    }
  }

  const int count = std::ranges::any_of(volumes, &GriddedVolume::moves) ? instants_for(quality) : 1;
  std::vector<Stage> instants(count - 1, still);
  instants.push_back(std::move(still));
  for (int i = 0; i < count; ++i) {
    const Interval part{static_cast<double>(i) / count - 0.5, (i + 1.0) / count - 0.5};
    for (const GriddedVolume& volume : volumes) volume.place(instants[i], part);
  }
  return instants;
}

}  // namespace sfumato
