#pragma once

#include <optional>

#include "shot/framing.h"

namespace sfumato {

struct PatientStance {
  Facing facing;
  Vec3 up;
};

// How to look at a scene that names a view, or else at its first scan. Projections and single slices are seen square
// on and without perspective, the way radiologists read them.
std::optional<PatientStance> patient_stance(const SceneModel& scene);

}  // namespace sfumato
