#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "surface/mesh.h"

namespace sfumato {

// A shape as its file has it, but for triangulation and node transforms.
struct ImportedPart {
  MeshPart part;
  bool has_material = false;
  std::string texture_name;  // Empty if it has none.
  std::shared_ptr<const std::string> embedded_texture;
};

struct ImportedMesh {
  std::vector<ImportedPart> parts;
  std::vector<std::string> missing_files;
};

// What the module that holds assimp offers.
class MeshImporter {
 public:
  virtual ~MeshImporter() = default;

  // `bytes` stands for the file's content. The files that it names are looked for beside `path`.
  [[nodiscard]] virtual ImportedMesh import(const std::filesystem::path& path, std::string_view bytes) const = 0;
};

}  // namespace sfumato
