#pragma once

#include <memory>
#include <vector>

#include "light/lattice.h"
#include "light/lazy_table.h"
#include "light/ledger.h"
#include "light/maps/map_projection.h"
#include "stage/stage.h"

namespace sfumato {

// How a transmittance map is made. It has no padding, because it is compared by its bytes.
struct MapSettings {
  ShadowEncoding encoding = ShadowEncoding::kKnots;
  int coefficients = 8;
  double density_weight = 1;
  double range_optical_depth = 9;  // Where a texel's range ends. One straight piece covers the rest of the medium.
  double step_optical_depth = 1;   // Within the range, a thicker step between two planes of voxels is subdivided.
  double texels_per_voxel = 2;
  double texels_across = 0;  // If above 0, this sets the resolution instead.

  // A knot texel has the depths of its pieces' ends, then their slopes. A cosine texel has four numbers on its range,
  // then the coefficients.
  [[nodiscard]] int texel_floats() const {
    return encoding == ShadowEncoding::kKnots ? 2 * coefficients + 1 : coefficients + 4;
  }
};

// The extinction that a material's maps are made for: its greatest, rounded to a power of two. Each wavelength scales
// the stored optical depth by its own ratio to this, so one map serves every colour.
double reference_extinction(const Material& material);

// Optical depth through one medium, as a function of depth along each ray from one light. Its depths are planes of the
// medium's voxels. A tile of texels is marched when it is first looked up.
class TransmittanceMap {
 public:
  // Tiles overlap by a texel, so that the four round any point are in one tile.
  static constexpr int kTileCells = kTileSide - 1;

  TransmittanceMap(const Light& light, const Medium& medium, const MapSettings& settings, Ledger& ledger);

  [[nodiscard]] const MapProjection& projection() const { return projection_; }
  [[nodiscard]] const Lattice& voxels() const { return voxels_; }
  [[nodiscard]] const MapSettings& settings() const { return settings_; }
  [[nodiscard]] double extinction() const { return extinction_; }
  [[nodiscard]] Ledger& ledger() const { return ledger_; }
  [[nodiscard]] LazyTable<float>& tiles() const { return *tiles_; }

  [[nodiscard]] std::uint64_t tile_number(int face, int column, int row) const {
    return first_tiles_[face] + row * tiles_along(projection_.faces()[face].size[0]) + column;
  }

 private:
  static std::uint64_t tiles_along(int texels) { return texels / kTileCells + 1; }

  Lattice voxels_;
  MapSettings settings_;
  double extinction_;
  MapProjection projection_;
  std::vector<std::uint64_t> first_tiles_;  // Of each face.
  std::unique_ptr<LazyTable<float>> tiles_;
  Ledger& ledger_;
};

}  // namespace sfumato
