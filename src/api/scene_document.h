#pragma once

#include <utility>

#include "scene/document.h"
#include "sfumato/scene.h"

namespace sfumato {

struct __attribute__((visibility("hidden"))) Scene::Document : SceneDocument {
  explicit Document(SceneDocument document) : SceneDocument(std::move(document)) {}

  std::shared_ptr<const void> snapshot;  // Keeps alive what an exploration's `snapshot` key names.
};

}  // namespace sfumato
