#pragma once

#include <cstdint>
#include <filesystem>
#include <string>
#include <string_view>

#include "sfumato/picture.h"

namespace sfumato {

// A picture file's values as it stores them, with integers scaled to 0..1.
struct StoredPicture {
  Picture picture;
  int integer_bits = 0;  // 8 or 16, with straight alpha; 0 for linear floats with premultiplied alpha.
};

// Decodes PNG, JPEG, TGA, BMP, Radiance HDR or EXR, whatever the file is called; `name` is for messages.
StoredPicture decode_picture(std::string_view bytes, const std::string& name);
StoredPicture read_picture(const std::filesystem::path& path);

// Refuses a size past the limit, the memory, or the pixels that the file could have room for.
void check_picture_size(std::int64_t width, std::int64_t height, std::size_t room_pixels, const std::string& name);

}  // namespace sfumato
