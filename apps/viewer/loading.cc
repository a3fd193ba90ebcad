#include "loading.h"

#include "sfumato/error.h"
#include "values.h"

namespace sfumato::viewer {
namespace {

// A fitted camera suits the usual shape of the view. A camera that was placed suits the size that `render` gives.
constexpr QSize kViewShape{1024, 768};
constexpr QSize kRenderSize{1280, 720};

Scene open_scene(const QStringList& inputs) {
  std::vector<std::string> names;
  for (const QString& input : inputs) names.push_back(input.toStdString());
  return Scene::open(names);
}

QJsonValue parsed(const Scene& scene) { return parse_value(scene.to_json()); }

Scene fitted(const Scene& scene, detail::Workbench& workbench) {
  const std::string text = scene.to_json();
  return Scene::from_json(workbench.set_scene(text).value_or(text));
}

void finish(const Scene& scene, Loaded& loaded, const Step& step) {
  const auto carry_on = [&](double) { return step("Preparing"); };
  if (!carry_on(0)) throw Cancelled();
  loaded.text = fitted(scene, *loaded.workbench).to_json();
  loaded.staged = loaded.workbench->stage(loaded.frame, {}, {.quality = Quality::kDraft, .progress = carry_on});
}

}  // namespace

Loaded load_scene(const QStringList& inputs, const Warn& warn, const Step& step) {
  Loaded loaded{std::make_shared<detail::Workbench>(warn)};
  Scene scene = open_scene(inputs);
  const QJsonValue given = parsed(scene);
  const bool has_size = !given["image"]["width"].isUndefined() || !given["image"]["height"].isUndefined();
  const bool has_camera = !given["camera"]["position"].isUndefined() || !given["camera"]["file"].isUndefined();
  if (!has_size) {
    const QSize size = has_camera ? kRenderSize : kViewShape;
    scene.set("image.width", std::to_string(size.width()));
    scene.set("image.height", std::to_string(size.height()));
  }
  if (const std::vector<int> frames = scene.frames(); !frames.empty()) loaded.frame = frames.front();
  scene = fitted(scene, *loaded.workbench);
  if (!has_size && !has_camera) {
    for (const char* key : {"image.width", "image.height"}) scene.set(key, "null");
  }
  finish(scene, loaded, step);
  return loaded;
}

Loaded load_additions(const QStringList& inputs, const Document::Version& scene, int frame, const Warn& warn,
                      const Step& step) {
  Loaded loaded{.workbench = std::make_shared<detail::Workbench>(warn), .frame = frame};
  const Scene given = open_scene(inputs);
  const QJsonValue added = parsed(fitted(given, *loaded.workbench));
  Scene whole = scene.scene;
  for (const QString list : {"lights", "volumes", "meshes"}) {
    if (list == "lights" && parsed(given)[list].isUndefined()) continue;
    qsizetype index = scene.json[list].toArray().size();
    for (const QJsonValue item : added[list].toArray()) {
      loaded.additions.emplace_back(list, item);
      whole.set(list.toStdString() + '.' + std::to_string(index++), text_of(item));
    }
  }
  const std::vector<int> frames = whole.frames();
  if (!frames.empty() && std::ranges::count(frames, frame) == 0) loaded.frame = frames.front();
  finish(whole, loaded, step);
  return loaded;
}

}  // namespace sfumato::viewer
