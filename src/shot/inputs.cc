#include "shot/inputs.h"

#include <algorithm>
#include <numeric>
#include <optional>

#include "core/error.h"
#include "core/files.h"
#include "demo/scenes.h"
#include "io/mesh/gltf_camera.h"
#include "io/mesh/mesh_file.h"
#include "io/scan/scan_file.h"
#include "scene/frame_pattern.h"
#include "shot/scans.h"
#include "shot/sources.h"

namespace sfumato {

InputKind input_kind(const std::string& input) {
  if (input.starts_with("demo:")) return InputKind::kDemo;
  std::error_code ignored;
  if (std::filesystem::is_directory(input, ignored)) return InputKind::kScan;
  const std::filesystem::path file =
      is_sequence(input) ? sequence_files(input).begin()->second : std::filesystem::path(input);
  if (!is_sequence(input)) read_start(file, 1);
  const std::string extension = lowercase_extension(input);
  if (extension == ".json" || extension == ".jsonc") return InputKind::kScene;
  if (extension == ".vdb") return InputKind::kVolume;
  if (is_mesh_file(input)) return InputKind::kMesh;
  if (is_scan_file(file)) return InputKind::kScan;
  refuse(
      "{}: this kind of file is not supported; give a scene (.json), a volume (.vdb), a scan (DICOM, .nii, .nrrd, "
      ".mha, "
      ".tif, .mrc, .vtk, .vti, .npy, .raw) or a mesh (.obj, .ply, .stl, .gltf, .glb)",
      input);
}

SceneDocument open_inputs(const std::vector<std::string>& inputs) {
  if (inputs.empty())
    refuse("there is nothing to open; name a scene, a volume, a scan, a mesh, or a demo such as demo:cloud");
  std::optional<SceneDocument> whole;
  std::vector<std::pair<std::string_view, std::string>> data_files;
  for (const std::string& input : inputs) {
    const InputKind kind = input_kind(input);
    if (kind != InputKind::kDemo && kind != InputKind::kScene) {
      data_files.emplace_back(kind == InputKind::kMesh ? "meshes" : "volumes", input);
      continue;
    }
    SceneDocument scene =
        kind == InputKind::kDemo ? SceneDocument(demo_scene(input), input, "") : SceneDocument::from_file(input);
    if (whole) {
      whole->merge(scene);
    } else {
      whole = std::move(scene);
    }
  }
  if (!whole) whole.emplace(R"({"look": {"automatic": true}})", inputs.front(), "");
  for (const auto& [list, file] : data_files) whole->add_file(list, file);
  return std::move(*whole);
}

std::vector<int> shot_frames(const SceneDocument& document) {
  constexpr double kFarthestFrame = 1e6;
  std::vector<int> frames = document.frames();
  if (frames.empty()) frames = scan_frames(document);
  if (!document.has("camera.file") || std::ranges::any_of(document.named_files(), is_sequence)) return frames;
  const SceneModel scene = document.at(1);
  const std::filesystem::path path = document.resolve(scene.camera.file.value_or(""));
  std::error_code ignored;
  if (!std::filesystem::exists(path, ignored)) return frames;  // It is refused when a frame is loaded.
  const Interval seconds =
      blaming(document, "camera.file", [&] { return read_camera_seconds(path, scene.camera.name); });
  double first = std::round(seconds.near * scene.frames_per_second);
  double last = std::round(seconds.far * scene.frames_per_second);
  if (first >= last) return frames;
  if (std::max(-first, last) > kFarthestFrame) {
    document.refuse_key("camera.file",
                        fmt::format("its keys reach past frame {:.0f}; shorten the animation", kFarthestFrame));
  }
  if (!frames.empty()) {
    first = std::min<double>(first, frames.front());
    last = std::max<double>(last, frames.back());
  }
  frames.resize(static_cast<std::size_t>(last - first) + 1);
  std::iota(frames.begin(), frames.end(), static_cast<int>(first));
  return frames;
}

}  // namespace sfumato
