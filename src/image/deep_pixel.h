#pragma once

#include <span>
#include <vector>

#include "core/vector.h"
#include "sfumato/picture.h"

namespace sfumato {

// What one stretch of a view ray added to its pixel. The pieces of a pixel add up to its colour and alpha. They come in
// any order and may overlap, since each light and each of the pixel's rays has its own.
struct RayPiece {
  float z = 0;
  float z_back = 0;  // Equal to z for a surface.
  Vec3f radiance;    // As it reaches the camera.
  float alpha = 0;   // The fall in mean transmittance.
  float id = 0;      // Of a mesh's part, as in DeepSample, like the next.
  float curvature = 0;
  // A fragment of a see-through mesh stays a sample of its own, even where so little of it reaches the camera that its
  // colour could not be worked out again.
  int layer = 0;  // For such a fragment, 1 and the number of those of its part that are in front of it.
  Vec3f own_radiance;
  float own_alpha = 0;
};

// The `layer` of a part's next fragment along a ray that has these pieces so far.
int next_layer(std::span<const RayPiece> pieces, float id);

// Appends a sample for each see-through layer, and a few dozen others at most. They composite
// front to back to the sum of the pieces.
void append_deep_samples(std::span<const RayPiece> pieces, std::vector<DeepSample>& samples);

// Where the pixel has half of its alpha or, if it only glows, half of its radiance. Infinite where there is nothing.
float median_depth(std::span<const RayPiece> pieces);

}  // namespace sfumato
