#include "document.h"

#include <map>

#include "values.h"

namespace sfumato::viewer {
namespace {

constexpr std::size_t kMostSteps = 200;

Document::Snapshot make_version(Scene scene, const QString& label, std::uint64_t id) {
  std::string text = scene.to_json();  // This checks the rules between keys.
  const QJsonObject json = parse_value(text).toObject();
  return std::make_shared<Document::Version>(Document::Version{std::move(scene), std::move(text), json, label, id});
}

// Empty for a plain value.
std::map<double, QJsonValue> keyframes_of(const QJsonValue& value) {
  std::map<double, QJsonValue> keys;
  for (const QJsonValue key : value["keys"].toArray()) keys[key[0].toDouble()] = key[1];
  return keys;
}

QJsonValue with_keyframe(std::map<double, QJsonValue> keys, int frame, const QJsonValue& value) {
  keys[frame] = value;
  QJsonArray list;
  for (const auto& [at, held] : keys) list.append(QJsonArray{at, held});
  return QJsonObject{{"keys", list}};
}

}  // namespace

void Document::start(const Scene& scene, int frame) {
  history_ = {make_version(Scene::from_json(scene.to_json()), {}, saved_id_ = ++last_id_)};
  frame_ = frame;
  go_to(0);
}

QJsonValue Document::written(const QString& key) const {
  if (!is_open()) return QJsonValue::Undefined;
  QJsonValue value = now()->json;
  for (const QString& step : key.split('.', Qt::SkipEmptyParts))
    value = value.isArray() ? std::as_const(value)[step.toInt()] : std::as_const(value)[step];
  return value;
}

QJsonValue Document::at(const QString& key) const {
  QJsonValue value = written(key);
  const std::map<double, QJsonValue> keys = keyframes_of(value);
  if (keys.empty()) return value;
  const auto after = keys.upper_bound(frame_);
  if (after == keys.begin()) return after->second;
  const auto before = std::prev(after);
  if (after == keys.end()) return before->second;
  const double share = (frame_ - before->first) / (after->first - before->first);
  const Vec3 between = vector_of(before->second) * (1 - share) + vector_of(after->second) * share;
  return before->second.isDouble() && after->second.isDouble() ? QJsonValue(between.x) : json_of(between, 9);
}

void Document::edit(const QString& label, const Changes& changes) {
  if (!is_open()) return;
  Scene scene = now()->scene;
  for (const auto& [key, value] : changes) {
    if (value.isNull() && !has(key)) continue;
    const std::map<double, QJsonValue> keys = keyframes_of(written(key));
    const bool is_keyed = !keys.empty() && (value.isDouble() || value.isArray());
    scene.set(key.toStdString(), text_of(is_keyed ? with_keyframe(keys, frame_, value) : value));
  }
  Snapshot version = make_version(std::move(scene), label, ++last_id_);
  if (version->text == now()->text) return;
  const bool merges = gesture_open_ && current_ > 0 && now()->label == label;
  history_.resize(current_ + (merges ? 0 : 1));
  history_.push_back(std::move(version));
  if (history_.size() > kMostSteps) history_.erase(history_.begin());
  current_ = history_.size() - 1;
  gesture_open_ = true;
  changed();
}

void Document::settle(const std::string& fitted) {
  history_[current_] = make_version(Scene::from_json(fitted), now()->label, now()->id);
  changed();
}

bool Document::roll_back_to(const Snapshot& version) {
  for (std::size_t step = 0; version && step < current_; ++step) {
    if (history_[step]->id != version->id) continue;
    history_.resize(step + 1);
    go_to(step);
    return true;
  }
  // It may be an earlier moment of the gesture that made this step.
  if (!version || current_ == 0 || version->id >= now()->id || version->label != now()->label) return false;
  history_[current_] = version;
  changed();
  return true;
}

void Document::undo() {
  if (current_ > 0) go_to(current_ - 1);
}

void Document::redo() {
  if (current_ + 1 < history_.size()) go_to(current_ + 1);
}

void Document::mark_saved() {
  saved_id_ = now()->id;
  end_gesture();
}

void Document::set_frame(int frame) {
  if (std::exchange(frame_, frame) != frame && is_open()) changed();
}

void Document::go_to(std::size_t step) {
  current_ = step;
  end_gesture();
  changed();
}

}  // namespace sfumato::viewer
