#include "shot/look.h"

#include <algorithm>

#include "core/files.h"
#include "io/transfer/transfer_file.h"
#include "shot/framing.h"
#include "shot/glow.h"
#include "shot/lights.h"
#include "shot/mesh_look.h"
#include "shot/patient_view.h"
#include "shot/rounding.h"
#include "shot/scan_look.h"
#include "shot/sources.h"

namespace sfumato {
namespace {

struct RigLight {
  Vec3 from;  // Toward the light, as the camera has it: right, up, and back toward the camera.
  Rgb color;
};

using Rig = std::array<RigLight, kRigNames.size()>;

constexpr Rig kRig{
    {{{-0.8, 0.58, 0.1}, {1, 0.84, 0.65}}, {{0.7, 0.3, 0.65}, {0.45, 0.66, 1}}, {{0.6, 0.35, -0.72}, {0.7, 0.84, 1}}}};
// Nearly white, since a scan's colours mean something, and from the front, so that shadows hide little.
constexpr Rig kScanRig{
    {{{-0.62, 0.64, 0.45}, {1, 0.96, 0.9}}, {{0.85, 0.05, 0.5}, {0.75, 0.85, 1}}, {{0.6, 0.35, -0.72}, {0.8, 0.9, 1}}}};

// Light that scatters once leaves a thick cloud about a tenth as bright as a white surface, so media need a far
// stronger rig than meshes do.
struct Mood {
  std::array<double, kRigNames.size()> irradiance;
  Rgb ambient;
  Rgb backdrop;
  const Rig* rig = &kRig;
  const char* view = "filmic";
};

constexpr Rgb kDusk{0.014, 0.024, 0.05};
constexpr Mood kCloudMood{{30, 2.2, 6}, {0.025, 0.038, 0.07}, kDusk};
// With multiple scattering a cloud is as bright as a white surface, and the sky does the work of the fill.
constexpr Rig kDayRig{{{{-0.78, 0.56, 0.28}, {1, 0.93, 0.82}}, kRig[1], {{0.6, 0.35, -0.72}, {1, 0.95, 0.88}}}};
constexpr Mood kDayMood{{4, 0, 0.7}, {}, kDusk, &kDayRig, "standard"};
constexpr const char* kDaySky =
    R"({"type": "environment", "name": "sky", "daylight": {"haze": 0.5, "sun": 0, "ground": [0.07, 0.16, 0.34]}, "scale": 1.3})";
constexpr Mood kFireMood{{7, 0.6, 5}, {0.012, 0.016, 0.03}, {0.006, 0.007, 0.011}};
constexpr Mood kMixedMood{{12, 1.3, 4}, {0.04, 0.055, 0.09}, kDusk};
constexpr Mood kSolidMood{{4, 1.4, 2}, {0.3, 0.31, 0.34}, kDusk};
constexpr Mood kScanMood{{3.2, 0.55, 1.5}, Rgb::all(kScanAmbient), {0.012, 0.015, 0.022}, &kScanRig, "standard"};
constexpr Mood kGreyMood{kScanMood.irradiance, kScanMood.ambient, {}, &kScanRig, "standard"};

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

bool leaves_camera_open(const CameraModel& camera) { return !camera.file && (!camera.position || !camera.look_at); }

bool is_open(const LightModel& light) {
  return light.type == LightType::kSun && (!light.direction || !light.irradiance);
}

bool is_environment(const LightModel& light) { return light.type == LightType::kEnvironment; }

// Smoke simulations carry a temperature too. Where its unit is known, it tells whether anything burns.
bool burns(const VolumeHistory& history) {
  if (history.glow.frames.empty()) return false;
  if (history.glow_is_flame || history.density.frames.empty()) return true;
  const double peak = history.glow.peak();
  return history.writer == VdbWriter::kBlender ? peak > 1.2 : peak < 200 || peak > 700;
}

class Fitter {
 public:
  Fitter(const SceneDocument& given, Subject& subject, Lease& lease)
      : given_(given), fitted_(given), subject_(subject), lease_(lease), scene_(given.at(subject.first_frame())) {}

  SceneDocument fit() && {
    for (std::size_t i = 0; i < scene_.volumes.size(); ++i) fit_volume(i);
    fit_camera();
    if (scene_.look.automatic && !scene_.volumes.empty() && !only_scans() && !given_.has("multiple_scattering")) {
      fitted_.set("multiple_scattering", "true");
      scene_.multiple_scattering = true;
    }
    fit_lights();
    if (scene_.look.automatic) {
      fit_mesh_looks(given_, subject_.first_frame(), lease_, fitted_);
      if (!given_.has("ambient")) fitted_.assign("ambient", mood().ambient);
      if (!given_.has("image.background")) fit_background();
      if (!given_.has("image.view")) fitted_.assign_text("image.view", mood().view);
    }
    if (given_.has("look")) fitted_.set("look", "null");
    return std::move(fitted_);
  }

