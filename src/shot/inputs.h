#pragma once

#include <string>
#include <vector>

#include "scene/document.h"

namespace sfumato {

enum class InputKind { kDemo, kScene, kVolume, kScan, kMesh };

// Refuses an input that is missing or of no known kind.
InputKind input_kind(const std::string& input);

// The first scene among the inputs, with the other scenes and then the data files added to it. With no scene among
// them, the whole look is left to be fitted.
SceneDocument open_inputs(const std::vector<std::string>& inputs);

// The document's own frames, which an animated camera extends unless they are those of files. None for a still.
std::vector<int> shot_frames(const SceneDocument& document);

}  // namespace sfumato
