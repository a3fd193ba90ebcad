#pragma once

#include <memory>
#include <string>

#include "scene/document.h"
#include "shot/assets.h"

// The entries of `meshes`, at one frame.

namespace sfumato {

std::string mesh_key(const SceneDocument& document, const MeshModel& mesh, int frame);
std::shared_ptr<const Mesh> load_mesh(const SceneDocument& document, std::size_t index, const MeshModel& mesh,
                                      int frame, Lease& lease);

void place_mesh(const SceneDocument& document, const SceneModel& scene, std::size_t index, int frame, Lease& lease,
                Stage& stage);

}  // namespace sfumato
