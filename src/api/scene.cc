#include "sfumato/scene.h"

#include "core/files.h"
#include "scene/frame_pattern.h"
#include "scene/schema.h"
#include "scene_document.h"
#include "shot/description.h"
#include "shot/inputs.h"

namespace sfumato {

namespace fs = std::filesystem;

Scene Scene::open(const std::vector<std::string>& inputs) {
  return Scene(std::make_unique<Document>(open_inputs(inputs)));
}

Scene Scene::from_json(std::string_view text, const fs::path& folder) {
  return Scene(std::make_unique<Document>(SceneDocument(text, "scene", folder)));
}

Scene::Scene(std::unique_ptr<Document> document) : document_(std::move(document)) {}
Scene::Scene(const Scene& other) : document_(std::make_unique<Document>(*other.document_)) {}
Scene::Scene(Scene&& other) noexcept = default;
Scene& Scene::operator=(const Scene& other) { return *this = Scene(other); }
Scene& Scene::operator=(Scene&& other) noexcept = default;
Scene::~Scene() = default;

void Scene::set(std::string_view path, std::string_view value) { document_->set(path, value); }

std::string Scene::to_json(const fs::path& folder) const { return document_->text(folder); }

void Scene::save(const fs::path& path) const { write_atomically(path, to_json(path.parent_path())); }

std::vector<int> Scene::frames() const { return shot_frames(*document_); }

std::vector<fs::path> Scene::input_files(int frame) const {
  std::vector<fs::path> files = document_->scene_files();
  for (const fs::path& file : document_->named_files()) files.push_back(input_at_frame(file, frame));
  return files;
}

std::string scene_schema() { return json_schema(); }

std::string describe_input(const std::string& input, bool as_json) {
  const Description description = describe(input);
  return as_json ? description.json : description.text;
}

fs::path path_for_frame(const fs::path& pattern, int frame) { return with_frame(pattern, frame); }

}  // namespace sfumato