 private:
  [[nodiscard]] bool may_burn(const VolumeModel& volume) const {
    return !volume.emission && (scene_.look.automatic || leaves_density_open(volume));
  }

  const VolumeHistory& history_of(std::size_t index) {
    const VolumeModel& volume = scene_.volumes[index];
    return subject_.volume(index, volume.emission || may_burn(volume));
  }

  void fit_volume(std::size_t index) {
    const VolumeModel& volume = scene_.volumes[index];
    const std::string entry = fmt::format("volumes.{}.", index);
    if (volume.scan) return fit_scan(index, volume, subject_, fitted_);
    if (volume.box) {
      const Affine world_from_box = volume.transform.world_from_object() * Affine::scaling(volume.box->size());
      if (leaves_density_open(volume)) write_medium(entry, kFogDepth / world_from_box.mean_scale(), kCloudAlbedo);
      return;
    }
    if (!scene_.look.automatic && !leaves_density_open(volume) && !leaves_fire_open(volume)) {
      has_fire_ = has_fire_ || glows(volume);
      return;
    }
    const VolumeHistory& history = history_of(index);
    const bool on_fire = glows(volume) || (may_burn(volume) && burns(history));
    has_fire_ = has_fire_ || on_fire;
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
  }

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

  Vec3 data_up() {
    if (scene_.look.up) {
      const int axis = static_cast<int>(*scene_.look.up);
      return Affine().rows[axis % 3] * (axis < 3 ? 1 : -1);
    }
    // Whoever rotates the data has set it upright in the scene's own space.
    for (std::size_t i = 0; i < scene_.volumes.size(); ++i) {
      if (scene_.volumes[i].scan) return {0, 0, 1};
      if (!scene_.volumes[i].box)
        return scene_.volumes[i].transform.rotate_degrees == Vec3{} ? history_of(i).up : Vec3{0, 1, 0};
    }
    const auto is_stl = [](const MeshModel& mesh) {
      return mesh.file && lowercase_extension(*mesh.file) == ".stl" && mesh.transform.rotate_degrees == Vec3{};
    };
    return !scene_.meshes.empty() && std::ranges::all_of(scene_.meshes, is_stl) ? Vec3{0, 0, 1} : Vec3{0, 1, 0};
  }

  std::vector<Vec3> outline() {
    std::vector<Vec3> points;
    for (std::size_t i = 0; i < scene_.volumes.size(); ++i) {
      if (scene_.volumes[i].scan) subject_.add_scan_outline(fitted_, i, points);
      if (scene_.volumes[i].box || scene_.volumes[i].scan) continue;
      const VolumeHistory& history = history_of(i);
      history.density.add_outline(points);
      if (scene_.volumes[i].emission || burns(history)) history.glow.add_outline(points);
    }
    subject_.add_mesh_outlines(points);
    if (points.empty()) subject_.add_box_outlines(points);  // Fog round other things is their air, not a subject.
    return points;
  }

  void fit_camera() {
    CameraModel& camera = scene_.camera;
    if (camera.file) return;
    const bool fits_up = !given_.has("camera.up") && (!camera.position || scene_.look.automatic || scene_.look.up);
    const std::optional<PatientStance> stance = patient_stance(fitted_.at(subject_.first_frame()));
    const bool is_square_on = stance && stance->facing.exactly && !camera.position;
    if (fits_up) camera.up = data_up();
    if (is_square_on && ((fits_up && !scene_.look.up) || lies_along(camera.up, stance->facing.forward))) {
      fitted_.assign("camera.up", camera.up = rounded_to(stance->up, 1e-4));
    }
    if (camera.view) fitted_.set("camera.view", "null");
    if (leaves_camera_open(camera)) {
      const Camera framed = framing(camera, camera.up, static_cast<double>(scene_.image.width) / scene_.image.height,
                                    outline(), stance ? std::optional(stance->facing) : std::nullopt);
      const double precision =
          1e-4 * length(framed.look_at - framed.position) * std::min(1.0, radians(framed.fov_degrees));
      if (!camera.position)
        fitted_.assign("camera.position", camera.position.emplace(rounded_to(framed.position, precision)));
      if (!camera.look_at)
        fitted_.assign("camera.look_at", camera.look_at.emplace(rounded_to(framed.look_at, precision)));
      if (!camera.ortho_height && framed.ortho_height)
        fitted_.assign("camera.ortho_height", rounded(*framed.ortho_height));
      if (!camera.fov_degrees && !framed.ortho_height) fitted_.assign("camera.fov", framed.fov_degrees);
    }
    if (fits_up && camera.position && camera.look_at && !lies_along(camera.up, *camera.look_at - *camera.position)) {
      fitted_.assign("camera.up", camera.up);
    }
  }

