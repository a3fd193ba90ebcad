#include "shot/description.h"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "io/mesh_file.h"
#include "io/vdb_file.h"
#include "scene/frame_pattern.h"
#include "scene/wording.h"
#include "shot/grid_choice.h"
#include "shot/inputs.h"

namespace sfumato {
namespace {

namespace fs = std::filesystem;
using Table = std::vector<std::vector<std::string>>;

// The same facts twice: for programs and for people.
struct Report {
  Json json;
  std::string text;

  void add(const char* key, Json value, const std::string& words) {
    json[key] = std::move(value);
    if (!words.empty()) text += fmt::format("  {:<12}{}\n", key, words);
  }

  void add(const Table& rows) {
    std::vector<std::size_t> widths(rows.front().size());
    for (const auto& row : rows) {
      for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], row[i].size());
    }
    text += '\n';
    for (const auto& row : rows) {
      for (std::size_t i = 0; i < row.size(); ++i) text += fmt::format("  {:<{}}", row[i], widths[i]);
      text.erase(text.find_last_not_of(' ') + 1);
      text += '\n';
    }
  }
};

std::string with_commas(std::uint64_t count) {
  return count < 1000 ? std::to_string(count) : fmt::format("{},{:03}", with_commas(count / 1000), count % 1000);
}

Json json_of(Vec3 v) { return {v.x, v.y, v.z}; }
Json json_of(const Box& box) {
  return box.empty() ? Json() : Json{{"min", json_of(box.low)}, {"max", json_of(box.high)}};
}
Json json_of(std::optional<double> x) { return x ? Json(*x) : Json(); }

std::string words_of(Vec3 v) { return fmt::format("[{:.5g}, {:.5g}, {:.5g}]", v.x, v.y, v.z); }
std::string words_of(const Box& box) { return box.empty() ? "" : words_of(box.low) + " to " + words_of(box.high); }

void add_volume(Report& report, const fs::path& path) {
  const VdbFile file(path);
  constexpr std::array kWriters{"", "Houdini", "Blender", "EmberGen"};
  if (file.writer() != VdbWriter::kUnknown) {
    const char* writer = kWriters.at(static_cast<std::size_t>(file.writer()));
    report.add("writer", writer, fmt::format("{} ({} is up)", writer, "XYZ"[main_axis(file.up())]));
  }
  const VdbGrid* density = likeliest_density(file.grids());
  Table rows{{"grid", "type", "active voxels", "size", "voxel", "min", "max", ""}};
  Json grids = Json::array();
  Box bounds;
  for (const VdbGrid& grid : file.grids()) {
    const VdbStatistics found = file.statistics(grid);
    const Int3 size = found.index_bounds.empty() ? Int3{} : (found.index_bounds.size() + Vec3::all(1)).as<int>();
    if (&grid == density || (density == nullptr && grid.flaw.empty())) bounds.include(found.object_bounds);
    grids.push_back({{"name", grid.name},
                     {"type", grid.type},
                     {"active_voxels", found.active_voxels},
                     {"min", json_of(found.least)},
                     {"max", json_of(found.greatest)},
                     {"selector", grid.selector},
                     {"class", grid.grid_class},
                     {"size", {size.x, size.y, size.z}},
                     {"voxel_size", json_of(found.voxel_size)},
                     {"bounds", json_of(found.object_bounds)}});
    const auto value = [](std::optional<double> x) { return x ? fmt::format("{:.4g}", *x) : "-"; };
    const bool cubic_voxels = least(found.voxel_size) > 0.9999 * greatest(found.voxel_size);
    std::string remark = grid.kind == GridKind::kLevelSet ? "a level set" : grid.flaw;
    if (&grid == density) remark += remark.empty() ? "drawn by default" : ", drawn by default";
    rows.push_back({printable(grid.selector), printable(grid.type), with_commas(found.active_voxels),
                    fmt::format("{}x{}x{}", size.x, size.y, size.z),
                    cubic_voxels ? value(found.voxel_size.x) : words_of(found.voxel_size), value(found.least),
                    value(found.greatest), remark});
  }
  report.add("bounds", json_of(bounds), words_of(bounds));
  report.add("grids", grids, grids.empty() ? "none" : "");
  if (!grids.empty()) report.add(rows);
}

void add_mesh(Report& report, const fs::path& path) {
  std::vector<std::string> warnings;
  const Mesh mesh = read_mesh(path, [&](const std::string& warning) { warnings.push_back(warning); });
  Table rows{{"part", "triangles", "vertices", "colour"}};
  Json parts = Json::array();
  std::uint64_t triangles = 0;
  for (const MeshPart& part : mesh.parts) {
    triangles += part.triangles.size();
    parts.push_back({{"name", part.name}, {"triangles", part.triangles.size()}, {"vertices", part.positions.size()}});
    const std::string color = part.colors.empty() ? words_of(part.color) : "by vertex";
    rows.push_back({part.name.empty() ? "-" : printable(part.name), with_commas(part.triangles.size()),
                    with_commas(part.positions.size()), part.texture ? "textured" : color});
  }
  report.add("triangles", triangles, with_commas(triangles));
  report.add("bounds", json_of(mesh.bounds), words_of(mesh.bounds));
  report.add("warnings", warnings, listed(warnings, "and"));
  report.add("parts", parts, "");
  report.add(rows);
}

void add_scene(Report& report, const SceneDocument& document) {
  const std::vector<int> frames = shot_frames(document);
  const SceneModel scene = document.at(frames.empty() ? 1 : frames.front());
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
    const char* name = kind == InputKind::kVolume ? "volume" : "mesh";
    report.add("kind", name, name);
    const fs::path path = is_sequence(input) ? add_sequence(report, input) : fs::path(input);
    (kind == InputKind::kVolume ? add_volume : add_mesh)(report, path);
  }
  return {report.text, pretty_json(report.json) + '\n'};
}

}  // namespace sfumato
