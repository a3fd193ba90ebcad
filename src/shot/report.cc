#include "shot/report.h"

#include <fmt/core.h>

namespace sfumato {

void Report::add(const char* key, Json value, const std::string& words) {
  json[key] = std::move(value);
  if (!words.empty()) text += fmt::format("  {:<12}{}\n", key, words);
}

void Report::add(const Table& rows) {
  std::vector<std::size_t> widths(rows.front().size());
  for (const auto& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) widths[i] = std::max(widths[i], row[i].size());
  }
  text += '\n';
  for (const auto& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) text += fmt::format("  {:<{}}", row[i], widths[i]);
    text.erase(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
}

std::string with_commas(std::uint64_t count) {
  return count < 1000 ? std::to_string(count) : fmt::format("{},{:03}", with_commas(count / 1000), count % 1000);
}

Json json_of(Vec3 v) { return {v.x, v.y, v.z}; }
Json json_of(const Box& box) {
  return box.empty() ? Json() : Json{{"min", json_of(box.low)}, {"max", json_of(box.high)}};
}

std::string words_of(Vec3 v) { return fmt::format("[{:.5g}, {:.5g}, {:.5g}]", v.x, v.y, v.z); }
std::string words_of(const Box& box) { return box.empty() ? "" : words_of(box.low) + " to " + words_of(box.high); }

}  // namespace sfumato
