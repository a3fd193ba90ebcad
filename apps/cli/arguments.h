#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "commands.h"

namespace sfumato::cli {

// With --size, --turntable and --set applied, in that order.
Scene open_scene(const SceneArguments& arguments);

RenderOptions render_options(const SceneArguments& arguments);

// "7", "1-100", "-10--5", "1-100x5", or several of those between commas. In order, each frame once.
std::vector<int> parse_frames(const std::string& text);

// Refuses an output that is an input under any name, or that is named twice.
void check_outputs(const std::vector<std::filesystem::path>& outputs, const std::vector<std::filesystem::path>& inputs);

}  // namespace sfumato::cli
