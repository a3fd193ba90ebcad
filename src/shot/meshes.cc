#include "shot/meshes.h"

#include <fnmatch.h>

#include "core/wording.h"
#include "demo/procedural.h"
#include "io/mesh/mesh_file.h"
#include "scan/isosurface.h"
#include "scene/frame_pattern.h"
#include "shot/memory_files.h"
#include "shot/mesh_look.h"
#include "shot/mesh_style.h"
#include "shot/scans.h"
#include "shot/sources.h"
#include "surface/clipping.h"

namespace sfumato {

namespace {

namespace fs = std::filesystem;

bool is_scan(const fs::path& path) {
  return is_memory_file(path) ? path.extension() == ".scan" : !is_mesh_file(path) && is_scan_file(path);
}

// Of a scan's fourth dimension.
int frame_within(const fs::path& input, int frame) {
  return is_sequence(input) || is_memory_file(input) || frame <= 1 ? 1 : std::min(frame, scan_frame_count(input));
}

Mesh surface_of_scan(const fs::path& input, double level, int frame, Lease& lease, const Warn& warn) {
  const LoadedScan loaded = load_scan(input_at_frame(input, frame), {.frame = frame_within(input, frame)}, lease);
  Mesh mesh = isosurface(*loaded.scan, level);
  if (mesh.parts.empty()) {
    warn(fmt::format("{}: no value reaches the level {}, so nothing is drawn of it; the greatest is {}", loaded.name,
                     level, loaded.scan->greatest()));
  }
  return mesh;
}

bool matches(const std::string& pattern, const std::string& name) {
  return pattern == name || fnmatch(pattern.c_str(), name.c_str(), FNM_CASEFOLD) == 0;
}

std::string no_such_part(const std::string& pattern, const Mesh& mesh) {
  std::vector<std::string_view> names;
  names.reserve(mesh.parts.size());
  for (const MeshPart& part : mesh.parts) names.emplace_back(part.name);
  std::string problem = "no part is called " + in_quotes(pattern);
  if (names.empty()) return problem;
  const bool is_piece =
      std::ranges::any_of(mesh.parts, [&](const MeshPart& part) { return matches('*' + pattern + '*', part.name); });
  return fmt::format("{}; did you mean {}? `sfumato info` lists them", problem,
                     in_quotes(is_piece ? '*' + pattern + '*' : std::string(nearest_word(pattern, names))));
}

std::vector<PartOverride> overrides_of(const SceneDocument& document, const std::string& entry, const MeshModel& model,
                                       const Solid& solid, const Stage& stage, const Lease& lease) {
  const std::vector<MeshPart>& parts = solid.mesh->parts;
  std::vector<PartOverride> overrides(model.parts.empty() && !model.color_by_part ? 0 : parts.size());
  if (model.color_by_part) {
    const std::uint32_t first = next_id(stage) - 1;
    for (std::uint32_t i = 0; i < parts.size(); ++i) overrides[i].color = part_color(first + i);
  }
  for (std::size_t number = 0; number < model.parts.size(); ++number) {
    const PartModel& change = model.parts[number];
    bool found = false;
    for (std::size_t i = 0; i < parts.size(); ++i) {
      if (!matches(change.name, parts[i].name)) continue;
      found = true;
      if (change.color) overrides[i].color = change.color;
      if (change.opacity && !model.holdout) overrides[i].opacity = change.opacity;
      overrides[i].hidden = change.hidden.value_or(overrides[i].hidden);
    }
    if (found) continue;
    // In a sequence, parts may come and go.
    if (!model.file || !is_sequence(document.resolve(*model.file))) {
      document.refuse_key(fmt::format("{}.parts.{}.name", entry, number), no_such_part(change.name, *solid.mesh));
    }
    lease.warn(fmt::format("{}: in this frame, {}", *model.file, no_such_part(change.name, *solid.mesh)));
  }
  return overrides;
}

std::shared_ptr<const Mesh> cut_open(const Solid& solid, const MeshModel& model, std::string key, Lease& lease) {
  std::vector<Plane> planes;
  key += model.caps ? "|capped" : "|open";
  for (const Plane& in_world : model.clips) {
    const auto& [point, normal] = planes.emplace_back(in_world.transformed(solid.world_from_mesh.inverse()));
    key += fmt::format("|{} {} {} {} {} {}", point.x, point.y, point.z, normal.x, normal.y, normal.z);
  }
  return lease.get<Mesh>(key, [&](const Warn&) { return clipped(*solid.mesh, planes, model.caps); });
}

}  // namespace

std::string mesh_key(const SceneDocument& document, const MeshModel& mesh, int frame) {
  if (mesh.procedural) return "procedural mesh|" + mesh.procedural->shape;
  const fs::path input = document.resolve(mesh.file.value_or(""));
  std::string key = "mesh|" + file_key(input_at_frame(input, frame));
  if (!mesh.level || !is_scan(input_at_frame(input, frame))) return key;
  return fmt::format("{}|{}|{}", key, *mesh.level, frame_within(input, frame));
}

std::shared_ptr<const Mesh> load_mesh(const SceneDocument& document, std::size_t index, const MeshModel& mesh,
                                      int frame, Lease& lease) {
  const fs::path input = document.resolve(mesh.file.value_or(""));
  const fs::path path = mesh.file ? input_at_frame(input, frame) : fs::path();
  if (mesh.level && is_mesh_file(path)) {
    document.refuse_key(fmt::format("meshes.{}.level", index),
                        "only a scan has levels, and this file is a mesh; remove the key");
  }
  if (!mesh.level && is_memory_file(path)) return memory_mesh(path, lease);
  return lease.get<Mesh>(mesh_key(document, mesh, frame), [&](const Warn& warn) {
    return blaming(document, fmt::format("meshes.{}.{}", index, mesh.procedural ? "procedural.shape" : "file"), [&] {
      if (mesh.procedural) return procedural_mesh(mesh.procedural->shape);
      if (mesh.level) return surface_of_scan(input, *mesh.level, frame, lease, warn);
      if (is_scan(path))
        refuse("{}: this is a scan; give the \"level\" of its surface, or list it in \"volumes\"", path.string());
      return read_mesh(path, warn);
    });
  });
}

void place_mesh(const SceneDocument& document, const SceneModel& scene, std::size_t index, int frame, Lease& lease,
                Stage& stage) {
  const MeshModel& mesh = scene.meshes[index];
  const std::string entry = fmt::format("meshes.{}", index);
  Solid solid{.mesh = load_mesh(document, index, mesh, frame, lease),
              .world_from_mesh = mesh.transform.world_from_object(),
              .color = mesh.color,
              .holdout = mesh.holdout};
  apply_style(document, entry, mesh.look, frame, lease, solid);
  if (mesh.holdout) solid.opacity = 1;
  solid.parts = overrides_of(document, entry, mesh, solid, stage, lease);
  if (!mesh.clips.empty()) solid.mesh = cut_open(solid, mesh, mesh_key(document, mesh, frame), lease);
  solid.first_id = next_id(stage);
  stage.solids.push_back(std::move(solid));
}

}  // namespace sfumato
