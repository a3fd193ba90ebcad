#include "shot/inputs.h"

#include <optional>

#include "core/error.h"
#include "core/files.h"
#include "demo/scenes.h"
#include "io/mesh_file.h"
#include "scene/frame_pattern.h"

namespace sfumato {

InputKind input_kind(const std::string& input) {
  if (input.starts_with("demo:")) return InputKind::kDemo;
  if (is_sequence(input)) {
    sequence_files(input);
  } else {
    read_start(input, 1);
  }
  const std::string extension = lowercase_extension(input);
  if (extension == ".json" || extension == ".jsonc") return InputKind::kScene;
  if (extension == ".vdb") return InputKind::kVolume;
  if (is_mesh_file(input)) return InputKind::kMesh;
  refuse(
      "{}: this kind of file is not supported; give a scene (.json), a volume (.vdb) or a mesh (.obj, .ply, .stl, "
      ".gltf, .glb)",
      input);
}

SceneDocument open_inputs(const std::vector<std::string>& inputs) {
  if (inputs.empty()) refuse("there is nothing to open; name a scene, a volume, a mesh, or a demo such as demo:cloud");
  std::optional<SceneDocument> whole;
  std::vector<std::pair<std::string_view, std::string>> data_files;
  for (const std::string& input : inputs) {
    const InputKind kind = input_kind(input);
    if (kind == InputKind::kVolume || kind == InputKind::kMesh) {
      data_files.emplace_back(kind == InputKind::kVolume ? "volumes" : "meshes", input);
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

}  // namespace sfumato
