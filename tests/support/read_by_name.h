#pragma once

#include "core/files.h"
#include "io/mesh/gltf_camera.h"
#include "io/mesh/mesh_file.h"
#include "io/picture/texture_file.h"
#include "io/scan/scan_file.h"
#include "io/transfer/transfer_file.h"
#include "io/vdb/vdb_file.h"
#include "scene/document.h"
#include "scene/frame_pattern.h"

namespace sfumato {

// Reads all that a file holds. The start of its name says as what: "volume-blosc.vdb", "scan-plain.nii".
inline void read_by_name(const std::filesystem::path& path) {
  const std::string name = path.filename().string();
  const Warn unheard = [](const std::string&) {};
  if (name.starts_with("volume")) {
    const VdbFile file(path);
    for (const VdbGrid& grid : file.grids()) {
      static_cast<void>(file.statistics(grid));
      if (grid.kind == GridKind::kVector) {
        static_cast<void>(file.read_velocity(grid, unheard));
      } else {
        static_cast<void>(file.read(grid, unheard));
      }
    }
  } else if (name.starts_with("scan")) {
    read_scan(path, {.frame = scan_frame_count(path)}, unheard);
  } else if (name.starts_with("mesh")) {
    read_mesh(path, unheard);
  } else if (name.starts_with("camera")) {
    read_camera_seconds(path, "");
    read_camera(path, "", 0.5);
  } else if (name.starts_with("picture")) {
    read_texture(path);
  } else if (name.starts_with("transfer")) {
    read_transfer(path, "", {0, 100}, unheard);
  } else if (name.starts_with("pattern")) {
    with_frame(read_start(path, 200), -12);
  } else {
    const SceneDocument scene = SceneDocument::from_file(path);
    static_cast<void>(scene.at(7));
    const SceneDocument saved(scene.text(path.parent_path()), name, path.parent_path());
  }
}

}  // namespace sfumato
