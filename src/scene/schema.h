#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "scene/options.h"

namespace sfumato {

// One declared key, with those inside it.
struct DeclaredOption {
  Option option;
  OptionType type = OptionType::kGroup;
  std::vector<std::string_view> words;
  std::string default_json;             // Empty if there is no fixed default.
  std::vector<DeclaredOption> members;  // With a type other than a group or list, an object is its other form.
  std::vector<Column> columns;
};

// The top-level keys of a scene.
std::vector<DeclaredOption> declared_options();

std::string json_schema();

// The reference page, in Markdown.
std::string reference_page();

}  // namespace sfumato
