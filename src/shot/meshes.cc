#include "shot/meshes.h"

#include "demo/procedural.h"
#include "io/mesh_file.h"
#include "scene/frame_pattern.h"
#include "shot/sources.h"

namespace sfumato {

std::string mesh_key(const SceneDocument& document, const MeshModel& mesh, int frame) {
  if (mesh.procedural) return "procedural mesh|" + mesh.procedural->shape;
  return "mesh|" + file_key(input_at_frame(document.resolve(mesh.file.value_or("")), frame));
}

std::shared_ptr<const Mesh> load_mesh(const SceneDocument& document, std::size_t index, const MeshModel& mesh,
                                      int frame, Lease& lease) {
  return lease.get<Mesh>(mesh_key(document, mesh, frame), [&](const Warn& warn) {
    return blaming(document, fmt::format("meshes.{}.{}", index, mesh.procedural ? "procedural.shape" : "file"), [&] {
      if (mesh.procedural) return procedural_mesh(mesh.procedural->shape);
      return read_mesh(input_at_frame(document.resolve(mesh.file.value_or("")), frame), warn);
    });
  });
}

void place_mesh(const SceneDocument& document, const SceneModel& scene, std::size_t index, int frame, Lease& lease,
                Stage& stage) {
  const MeshModel& mesh = scene.meshes[index];
  stage.solids.push_back({.mesh = load_mesh(document, index, mesh, frame, lease),
                          .world_from_mesh = mesh.transform.world_from_object(),
                          .color = mesh.color,
                          .unlit = mesh.style == MeshStyle::kFlat,
                          .holdout = mesh.holdout});
}

}  // namespace sfumato
