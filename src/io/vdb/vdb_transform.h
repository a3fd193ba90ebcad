#pragma once

#include <optional>

#include "field/field.h"
#include "io/bytes/byte_reader.h"

namespace sfumato::vdb {

// Index space tapered as a camera's view is. Planes of one z stay planes, evenly spaced.
struct Frustum {
  Box index_box;
  double taper = 1;  // The near face's width over the far face's.
  double depth = 1;  // In widths of the near face.

  [[nodiscard]] Vec3 near_centre() const { return {index_box.centre().x, index_box.centre().y, index_box.low.z}; }
  [[nodiscard]] double voxel_width(double index_z) const;
  [[nodiscard]] double voxel_depth() const { return depth / index_box.size().z; }
  [[nodiscard]] Vec3 point(Vec3 index) const;
};

// From index space to the file's: through the frustum, if there is one, and then the affine map.
struct Transform {
  std::optional<Frustum> frustum;
  Affine affine;

  [[nodiscard]] bool invertible() const;
  [[nodiscard]] Box box(const Box& index_box) const;
  // A frustum's is that at its centre.
  [[nodiscard]] Vec3 voxel_size() const;

  // Places a field whose voxel 0 is at the index `origin`. One in a frustum is resampled onto a regular lattice.
  [[nodiscard]] Grid place(Field field, Vec3 origin) const;
};

Transform read_transform(ByteReader& reader);

}  // namespace sfumato::vdb
