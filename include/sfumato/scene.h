#pragma once

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "sfumato/export.h"

namespace sfumato {

/// A description of what to render. It names its data files and does not load them. Faults throw InputError.
class SFUMATO_API Scene {
 public:
  /// Each input is a scene file, a data file, a frame pattern, or a built-in scene such as "demo:cloud".
  static Scene open(const std::vector<std::string>& inputs);

  /// From the text of a scene file. Relative paths start at `folder`.
  static Scene from_json(std::string_view text, const std::filesystem::path& folder = ".");

  Scene(const Scene& other);
  Scene(Scene&& other) noexcept;
  Scene& operator=(const Scene& other);
  Scene& operator=(Scene&& other) noexcept;
  ~Scene();

  /// Changes one key, such as "lights.0.direction". The value is JSON, or else a plain string.
  void set(std::string_view path, std::string_view value);

  /// The text of a scene file that would lie in `folder`.
  [[nodiscard]] std::string to_json(const std::filesystem::path& folder = ".") const;

  /// Writes the scene file. It appears whole or not at all.
  void save(const std::filesystem::path& path) const;

  /// The frames of the shot in order, from its file patterns, keyframes, camera file or turntable; empty for a still.
  [[nodiscard]] std::vector<int> frames() const;

  /// Every file that rendering a frame reads, the scene file included.
  [[nodiscard]] std::vector<std::filesystem::path> input_files(int frame) const;

  struct Document;

 private:
  friend class Exploration;
  friend class Renderer;
  explicit Scene(std::unique_ptr<Document> document);
  std::unique_ptr<Document> document_;
};

/// The JSON schema of scene files, for editors.
SFUMATO_API std::string scene_schema();

/// What an input holds: as text for people, or as JSON.
SFUMATO_API std::string describe_input(const std::string& input, bool as_json);

/// `pattern` with its frame marker (####, %04d, $F4, $F) replaced; unchanged if it has none.
SFUMATO_API std::filesystem::path path_for_frame(const std::filesystem::path& pattern, int frame);

}  // namespace sfumato
