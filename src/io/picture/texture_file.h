#pragma once

#include <filesystem>
#include <string>
#include <string_view>

#include "core/error.h"
#include "image/texture.h"

namespace sfumato {

// Reads PNG, JPEG, TGA, BMP, Radiance HDR or EXR. Pictures of 8 bits are sRGB-decoded.
Texture read_texture(const std::filesystem::path& path);

// The same for an environment map, with a warning if it has bad texels or is not 2:1.
Texture read_environment(const std::filesystem::path& path, const Warn& warn);

// The same for a picture embedded in another file; `name` is for messages.
Texture decode_texture(std::string_view bytes, const std::string& name);

}  // namespace sfumato
