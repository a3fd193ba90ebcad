#include "io/vdb/vdb_transform.h"

#include <set>

#include "core/error.h"
#include "field/blocks.h"
#include "io/vdb/vdb_values.h"

namespace sfumato::vdb {
namespace {

Affine read_linear_map(ByteReader& reader, const std::string& type) {
  if (type == "AffineMap" || type == "UnitaryMap") {
    const auto m = reader.read<std::array<double, 16>>();  // Multiplies row vectors.
    const auto row = [&m](std::size_t i) { return Vec3{m[4 * i], m[4 * i + 1], m[4 * i + 2]}; };
    return Affine::from_columns(row(0), row(1), row(2), row(3));
  }
  if (type == "TranslationMap") return Affine::translation(reader.read<Vec3>());
  const bool translates = type == "ScaleTranslateMap" || type == "UniformScaleTranslateMap";
  if (!translates && type != "ScaleMap" && type != "UniformScaleMap") {
    reader.refuse_damaged("a grid has an unknown kind of transform");
  }
  const Vec3 offset = translates ? reader.read<Vec3>() : Vec3{};
  const auto scale = reader.read<Vec3>();
  reader.skip(4 * sizeof(Vec3));  // Values derived from the scale.
  return Affine::translation(offset) * Affine::scaling(scale);
}

// As fine as the narrowest occupied voxels, unless that would make over four times as many.
double lattice_width(const Field& field, const Frustum& frustum, double origin_z) {
  double narrowest = kInfinity;
  double area = 0;
  for (const Field::Brick& brick : field.bricks()) {
    const double width = frustum.voxel_width(origin_z + (brick.place.z + 0.5) * kBrickCells);
    narrowest = std::min(narrowest, width);
    area += width * width;
  }
  return std::max(narrowest, 0.5 * std::sqrt(area / static_cast<double>(field.bricks().size())));
}

// Each plane of one z is scaled about the frustum's axis, so only x and y need interpolating.
Grid resampled(const Field& field, const Frustum& frustum, Vec3 origin) {
  const double width = lattice_width(field, frustum, origin.z);
  const Vec3 axis = frustum.near_centre() - origin;
  const auto stretch = [&](double z) { return frustum.voxel_width(origin.z + z) / width; };

  std::set<Int3> reached;
  for (const Field::Brick& brick : field.bricks()) {
    const Vec3 first = (brick.place * kBrickCells).as<double>();
    Box box;
    for (const Vec3& p : Box{first, first + Vec3{kBrickCells, kBrickCells, kBrickCells - 1}}.corners()) {
      box.include(Vec3{(p.x - axis.x) * stretch(p.z), (p.y - axis.y) * stretch(p.z), p.z});
    }
    const double blocks = box.size().x * box.size().y / (kBrickCells * kBrickCells);
    const bool fits = greatest(max(abs(box.low), abs(box.high))) < kMaxFieldExtent &&
                      blocks + static_cast<double>(reached.size()) < kMaxFieldBricks;
    if (!fits) refuse("its frustum is too wide to resample; export it with a linear transform");
    for_each_point(brick_of(floor_to_int(box.low)), brick_of(floor_to_int(box.high)),
                   [&](Int3 place) { reached.insert(place); });
  }

  const std::vector<Int3> places(reached.begin(), reached.end());
  const auto fill = [&](std::size_t index, std::span<float, kBlockVoxels> values) {
    for_each_point({}, Int3::all(kBrickCells - 1), [&](Int3 voxel) {
      const Vec3 p = (places[index] * kBrickCells + voxel).as<double>();
      const double by = stretch(p.z);
      if (by <= 0) return;  // Behind the apex.
      values[voxel_in_block(voxel.x, voxel.y, voxel.z)] =
          static_cast<float>(field.sample({p.x / by + axis.x, p.y / by + axis.y, p.z}));
    });
  };
  return {std::make_shared<Field>(field_from_blocks(places, fill)),
          Affine::scaling({width, width, frustum.voxel_depth()}) * Affine::translation({0, 0, -axis.z})};
}

}  // namespace

double Frustum::voxel_width(double index_z) const {
  return (1 + (1 / taper - 1) * (index_z - index_box.low.z) / index_box.size().z) / index_box.size().x;
}

Vec3 Frustum::point(Vec3 index) const {
  return (index - near_centre()) * Vec3{voxel_width(index.z), voxel_width(index.z), voxel_depth()};
}

bool Transform::invertible() const {
  const Vec3 size = voxel_size();
  return std::isnormal(affine.determinant()) && std::isfinite(mean(affine.offset)) &&
         std::isnormal(size.x * size.y * size.z) && (!frustum || least(frustum->index_box.size()) > 0);
}

Box Transform::box(const Box& index_box) const {
  if (!frustum || index_box.empty()) return affine.box(index_box);
  Box result;
  for (const Vec3& corner : index_box.corners()) result.include(affine.point(frustum->point(corner)));
  return result;
}

Vec3 Transform::voxel_size() const {
  const Vec3 size{length(affine.column(0)), length(affine.column(1)), length(affine.column(2))};
  if (!frustum) return size;
  const double width = frustum->voxel_width(frustum->index_box.centre().z);
  return abs(size * Vec3{width, width, frustum->voxel_depth()});
}

Grid Transform::place(Field field, Vec3 origin) const {
  if (!frustum || field.empty()) {
    return {std::make_shared<Field>(std::move(field)), affine * Affine::translation(origin)};
  }
  const Grid grid = resampled(field, *frustum, origin);
  return {grid.field, affine * grid.object_from_index};
}

Transform read_transform(ByteReader& reader) {
  const std::string type = read_string(reader);
  if (type != "NonlinearFrustumMap") return {std::nullopt, read_linear_map(reader, type)};
  const Frustum frustum{reader.read<Box>(), reader.read<double>(), reader.read<double>()};
  return {frustum, read_linear_map(reader, read_string(reader))};
}

}  // namespace sfumato::vdb
