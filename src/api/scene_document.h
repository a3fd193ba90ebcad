#pragma once

#include <utility>

#include "scene/document.h"
#include "sfumato/scene.h"

namespace sfumato {

struct __attribute__((visibility("hidden"))) Scene::Document : SceneDocument {
  explicit Document(SceneDocument document) : SceneDocument(std::move(document)) {}
};

}  // namespace sfumato
