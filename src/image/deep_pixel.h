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
};

// Appends a few dozen tidy samples at most, which composite front to back to the sum of the pieces.
void append_deep_samples(std::span<const RayPiece> pieces, std::vector<DeepSample>& samples);

// Where the pixel has half of its alpha or, if it only glows, half of its radiance. Infinite where there is nothing.
float median_depth(std::span<const RayPiece> pieces);

}  // namespace sfumato
