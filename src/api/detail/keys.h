#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "sfumato/export.h"

// Private to the viewer: this folder is not installed, and may change with any release.

namespace sfumato::detail {

// One declared key of a scene.
struct Key {
  enum class Type { kNumber, kInteger, kFlag, kText, kFile, kChoice, kVector, kScale, kColor, kRows, kGroup, kList };

  bool operator==(const Key&) const = default;

  std::string name;  // An item of a list is named by its index.
  Type type = Type::kGroup;
  std::string help, unit;
  std::string left_out;            // What stands in for a key that has no fixed default.
  std::string default_json;        // Empty if it has none.
  double least = 0, greatest = 0;  // Both are allowed. Infinite where there is no limit.
  bool required = false;
  std::vector<std::string> words;    // Of a choice; or what may stand in place of a number, a colour or a file.
  std::vector<std::string> columns;  // Of rows.
  std::vector<Key> members;          // Of a group; the items of a list; or those of any other type's object form.
};

// The keys that apply to a scene as it stands, given or not: a sun has no `position`. It may be an excerpt.
SFUMATO_API std::vector<Key> keys_of(std::string_view scene_json);

}  // namespace sfumato::detail
