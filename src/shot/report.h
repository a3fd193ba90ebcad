#pragma once

#include <cstdint>
#include <filesystem>
#include <nlohmann/json.hpp>
#include <string>
#include <vector>

#include "core/geometry.h"
#include "scene/json_text.h"

namespace sfumato {

using Table = std::vector<std::vector<std::string>>;

// The same facts twice: for programs and for people.
struct Report {
  Json json;
  std::string text;

  // With no words, it is left out of the text.
  void add(const char* key, Json value, const std::string& words);
  void add(const Table& rows);
};

std::string with_commas(std::uint64_t count);

Json json_of(Vec3 v);
Json json_of(const Box& box);
std::string words_of(Vec3 v);
std::string words_of(const Box& box);

// What each kind of data file holds.
void add_volume(Report& report, const std::filesystem::path& path);
void add_scan(Report& report, const std::filesystem::path& path);
void add_mesh(Report& report, const std::filesystem::path& path);

}  // namespace sfumato
