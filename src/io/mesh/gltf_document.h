#pragma once

#include <filesystem>
#include <nlohmann/json.hpp>
#include <stdexcept>
#include <string>
#include <vector>

#include "core/error.h"

namespace sfumato {

// The JSON of a .gltf or .glb file, and the numbers that it points to.
class GltfDocument {
 public:
  using Json = nlohmann::json;

  GltfDocument(std::filesystem::path path, std::string bytes);

  [[nodiscard]] std::string name() const { return path_.string(); }
  [[nodiscard]] const Json& json() const { return json_; }
  // Empty if the file has none.
  [[nodiscard]] const Json& list(const char* key) const;

  // How many elements an accessor has. Refuses one that reaches past its view or its buffer.
  [[nodiscard]] std::uint64_t checked_count(std::size_t accessor_index) const;
  // Whether an accessor holds floats, and not quantised numbers.
  [[nodiscard]] bool holds_floats(std::size_t accessor_index) const;
  // Those of an animation, which lie side by side.
  [[nodiscard]] std::vector<float> floats(std::size_t accessor_index, std::size_t width) const;

  // The bytes of the file with other JSON in it.
  [[nodiscard]] std::string with_json(const Json& json) const;

  [[noreturn]] void refuse_damaged(std::string_view fault) const;

 private:
  void check_span(const Json& user, std::uint64_t count, std::uint64_t element_bytes) const;
  [[nodiscard]] std::string buffer_bytes(const Json& buffer, std::uint64_t start, std::uint64_t size) const;

  std::filesystem::path path_;
  std::string later_chunks_;  // Of a GLB, with their headers.
  bool binary_;
  Json json_;
};

// Calls `read`, and refuses the file if that finds its JSON other than glTF says.
template <class Read>
auto refusing_bad_gltf(const std::filesystem::path& path, const Read& read) {
  try {
    return read();
  } catch (const nlohmann::json::parse_error& error) {
    refuse("{}: byte {}: not glTF, or truncated; export it again as glTF or GLB", path.string(), error.byte);
  } catch (const nlohmann::json::exception& error) {
    refuse("{}: the glTF is damaged ({}); export it again", path.string(), error.what());
  } catch (const std::out_of_range&) {
    refuse("{}: a node has too few numbers, or names one that is not there; export the file again", path.string());
  }
}

}  // namespace sfumato
