#include "light/lattice.h"

#include <array>
#include <bit>

namespace sfumato {
namespace {

// Fills in the points between every `spacing`-th one, along an axis whose points are kStride apart in memory and along
// which runs of kStride values are complete.
template <int kStride>
void interpolate_between(float* first, int spacing) {
  for (int gap = spacing / 2; gap >= 1; gap /= 2) {
    for (int i = gap; i < kBrickCells; i += 2 * gap) {
      float* __restrict middle = first + i * kStride;
      const float* __restrict before = middle - gap * kStride;
      const float* __restrict after = middle + gap * kStride;
#pragma omp simd
      for (int j = 0; j < kStride; ++j) middle[j] = 0.5F * before[j] + 0.5F * after[j];
    }
  }
}

}  // namespace

void interpolate_brick(std::span<float, kBrickPoints> values, int spacing) {
  for (int z = 0; z < kBrickSide; z += spacing) {
    for (int y = 0; y < kBrickSide; y += spacing) interpolate_between<1>(&values[point_in_brick(0, y, z)], spacing);
    interpolate_between<kBrickSide>(&values[point_in_brick(0, 0, z)], spacing);
  }
  interpolate_between<kBrickSide * kBrickSide>(values.data(), spacing);
}

Lattice::Lattice(std::shared_ptr<const Field> field, const Affine& world_from_index, int refinement)
    : field_(std::move(field)),
      refinement_log2_(std::countr_zero(static_cast<unsigned>(refinement))),
      index_from_world_(world_from_index.inverse()) {
  // Coarse steps give the grids of one simulation the same lattice, which lets them be marched together.
  constexpr int kOriginStep = 8192;
  const Int3 origin = floor_to_int(field_->summary().bounds.centre() / kOriginStep + Vec3::all(0.5)) * kOriginStep;
  first_place_ = brick_of(origin);
  world_from_lattice_ =
      world_from_index * Affine::translation(origin.as<double>()) * Affine::scaling(Vec3::all(1.0 / refinement));
  lattice_from_world_ = world_from_lattice_.inverse();
  cell_size_ = world_from_lattice_.mean_scale();
}

void Lattice::read(const Brick& brick, std::span<float, kBrickPoints> values) const {
  const std::uint16_t* codes = field_->codes(*brick.source);
  const float least = brick.source->least;
  const float step = brick.source->step();
  const int spacing = refinement();
  if (spacing == 1) {
#pragma omp simd
    for (int p = 0; p < kBrickPoints; ++p) values[p] = least + step * static_cast<float>(codes[p]);
    return;
  }
  const int cells = kBrickCells / spacing;
  codes += point_in_brick(brick.part.x, brick.part.y, brick.part.z) * cells;
  for (int z = 0; z <= cells; ++z) {
    float* plane = &values[point_in_brick(0, 0, z * spacing)];
    for (int y = 0; y <= cells; ++y) {
      float* row = plane + point_in_brick(0, y * spacing, 0);
      for (int x = 0; x <= cells; ++x)
        row[x * spacing] = least + step * static_cast<float>(codes[point_in_brick(x, y, z)]);
    }
  }
  interpolate_brick(values, spacing);
}

}  // namespace sfumato
