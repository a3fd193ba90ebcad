#pragma once

#include "event.h"
#include "sfumato/scene.h"

namespace sfumato::viewer {

// A key such as "lights.0.direction", and its new value. Null removes it.
using Change = std::pair<QString, QJsonValue>;
using Changes = std::vector<Change>;

// The scene that is being edited, and its history. All that the viewer shows comes from it, so undoing and saving need
// no more. Its paths start at the working folder.
class Document {
 public:
  struct Version {
    Scene scene;
    std::string text;
    QJsonObject json;
    QString label;     // Of the edit that made it.
    std::uint64_t id;  // Settling keeps it.
  };
  using Snapshot = std::shared_ptr<const Version>;

  // Forgets the history.
  void start(const Scene& scene, int frame);

  [[nodiscard]] bool is_open() const { return !history_.empty(); }
  [[nodiscard]] const Snapshot& now() const { return history_[current_]; }

  // Undefined where the scene does not give the key. Keyframes are evaluated by `at`, and not by `written`.
  [[nodiscard]] QJsonValue written(const QString& key) const;
  [[nodiscard]] QJsonValue at(const QString& key) const;
  [[nodiscard]] bool has(const QString& key) const { return !written(key).isUndefined(); }
  [[nodiscard]] int count(const QString& list) const { return static_cast<int>(written(list).toArray().size()); }

  // Edits of one label make one step of the history until `end_gesture`. A value with keyframes gets a key at this
  // frame. Throws InputError, and then changes nothing.
  void edit(const QString& label, const Changes& changes);
  void end_gesture() { gesture_open_ = false; }

  // Puts what was fitted to the data in place of the present version, with no step of its own.
  void settle(const std::string& fitted);
  // Drops the steps since `version`. False if it is not an earlier one.
  bool roll_back_to(const Snapshot& version);

  [[nodiscard]] QString undo_label() const { return current_ > 0 ? now()->label : QString(); }
  [[nodiscard]] QString redo_label() const {
    return current_ + 1 < history_.size() ? history_[current_ + 1]->label : QString();
  }
  void undo();
  void redo();

  [[nodiscard]] bool is_modified() const { return is_open() && now()->id != saved_id_; }
  void mark_saved();

  [[nodiscard]] int frame() const { return frame_; }
  void set_frame(int frame);

  Event<> changed;

 private:
  void go_to(std::size_t step);

  std::vector<Snapshot> history_;
  std::size_t current_ = 0;
  std::uint64_t last_id_ = 0, saved_id_ = 0;
  bool gesture_open_ = false;
  int frame_ = 1;
};

}  // namespace sfumato::viewer