  [[nodiscard]] bool only_scans() const {
    return !scene_.volumes.empty() &&
           std::ranges::all_of(scene_.volumes, [](const VolumeModel& volume) { return volume.scan.has_value(); });
  }

  [[nodiscard]] const Mood& mood() const {
    if (scene_.volumes.empty()) return kSolidMood;
    if (only_scans()) {
      // Against black, slices that cross would lose their air, and so their shape.
      const auto is_grey = [](const VolumeModel& volume) {
        return volume.scan && volume.scan->is_grey() && (volume.scan->projects() || volume.scan->slices.size() == 1);
      };
      return std::ranges::all_of(scene_.volumes, is_grey) ? kGreyMood : kScanMood;
    }
    if (has_fire_) return kFireMood;
    if (scene_.multiple_scattering) return kDayMood;
    return scene_.meshes.empty() ? kCloudMood : kMixedMood;
  }

  void fit_lights() {
    fitted_.name_default_lights();
    // Each light costs a scan a shadow pass, and ambient light does the rim's work.
    if (only_scans() && !scene_.gives_lights) fitted_.set("lights.2", "null");
    const std::vector<LightModel> lights =
        scene_.gives_lights ? scene_.lights : fitted_.at(subject_.first_frame()).lights;
    if (std::ranges::none_of(lights, is_open)) return;
    const Camera camera = load_camera(given_, scene_, subject_.first_frame(), lease_);
    const Basis view = Basis::looking(camera.look_at - camera.position, camera.up);
    for (std::size_t i = 0; i < lights.size(); ++i) {
      if (!is_open(lights[i])) continue;
      const auto role = static_cast<std::size_t>(std::ranges::find(kRigNames, lights[i].name) - kRigNames.begin());
      const RigLight& light = mood().rig->at(role);
      const Vec3 travel = view.forward * light.from.z - view.right * light.from.x - view.up * light.from.y;
      if (!lights[i].direction)
        fitted_.assign(fmt::format("lights.{}.direction", i), rounded_to(normalize(travel), 0.002));
      if (!lights[i].irradiance)
        fitted_.assign(fmt::format("lights.{}.irradiance", i),
                       rounded_to(light.color * mood().irradiance.at(role), 0.02));
    }
    if (&mood() == &kDayMood && std::ranges::none_of(lights, is_environment)) add_sky(lights.size(), camera.up);
  }

  // The sky that goes with the first light as its sun.
  void add_sky(std::size_t index, Vec3 up) {
    const Vec3 travel = fitted_.at(subject_.first_frame()).lights[0].direction.value_or(-up);
    const Vec3 to_sun = world_from_map(up, 0).inverse().vector(-normalize(travel));
    const std::string entry = fmt::format("lights.{}", index);
    fitted_.set(entry, kDaySky);
    fitted_.assign(entry + ".up", up);
    fitted_.assign(entry + ".rotation", std::round(std::atan2(-to_sun.x, -to_sun.z) / radians(1)));
    fitted_.assign(entry + ".daylight.sun_height", std::round(std::asin(std::clamp(to_sun.y, 0.1, 1.0)) / radians(1)));
  }

  void fit_background() {
    if (std::ranges::any_of(fitted_.at(subject_.first_frame()).lights, is_environment)) {
      fitted_.assign_text("image.background", "environment");
    } else {
      fitted_.assign("image.background", mood().backdrop);
    }
  }

  const SceneDocument& given_;
  SceneDocument fitted_;
  Subject& subject_;
  Lease& lease_;
  SceneModel scene_;  // At the shot's first frame.
  bool has_fire_ = false;
};

}  // namespace

bool leaves_look_open(const SceneModel& scene) {
  return scene.look.automatic || scene.look.up || leaves_camera_open(scene.camera) || !scene.gives_lights ||
         std::ranges::any_of(scene.lights, is_open) || std::ranges::any_of(scene.volumes, leaves_density_open) ||
         std::ranges::any_of(scene.volumes, leaves_fire_open) ||
         std::ranges::any_of(scene.volumes,
                             [](const VolumeModel& volume) { return volume.scan && leaves_scan_open(*volume.scan); });
}

SceneDocument with_fitted_look(const SceneDocument& document, Subject& subject, Lease& lease) {
  return Fitter(document, subject, lease).fit();
}

}  // namespace sfumato
