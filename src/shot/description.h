#pragma once

#include <string>

namespace sfumato {

// What a scene, a data file or a frame pattern holds.
struct Description {
  std::string text;  // For people.
  std::string json;
};

Description describe(const std::string& input);

}  // namespace sfumato
