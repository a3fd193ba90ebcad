#pragma once

#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

#include "core/geometry.h"
#include "scene/json_text.h"
#include "scene/model.h"

namespace sfumato {

// What is wrong with one key. The document adds where that key stands.
class KeyFault : public std::runtime_error {
 public:
  KeyFault(std::string path, const std::string& problem) : std::runtime_error(problem), key_path(std::move(path)) {}

  std::string key_path;  // "lights.0.direction"; empty for the scene as a whole.
};

// What reading finds besides the model.
struct Findings {
  std::vector<std::string> file_keys;                           // Key paths of every file that is named.
  Interval keyframes{kInfinity, -kInfinity};                    // From the first to the last, of any value.
  std::vector<std::pair<std::string, std::string>> exclusions;  // Key paths that cannot both stay, each way round.
  std::vector<std::pair<std::string, std::string>>
      recased;  // Key paths of words such as "Sun", with their own spelling.
};

enum class Checks {
  kAll,
  kEachValue,  // Not the rules between keys, which a scene may break part-way through a series of edits.
};

// Throws KeyFault.
SceneModel read_model(const Json& scene, double frame, Checks checks = Checks::kAll, Findings* findings = nullptr);

}  // namespace sfumato
