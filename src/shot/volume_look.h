#pragma once

#include "scene/document.h"
#include "shot/subject.h"

namespace sfumato {

// Whether a medium leaves its density or its fire to be fitted to the data.
bool leaves_medium_open(const VolumeModel& volume);

// Smoke simulations carry a temperature too. Where its unit is known, it tells whether anything burns.
bool burns(const VolumeHistory& history);

// The medium over the whole shot, with its glow if it may burn.
const VolumeHistory& history_of(const SceneModel& scene, std::size_t index, Subject& subject);

// Writes out what the medium leaves open. Returns whether it is on fire.
bool fit_medium(const SceneDocument& given, const SceneModel& scene, std::size_t index, Subject& subject,
                SceneDocument& fitted);

}  // namespace sfumato
