#pragma once

#include <filesystem>
#include <string>

namespace sfumato {

// The content of a mesh file, without a byte-order mark or padding. Refuses a file that is not what its extension says
// or holds less than its header promises: assimp would draw part of such a file, or allocate whatever it claims.
std::string read_mesh_bytes(const std::filesystem::path& path);

}  // namespace sfumato
