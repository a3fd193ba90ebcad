#pragma once

#include <filesystem>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "commands.h"
#include "sfumato/picture.h"

namespace sfumato::cli {

// The PATH and the VALUE of a --set.
std::pair<std::string, std::string> split_change(const std::string& change);

// As many as `form` has, such as "X,Y,Z".
std::vector<double> parse_numbers(std::string_view option, const std::string& text, std::string_view form);

void set_size(Scene& scene, const std::string& text);

// With --size, --turntable and --set applied, in that order.
Scene open_scene(const SceneArguments& arguments);

// So that a misspelt view is refused before the render, not after it.
Presentation presentation_of(const Scene& scene);

RenderOptions render_options(const SceneArguments& arguments);

// "7", "1-100", "-10--5", "1-100x5", or several of those between commas. In order, each frame once.
std::vector<int> parse_frames(const std::string& text);

Region parse_region(const std::string& text);

// Refuses an output that is an input under any name, or that is named twice.
void check_outputs(const std::vector<std::filesystem::path>& outputs, const std::vector<std::filesystem::path>& inputs);

}  // namespace sfumato::cli
