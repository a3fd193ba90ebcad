#pragma once

#include <filesystem>
#include <string>

#include "core/error.h"
#include "stage/stage.h"

namespace sfumato {

// Whether the extension is that of a mesh format: OBJ, PLY, STL, glTF or GLB.
bool is_mesh_file(const std::filesystem::path& path);

Mesh read_mesh(const std::filesystem::path& path, const Warn& warn);

}  // namespace sfumato
