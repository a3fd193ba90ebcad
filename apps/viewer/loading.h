#pragma once

#include "document.h"
#include "refiner.h"

// Reading inputs and fitting their look, which is done off the interface thread and touches nothing that is shown.

namespace sfumato::viewer {

struct Loaded {
  std::shared_ptr<detail::Workbench> workbench;
  StagedPointer staged;
  std::string text;  // Of the whole scene.
  int frame = 1;
  Changes additions;  // Each list, with an item for its end.
};

using Warn = std::function<void(const std::string&)>;
// Told what is being done. Returning false stops the loading with Cancelled.
using Step = std::function<bool(const QString&)>;

Loaded load_scene(const QStringList& inputs, const Warn& warn, const Step& step);

// Each file gets the look that it would have alone.
Loaded load_additions(const QStringList& inputs, const Document::Version& scene, int frame, const Warn& warn,
                      const Step& step);

}  // namespace sfumato::viewer
