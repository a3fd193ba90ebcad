#include "scene/key_path.h"

#include <fmt/core.h>

#include <charconv>
#include <nlohmann/json.hpp>
#include <optional>

#include "core/wording.h"
#include "scene/option_reader.h"

namespace sfumato {
namespace {

std::optional<std::size_t> index_of(const std::string& step) {
  std::size_t index = 0;
  const auto [end, error] = std::from_chars(step.data(), step.data() + step.size(), index);
  return error == std::errc() && *end == '\0' ? std::optional(index) : std::nullopt;
}

}  // namespace

Steps steps_of(std::string_view key) {
  Steps steps(1);
  for (const char c : key) {
    if (c == '.' || c == '[') {
      steps.emplace_back();
    } else if (c != ']') {
      steps.back() += c;
    }
  }
  return steps;
}

std::string key_of(std::span<const std::string> steps) {
  std::string key;
  for (const std::string& step : steps) key += (key.empty() ? "" : ".") + step;
  return key;
}

const Json* find_key(const Json& root, std::span<const std::string> steps) {
  const Json* node = &root;
  for (const std::string& step : steps) {
    const std::optional<std::size_t> index = index_of(step);
    if (node->is_array() && index && *index < node->size()) {
      node = &(*node)[*index];
    } else if (node->is_object() && node->contains(step)) {
      node = &node->at(step);
    } else {
      return nullptr;
    }
  }
  return node;
}

void put_key(Json& node, const Steps& steps, std::size_t depth, Json value) {
  const std::string& step = steps[depth];
  const std::optional<std::size_t> index = index_of(step);
  const auto fail = [&](const std::string& problem) { throw KeyFault(key_of(std::span(steps).first(depth)), problem); };
  if (node.is_null()) node = index ? Json::array() : Json::object();
  if (!node.is_structured()) fail(fmt::format("it has no part {}; set it as a whole", in_quotes(step)));
  if (node.is_array() && (!index || *index > node.size())) {
    fail(fmt::format("it has {} item{}, so {} names none; count from 0", node.size(), node.size() == 1 ? "" : "s",
                     in_quotes(step)));
  }
  Json& child = node.is_array() ? node[index.value_or(0)] : node[step];
  if (depth + 1 < steps.size()) {
    put_key(child, steps, depth + 1, std::move(value));
  } else if (!value.is_null()) {
    child = std::move(value);
  } else if (node.is_array()) {
    node.erase(index.value_or(0));
  } else {
    node.erase(step);
  }
}

}  // namespace sfumato
