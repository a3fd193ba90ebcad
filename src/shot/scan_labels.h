#pragma once

#include "scan/labels.h"
#include "shot/scans.h"

namespace sfumato {

struct LoadedLabels {
  std::shared_ptr<const Labels> labels;
  std::string key;
};

// Those of an entry's `labels` file, on the grid of its scan; or without one, of the scan itself.
LoadedLabels load_labels(const SceneDocument& document, std::size_t index, const ScanModel& model,
                         const LoadedScan& scan, int frame, Lease& lease);

// By index. Unless the scene says otherwise, what is unlabelled is left as it is.
std::vector<Tint::Entry> label_palette(const Labels& labels, const LabelsModel& model);

// A label map alone, placed like `like`: the solid labels, and apart from them the see-through ones, so that a solid
// label has a surface inside those too.
std::vector<ScanVolume> label_volumes(const ScanVolume& like, const LoadedLabels& loaded, const LabelsModel& model,
                                      Lease& lease);

}  // namespace sfumato
