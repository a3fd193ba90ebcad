#pragma once

#include <filesystem>
#include <string>

namespace sfumato {

// A glTF or GLB file with only what is drawn, all of it checked: assimp trusts counts, offsets and the tree of nodes.
std::string plain_gltf(const std::filesystem::path& path, std::string bytes);

}  // namespace sfumato
