#pragma once

#include "scene/document.h"
#include "shot/subject.h"

namespace sfumato {

// Whether a scan leaves its transfer function, isovalue, window or slices to be fitted to the data.
bool leaves_scan_open(const ScanModel& scan);

// Writes those into entry `index` of `fitted`, which is `volume` at the shot's first frame.
void fit_scan(std::size_t index, const VolumeModel& volume, Subject& subject, SceneDocument& fitted);

}  // namespace sfumato
