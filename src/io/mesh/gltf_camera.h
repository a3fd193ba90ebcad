#pragma once

#include <filesystem>
#include <string>

#include "stage/stage.h"

namespace sfumato {

// The camera of that name in a glTF file, or its first if `name` is empty, where the file's animation has it at a time.
Camera read_camera(const std::filesystem::path& path, const std::string& name, double seconds);

// From that camera's first key to its last, its parents' included. If nothing moves it, `near` is above `far`.
Interval read_camera_seconds(const std::filesystem::path& path, const std::string& name);

}  // namespace sfumato
