#pragma once

#include <cstddef>
#include <nlohmann/json_fwd.hpp>
#include <string>
#include <string_view>
#include <vector>

namespace sfumato {

using Json = nlohmann::ordered_json;

inline constexpr std::size_t kLargestSceneBytes = std::size_t{64} << 20;
inline constexpr std::size_t kDeepestNesting = 32;

// JSON as people save it: in any encoding that as_utf8 knows, with comments, trailing commas, numbers like .5, Python's
// True, or Windows paths whose backslashes are not doubled. Faults are refused with the name, line and column.
class JsonText {
 public:
  JsonText(std::string_view bytes, std::string name);

  [[nodiscard]] Json parse() const;

  // "NAME:LINE:COLUMN" of a key such as "lights.0.type", or of its nearest parent that the text has.
  [[nodiscard]] std::string place_of(std::string_view key_path) const;

  [[nodiscard]] const std::string& name() const { return name_; }

 private:
  class Scanner;

  // A number that JSON's own spelling leaves no room for. The text has a 0 there.
  struct Respelling {
    std::size_t offset;
    std::string number;
  };

  [[nodiscard]] std::string place_at(std::size_t offset) const;

  std::string name_;
  std::string text_;  // Strict JSON in UTF-8, with everything in its original line and column.
  std::vector<Respelling> numbers_;
};

// Indented, with whatever is short enough on one line.
std::string pretty_json(const Json& value);

}  // namespace sfumato
