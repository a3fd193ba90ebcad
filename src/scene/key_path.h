#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "scene/json_text.h"

// Paths into JSON, such as "lights.0.direction".

namespace sfumato {

using Steps = std::vector<std::string>;

// "lights.0.direction" may also be written "lights[0].direction".
Steps steps_of(std::string_view key);
std::string key_of(std::span<const std::string> steps);

// Null if it is not there.
const Json* find_key(const Json& root, std::span<const std::string> steps);

// Sets the key that the steps from `depth` on lead to, making what lies on the way; or removes it, if `value` is null.
// Throws KeyFault.
void put_key(Json& node, const Steps& steps, std::size_t depth, Json value);

}  // namespace sfumato
