#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "scene/light_model.h"
#include "scene/mesh_model.h"
#include "scene/volume_model.h"
#include "stage/stage.h"

// What a scene file says of one frame, with its keyframes evaluated. Files are named as the scene names them, and what
// is to be fitted to the data is absent. The meaning of each member is in its declaration, in a *model.cc.

namespace sfumato {

inline constexpr int kLargestFrame = 10'000'000;
inline constexpr std::string_view kProceduralPrefix = "procedural:";

enum class PatientView { kAnterior, kPosterior, kLeft, kRight, kSuperior, kInferior };

struct CameraModel {
  std::optional<std::string> file;
  std::string name;
  std::optional<Vec3> position, look_at;
  std::optional<PatientView> view;
  Vec3 up{0, 1, 0};
  std::optional<double> fov_degrees, ortho_height;
  std::optional<int> turntable_frames;
  double shutter_frames = 0;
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
  bool multiple_scattering = false;
  double frames_per_second = 24;
  LookModel look;
};

void declare(Options& options, SceneModel& scene);

}  // namespace sfumato
