#include "io/picture/texture_file.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "image/color.h"
#include "io/picture/picture_file.h"

namespace sfumato {
namespace {

Texture linear_texture(const StoredPicture& stored) {
  std::array<float, 256> linear_from_code{};
  for (int code = 0; code < 256; ++code) linear_from_code[code] = static_cast<float>(linear_from_srgb(code / 255.0));
  const auto linear = [&](float value) {
    if (stored.integer_bits == 8) return linear_from_code[std::lrint(value * 255)];
    return std::isfinite(value) && value > 0 ? value : 0;  // One bad texel would spoil every pixel that it lights.
  };

  const Picture& picture = stored.picture;
  Texture texture{.width = picture.width, .height = picture.height};
  texture.rgb.reserve(picture.rgba.size() / 4 * 3);
  for (std::size_t i = 0; i < picture.rgba.size(); ++i) {
    if (i % 4 != 3) texture.rgb.push_back(linear(picture.rgba[i]));
  }
  return texture;
}

}  // namespace

Texture read_texture(const std::filesystem::path& path) { return linear_texture(read_picture(path)); }

Texture read_environment(const std::filesystem::path& path, const Warn& warn) {
  const StoredPicture stored = read_picture(path);
  const Picture& picture = stored.picture;
  std::size_t bad_texels = 0;
  for (std::size_t i = 0; i < picture.rgba.size(); i += 4) {
    const auto is_bad = [](float value) { return !std::isfinite(value) || value < 0; };
    if (std::any_of(&picture.rgba[i], &picture.rgba[i + 3], is_bad)) ++bad_texels;
  }
  if (bad_texels > 0) {
    warn(fmt::format("{}: {} NaN, infinite or negative; those values count as 0", path.string(),
                     bad_texels == 1 ? "1 texel is" : fmt::format("{} texels are", bad_texels)));
  }
  if (picture.width != 2 * picture.height) {
    warn(fmt::format("{}: the picture is {}x{}, but a latitude-longitude map is 2:1; it is stretched round the sky",
                     path.string(), picture.width, picture.height));
  }
  return linear_texture(stored);
}

Texture decode_texture(std::string_view bytes, const std::string& name) {
  return linear_texture(decode_picture(bytes, name));
}

}  // namespace sfumato
