#pragma once

#include <filesystem>
#include <string_view>

#include "sfumato/export.h"

namespace sfumato {

/// Writes a report as pictures and scenes are written: whole or not at all, making the folder if need be.
SFUMATO_API void save_text(std::string_view text, const std::filesystem::path& path);

/// Whether the picture format that a name asks for keeps a picture's layers.
SFUMATO_API bool keeps_layers(const std::filesystem::path& path);

}  // namespace sfumato
