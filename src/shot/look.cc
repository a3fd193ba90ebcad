#include "shot/look.h"

#include <algorithm>

#include "core/files.h"
#include "shot/framing.h"
#include "shot/lights.h"
#include "shot/mesh_look.h"
#include "shot/mood.h"
#include "shot/patient_view.h"
#include "shot/rounding.h"
#include "shot/scan_look.h"
#include "shot/sources.h"
#include "shot/volume_look.h"

namespace sfumato {
namespace {

bool leaves_camera_open(const CameraModel& camera) { return !camera.file && (!camera.position || !camera.look_at); }

bool is_open(const LightModel& light) {
  return light.type == LightType::kSun && (!light.direction || !light.irradiance);
}

bool is_environment(const LightModel& light) { return light.type == LightType::kEnvironment; }

class Fitter {
 public:
  Fitter(const SceneDocument& given, Subject& subject, Lease& lease)
      : given_(given), fitted_(given), subject_(subject), lease_(lease), scene_(given.at(subject.first_frame())) {}

  SceneDocument fit() && {
    for (std::size_t i = 0; i < scene_.volumes.size(); ++i) fit_volume(i);
    fit_camera();
    if (scene_.look.automatic && !scene_.volumes.empty() && !has_only_scans(scene_) &&
        !given_.has("multiple_scattering")) {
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
  void fit_volume(std::size_t index) {
    if (scene_.volumes[index].scan) return fit_scan(index, scene_.volumes[index], subject_, fitted_);
    has_fire_ |= fit_medium(given_, scene_, index, subject_, fitted_);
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
        return scene_.volumes[i].transform.rotate_degrees == Vec3{} ? history_of(scene_, i, subject_).up
                                                                    : Vec3{0, 1, 0};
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
      const VolumeHistory& history = history_of(scene_, i, subject_);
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

  [[nodiscard]] const Mood& mood() const { return mood_for(scene_, has_fire_); }

  void fit_lights() {
    fitted_.name_default_lights();
    // Each light costs a scan a shadow pass, and ambient light does the rim's work.
    if (has_only_scans(scene_) && !scene_.gives_lights) fitted_.set("lights.2", "null");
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
    if (mood().sky != nullptr && std::ranges::none_of(lights, is_environment)) add_sky(lights.size(), camera.up);
  }

  // The sky that goes with the first light as its sun.
  void add_sky(std::size_t index, Vec3 up) {
    const Vec3 travel = fitted_.at(subject_.first_frame()).lights[0].direction.value_or(-up);
    const Vec3 to_sun = world_from_map(up, 0).inverse().vector(-normalize(travel));
    const std::string entry = fmt::format("lights.{}", index);
    fitted_.set(entry, mood().sky);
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
         std::ranges::any_of(scene.lights, is_open) || std::ranges::any_of(scene.volumes, leaves_medium_open) ||
         std::ranges::any_of(scene.volumes,
                             [](const VolumeModel& volume) { return volume.scan && leaves_scan_open(*volume.scan); });
}

SceneDocument with_fitted_look(const SceneDocument& document, Subject& subject, Lease& lease) {
  return Fitter(document, subject, lease).fit();
}

}  // namespace sfumato
