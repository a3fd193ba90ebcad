#pragma once

#include <filesystem>
#include <map>
#include <tuple>

#include "core/error.h"
#include "io/mesh/mesh_import.h"

namespace sfumato {

// The pictures that a mesh file names or holds. Each is read once for each use; one that cannot be is a warning.
class MeshTextures {
 public:
  MeshTextures(std::filesystem::path mesh_path, Warn warn) : mesh_path_(std::move(mesh_path)), warn_(std::move(warn)) {}

  // Gives the part its textures, and drops its texture coordinates if it has none.
  void attach(ImportedPart& imported);

 private:
  enum class Use { kColor, kGloss, kOpacity };
  struct Loaded {
    std::shared_ptr<const Texture> texture;  // Null if it is missing or would change nothing.
    double mean = 1;                         // That an opacity has been divided by.
  };

  // An opacity below `cutoff` becomes 0, and any other 1.
  const Loaded& get(const ImportedTexture& source, Use use, std::optional<float> cutoff = {});
  [[nodiscard]] std::filesystem::path locate(std::string name) const;

  std::filesystem::path mesh_path_;
  Warn warn_;
  std::map<std::tuple<std::string, Use, std::optional<float>>, Loaded> loaded_;
};

}  // namespace sfumato
