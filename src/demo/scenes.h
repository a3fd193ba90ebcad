#pragma once

#include <string>
#include <vector>

namespace sfumato {

// "demo:cloud" and the rest.
std::vector<std::string> demo_names();

// The text of a built-in scene's scene file. `name` is one of the above, or "demo:city:N" for N lights; any other is
// refused with the list.
std::string demo_scene(const std::string& name);

}  // namespace sfumato
