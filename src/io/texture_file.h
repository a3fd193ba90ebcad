#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "image/texture.h"

namespace sfumato {

// Reads PNG, JPEG, TGA, BMP, Radiance HDR or EXR. Pictures of 8 bits are sRGB-decoded.
Texture read_texture(const std::filesystem::path& path);

// The same for a picture embedded in another file; `name` is for messages.
Texture decode_texture(std::string_view bytes, const std::string& name);

}  // namespace sfumato
