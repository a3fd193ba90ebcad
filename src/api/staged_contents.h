#pragma once

#include "detail/workbench.h"
#include "shot/exploring.h"
#include "stage/stage.h"

namespace sfumato::detail {

struct __attribute__((visibility("hidden"))) Staged::Contents {
  struct ScanEntry {
    ScanVolume volume;  // With the file's own values, even for a label map.
    std::shared_ptr<const Explored> explored;
  };

  std::vector<Stage> instants;  // The first solids of each are the scene's meshes, in order.
  std::vector<ScanEntry> scans;
};

// Fills in the scans of `contents`, whose instants were made from the same document and frame.
Facts gather_facts(const SceneDocument& document, const SceneModel& scene, int frame, Lease& lease,
                   Staged::Contents& contents);

}  // namespace sfumato::detail
