#pragma once

#include <array>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "scene/options.h"
#include "stage/stage.h"

// What a scene file says of one frame, with its keyframes evaluated. Files are named as the scene names them, and what
// is to be fitted to the data is absent. The meaning of each member is in its declaration, in model.cc.

namespace sfumato {

inline constexpr int kLargestFrame = 10'000'000;
inline constexpr std::string_view kProceduralPrefix = "procedural:";

// The suns of the default rig. A sun with one of these names may leave its direction and irradiance to be fitted.
inline constexpr std::array<std::string_view, 3> kRigNames{"key", "fill", "rim"};

struct TransformModel {
  Vec3 scale = Vec3::all(1);
  Vec3 rotate_degrees;
  Vec3 translate;

  [[nodiscard]] Affine world_from_object() const;
};

struct CameraModel {
  std::optional<std::string> file;
  std::string name;
  std::optional<Vec3> position, look_at;
  Vec3 up{0, 1, 0};
  std::optional<double> fov_degrees, ortho_height;
  std::optional<int> turntable_frames;
  double shutter_frames = 0;
};

struct LightModel {
  LightType type = LightType::kSun;
  std::string name;
  std::optional<Vec3> direction;
  std::optional<Rgb> irradiance;
  Vec3 position;
  Rgb intensity;
  Vec3 look_at;
  Vec3 up{0, 1, 0};
  double angle_degrees = 45;
  double softness = 0;
  std::optional<std::string> texture;
};

struct BlackbodyModel {
  std::optional<double> kelvin_per_unit;
  double kelvin_at_zero = 0;
  std::optional<double> intensity;
};

struct EmissionModel {
  std::optional<std::string> grid;
  std::optional<Rgb> color;
  std::optional<BlackbodyModel> blackbody;
};

struct VelocityModel {
  std::optional<std::string> grid;
  double scale = 1;
};

struct ProceduralVolumeModel {
  std::string shape;
  std::optional<double> voxels;
};

enum class Interpolation { kLinear, kCubic };

struct VolumeModel {
  std::optional<std::string> file;  // Exactly one of these three is given.
  std::optional<Box> box;
  std::optional<ProceduralVolumeModel> procedural;
  std::optional<std::string> grid;
  std::optional<Rgb> scattering, absorption;
  double anisotropy = 0;
  std::optional<EmissionModel> emission;
  Interpolation interpolation = Interpolation::kLinear;
  VelocityModel velocity;
  TransformModel transform;
};

struct ProceduralMeshModel {
  std::string shape;
};

enum class MeshStyle { kLit, kFlat };

struct MeshModel {
  std::optional<std::string> file;  // Exactly one of these two is given.
  std::optional<ProceduralMeshModel> procedural;
  std::optional<Rgb> color;
  MeshStyle style = MeshStyle::kLit;
  bool holdout = false;
  TransformModel transform;
};

enum class UpAxis { kX, kY, kZ, kMinusX, kMinusY, kMinusZ };

struct LookModel {
  bool automatic = false;
  std::optional<UpAxis> up;
};

struct SceneModel {
  ImageSettings image;
  CameraModel camera;
  Rgb ambient;
  std::vector<LightModel> lights;
  bool gives_lights = false;
  std::vector<VolumeModel> volumes;
  std::vector<MeshModel> meshes;
  ShadowSettings shadows;
  MarchSettings march;
  double frames_per_second = 24;
  LookModel look;
};

void declare(Options& options, SceneModel& scene);

// Whether `up` cannot orient something that looks along `forward`.
bool lies_along(Vec3 up, Vec3 forward);

}  // namespace sfumato
