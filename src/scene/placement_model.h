#pragma once

#include "core/geometry.h"
#include "scene/options.h"

// The keys that place things, which several subjects share.

namespace sfumato {

struct TransformModel {
  Vec3 scale = Vec3::all(1);
  Vec3 rotate_degrees;
  Vec3 translate;

  [[nodiscard]] Affine world_from_object() const;
};

void declare(Options& options, TransformModel& transform);
void declare(Options& options, Box& box);
void declare(Options& options, Plane& plane);

inline bool has_length(Vec3 v) { return length(v) > 1e-18; }

// Whether `up` cannot orient something that looks along `forward`.
bool lies_along(Vec3 up, Vec3 forward);

}  // namespace sfumato
