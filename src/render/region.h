#pragma once

#include <optional>

#include "sfumato/picture.h"
#include "sfumato/render_options.h"

namespace sfumato {

// What must be exposed for the region's pixels to be those of the whole picture: the tiles that it touches, and one
// more all round, since a tile's neighbours help decide whether it has an edge. Refuses a region that sticks out.
Region exposed_region(const std::optional<Region>& wanted, int width, int height);

// Keeps only the wanted part of a picture whose arrays hold the pixels of `held`.
void crop(Picture& picture, const Region& held, const Region& wanted);

}  // namespace sfumato
