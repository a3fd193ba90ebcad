#include "io/mesh/mesh_textures.h"

#include <algorithm>
#include <numeric>

#include "core/files.h"
#include "io/bytes/uri.h"
#include "io/picture/picture_file.h"
#include "io/picture/texture_file.h"

namespace sfumato {

namespace {

// The values as they are stored, since they are not colours.
Texture channels_of(const Picture& picture, std::array<int, 3> channels) {
  Texture texture{.width = picture.width, .height = picture.height};
  texture.rgb.reserve(picture.rgba.size() / 4 * 3);
  for (std::size_t i = 0; i < picture.rgba.size(); i += 4) {
    for (const int c : channels)
      texture.rgb.push_back(picture.rgba[i + c] > 0 ? std::min(picture.rgba[i + c], 1.0F) : 0);
  }
  return texture;
}

bool is_all_one(const Texture& texture) { return std::ranges::count(texture.rgb, 1.0F) == std::ssize(texture.rgb); }

}  // namespace

void MeshTextures::attach(ImportedPart& imported) {
  MeshPart& part = imported.part;
  std::optional<float> cutoff = imported.alpha_cutoff;
  if (cutoff) {
    const bool hidden = part.opacity < *cutoff;
    if (part.opacity > 0) *cutoff /= static_cast<float>(part.opacity);
    part.opacity = hidden ? 0 : 1;
  }
  if (part.uvs.empty()) return;
  part.texture = get(imported.color_texture, Use::kColor).texture;
  if (part.gloss) part.gloss->texture = get(imported.gloss_texture, Use::kGloss).texture;
  const Loaded& opacity = get(imported.opacity_texture, Use::kOpacity, cutoff);
  part.opacity_texture = opacity.texture;
  part.opacity *= opacity.mean;
  if (!part.texture && !part.opacity_texture && !(part.gloss && part.gloss->texture)) part.uvs.clear();
}

const MeshTextures::Loaded& MeshTextures::get(const ImportedTexture& source, Use use, std::optional<float> cutoff) {
  const auto [entry, is_new] = loaded_.try_emplace({source.name, use, cutoff});
  Loaded& loaded = entry->second;
  if (!is_new || source.name.empty()) return loaded;
  const std::string embedded_name = "embedded picture " + source.name;
  try {
    if (use == Use::kColor) {
      loaded.texture = std::make_shared<Texture>(source.embedded ? decode_texture(*source.embedded, embedded_name)
                                                                 : read_texture(locate(source.name)));
      return loaded;
    }
    const Picture picture =
        (source.embedded ? decode_picture(*source.embedded, embedded_name) : read_picture(locate(source.name))).picture;
    Texture texture = channels_of(picture, use == Use::kGloss ? std::array{0, 1, 2} : std::array{3, 3, 3});
    if (use == Use::kOpacity) {
      // OBJ's map is grey, unless it has alpha.
      if (is_all_one(texture) && lowercase_extension(mesh_path_) == ".obj") texture = channels_of(picture, {1, 1, 1});
      for (float& value : texture.rgb) value = !cutoff ? value : value < *cutoff ? 0 : 1;
      loaded.mean =
          std::accumulate(texture.rgb.begin(), texture.rgb.end(), 0.0) / static_cast<double>(texture.rgb.size());
      if (loaded.mean == 0 || loaded.mean == 1) return loaded;
      for (float& value : texture.rgb) value /= static_cast<float>(loaded.mean);
    }
    loaded.texture = std::make_shared<Texture>(std::move(texture));
  } catch (const InputError& error) {
    warn_(fmt::format("{}: drawn without a texture: {}", mesh_path_.string(), error.what()));
  }
  return loaded;
}

// Exporters often leave a path from the artist's own machine, with the picture itself beside the mesh.
std::filesystem::path MeshTextures::locate(std::string name) const {
  std::ranges::replace(name, '\\', '/');
  const std::filesystem::path folder = mesh_path_.parent_path();
  for (const std::filesystem::path& path :
       {folder / name, folder / percent_decoded(name), folder / std::filesystem::path(name).filename()}) {
    std::error_code ignored;
    if (std::filesystem::is_regular_file(path, ignored)) return path;
  }
  return folder / name;
}

}  // namespace sfumato
