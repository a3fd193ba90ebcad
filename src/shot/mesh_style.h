#pragma once

#include <string>

#include "scene/document.h"
#include "shot/assets.h"

namespace sfumato {

// Gives a solid the style, the opacity and the occlusion that a scene asks for. `entry` is the key of the object that
// holds those keys, such as "meshes.0".
void apply_style(const SceneDocument& document, const std::string& entry, const StyleModel& model, int frame,
                 Lease& lease, Solid& solid);

// The `first_id` of the next solid to be added.
std::uint32_t next_id(const Stage& stage);

}  // namespace sfumato
