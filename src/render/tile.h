#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "core/pencil.h"
#include "image/deep_pixel.h"
#include "simd/tile.h"

namespace sfumato {

// One ray through each pixel of a tile.
struct TileRequest {
  Pencil rays;  // From the tile's first pixel. Along each, t is depth on the camera's axis.
  int first_column = 0;
  int first_row = 0;
  int columns = kTileSide;
  int rows = kTileSide;
  bool record_pieces = false;
  int sample = 0;   // Which of a pixel's rays these are...
  int samples = 1;  // ...out of how many.
};

// What those rays saw, in the Morton order of the tile.
struct TileResult {
  alignas(64) std::array<float, kTileRays * 4> rgba;
  std::array<std::vector<RayPiece>, kTileRays> pieces;  // Appended to, if asked for.
  std::uint64_t view_samples = 0;                       // Added to, like the next.
  std::uint64_t cones_crossed = 0;
};

// A way to find what a stage looks like. It is used from many threads at once.
class Integrator {
 public:
  virtual ~Integrator() = default;
  virtual void render(const TileRequest& request, TileResult& result) const = 0;
};

}  // namespace sfumato
