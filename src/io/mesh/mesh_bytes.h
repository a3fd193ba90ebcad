#pragma once

#include <filesystem>
#include <string>

namespace sfumato {

// The content of a mesh file, without a byte-order mark, and in UTF-8 if it was UTF-16.
std::string read_mesh_bytes(const std::filesystem::path& path);

// The same, in a form that assimp can be trusted with. Refuses a file that is not what its extension says, holds less
// than its header promises or is past a limit: assimp would draw part of it, or allocate whatever it claims.
std::string read_plain_mesh(const std::filesystem::path& path);

}  // namespace sfumato
