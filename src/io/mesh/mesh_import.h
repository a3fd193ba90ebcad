#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

#include "surface/mesh.h"

namespace sfumato {

struct ImportedTexture {
  std::string name;  // Empty if there is none.
  std::shared_ptr<const std::string> embedded;
};

// A shape as its file has it, but for triangulation and node transforms.
struct ImportedPart {
  MeshPart part;
  bool has_material = false;
  ImportedTexture color_texture, opacity_texture, gloss_texture;
  std::optional<float> alpha_cutoff;  // Makes the opacity 0 below it, and 1 elsewhere.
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
