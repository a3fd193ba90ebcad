#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "scene/json_text.h"
#include "scene/model.h"

namespace sfumato {

struct Findings;

// "presets.xml#CT-Bone" names one part of a file.
struct FilePart {
  explicit FilePart(const std::string& name);

  std::string file;
  std::string part;  // Empty for the whole.
};

// A scene as its author wrote it. It stays JSON, so keyframes and what is left out survive editing and saving. Keys
// are paths such as "lights.0.direction". Faults throw InputError.
class SceneDocument {
 public:
  // `name` is for messages. Relative paths start at `folder`.
  SceneDocument(std::string_view text, std::string name, std::filesystem::path folder);
  static SceneDocument from_file(const std::filesystem::path& path);

  SceneDocument(const SceneDocument& other);
  SceneDocument(SceneDocument&& other) noexcept;
  SceneDocument& operator=(const SceneDocument& other);
  SceneDocument& operator=(SceneDocument&& other) noexcept;
  ~SceneDocument();

  [[nodiscard]] SceneModel at(int frame) const;
  [[nodiscard]] bool has(std::string_view key) const;

  // Equal for two documents only if one is an unchanged copy of the other.
  [[nodiscard]] std::uint64_t revision() const { return revision_; }

  // As a user types it: the value is JSON, or else a plain string; null removes the key, and the index after a list's
  // last adds an item. The value is checked at once, and the rules between keys when the document is next read. A
  // refused edit changes nothing.
  void set(std::string_view key, std::string_view value);

  void assign(std::string_view key, double number);
  void assign(std::string_view key, Vec3 numbers);
  void assign(std::string_view key, const Rows& rows);
  void assign_text(std::string_view key, const std::string& text);
  // Adds {"file": path} to a list. The path starts at the working folder.
  void add_file(std::string_view list, const std::filesystem::path& path);

  // Appends the other's lights, volumes and meshes, and takes its other top-level keys where this has none.
  void merge(const SceneDocument& other);

  // Writes out the suns of the default rig, by name only, unless the scene gives its own lights.
  void name_default_lights();

  // The text of a scene file that would lie in `folder`.
  [[nodiscard]] std::string text(const std::filesystem::path& folder) const;

  // The path, or frame pattern, that a file's name in the scene stands for.
  [[nodiscard]] std::filesystem::path resolve(const std::string& file) const;
  // Every file and frame pattern that the scene names.
  [[nodiscard]] std::vector<std::filesystem::path> named_files() const;
  // The scene files that it was read from.
  [[nodiscard]] const std::vector<std::filesystem::path>& scene_files() const { return scene_files_; }

  // Those that its frame patterns have, or else those of its keyframes and turntable. Empty for a still.
  [[nodiscard]] std::vector<int> frames() const;

  // "FILE:LINE:COLUMN: KEY" for a key as the scene's text gives it; empty for one that has been added or changed since.
  [[nodiscard]] std::string place_of(std::string_view key) const;
  [[noreturn]] void refuse_key(std::string_view key, std::string_view problem) const;

 private:
  [[nodiscard]] SceneModel read(int frame, Findings* findings) const;
  void put(std::string_view key, Json value);
  [[nodiscard]] Json rebased(const std::filesystem::path& folder) const;
  [[nodiscard]] std::string name_from_working_folder(const std::filesystem::path& path) const;

  std::shared_ptr<const JsonText> source_;
  std::unique_ptr<Json> json_;
  std::filesystem::path folder_;
  std::vector<std::filesystem::path> scene_files_;
  std::uint64_t revision_;
};

}  // namespace sfumato
