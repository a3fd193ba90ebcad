#include "shot/description.h"

#include "core/error.h"
#include "core/wording.h"
#include "scene/frame_pattern.h"
#include "shot/inputs.h"
#include "shot/meshes.h"
#include "shot/report.h"

namespace sfumato {
namespace {

namespace fs = std::filesystem;

// With the ids that deep pictures give them, up to the first mesh that cannot be read.
void add_parts(Report& report, const SceneDocument& document, const SceneModel& scene, int frame) {
  AssetStore store;
  Lease lease(store);
  Table rows{{"id", "mesh", "part"}};
  Json parts = Json::array();
  for (std::size_t i = 0; i < scene.meshes.size(); ++i) {
    std::shared_ptr<const Mesh> mesh;
    try {
      mesh = load_mesh(document, i, scene.meshes[i], frame, lease);
    } catch (const InputError&) {
      break;
    }
    for (const MeshPart& part : mesh->parts) {
      const std::size_t id = parts.size() + 1;
      parts.push_back({{"id", id}, {"mesh", i}, {"name", part.name}});
      rows.push_back({std::to_string(id), std::to_string(i), printable(part.name)});
    }
  }
  report.add("parts", parts, "");
  if (!parts.empty()) report.add(rows);
}

void add_scene(Report& report, const SceneDocument& document) {
  const std::vector<int> frames = shot_frames(document);
  const int frame = frames.empty() ? 1 : frames.front();
  const SceneModel scene = document.at(frame);
  const ImageSettings& image = scene.image;
  report.add("image", {{"width", image.width}, {"height", image.height}},
             fmt::format("{}x{}", image.width, image.height));
  report.add("frames", frames, frames.empty() ? "a still" : frame_runs(frames));
  const std::size_t lights = scene.gives_lights ? scene.lights.size() : kRigNames.size();
  report.add("lights", lights, scene.gives_lights ? with_commas(lights) : "the default rig");
  report.add("volumes", scene.volumes.size(), with_commas(scene.volumes.size()));
  report.add("meshes", scene.meshes.size(), with_commas(scene.meshes.size()));
  Table rows{{"file", ""}};
  Json files = Json::array();
  for (const fs::path& file : document.named_files()) {
    std::error_code ignored;
    const bool found = is_sequence(file) || fs::exists(file, ignored);
    files.push_back({{"path", file.string()}, {"found", found}});
    rows.push_back({file.string(), found ? "" : "missing"});
  }
  report.add("files", files, "");
  if (!files.empty()) report.add(rows);
  add_parts(report, document, scene, frame);
}

// Returns the frame to describe: the last, since a simulation's first frames are often empty.
fs::path add_sequence(Report& report, const fs::path& pattern) {
  const std::map<int, fs::path> files = sequence_files(pattern);
  std::vector<int> frames;
  frames.reserve(files.size());
  for (const auto& [frame, path] : files) frames.push_back(frame);
  report.add("frames", frames, frame_runs(frames));
  report.add("frame", frames.back(), fmt::format("{} is described here", frames.back()));
  return files.rbegin()->second;
}

}  // namespace

Description describe(const std::string& input) {
  const InputKind kind = input_kind(input);
  Report report{{{"input", input}}, input + '\n'};
  if (kind == InputKind::kDemo || kind == InputKind::kScene) {
    report.add("kind", "scene", "scene");
    add_scene(report, open_inputs({input}));
  } else {
    const char* name = kind == InputKind::kVolume ? "volume" : kind == InputKind::kScan ? "scan" : "mesh";
    report.add("kind", name, name);
    const fs::path path = is_sequence(input) ? add_sequence(report, input) : fs::path(input);
    (kind == InputKind::kVolume ? add_volume : kind == InputKind::kScan ? add_scan : add_mesh)(report, path);
  }
  return {report.text, pretty_json(report.json) + '\n'};
}

}  // namespace sfumato
