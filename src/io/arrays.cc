#include "io/arrays.h"

#include <tbb/parallel_for.h>

#include <algorithm>

#include "core/error.h"
#include "field/blocks.h"
#include "io/scan/scan_builder.h"
#include "surface/normals.h"

namespace sfumato {
namespace {

static_assert(static_cast<int>(VoxelArray::Type::kFloat16) == static_cast<int>(SampleType::kFloat16));

// Calls `use` with a function from a voxel to its sample, in the array's own type.
template <class Use>
void with_samples(const VoxelArray& array, const Use& use) {
  with_sample_type(static_cast<SampleType>(array.type), [&]<class Sample>(Sample) {
    use([first = static_cast<const Sample*>(array.first), strides = array.strides](Int3 voxel) {
      return first[voxel.x * strides[0] + voxel.y * strides[1] + voxel.z * strides[2]];
    });
  });
}

ScanLayout layout_of(const VoxelArray& array) {
  const auto [x, y, z] = array.size;
  if (array.first == nullptr || std::min({x, y, z}) < 1) refuse("an array of {}x{}x{} holds no voxels", x, y, z);
  if (std::max({x, y, z}) > kMaxScanSide || x * y * z > kMaxScanVoxels) {
    refuse("an array of {}x{}x{} is past the limits of {} a side and {} voxels; crop or shrink it", x, y, z,
           kMaxScanSide, kMaxScanVoxels);
  }
  const std::array<double, 12>& m = array.world_from_voxel;
  const ScanLayout layout{{static_cast<int>(x), static_cast<int>(y), static_cast<int>(z)},
                          {{{{m[0], m[1], m[2]}, {m[4], m[5], m[6]}, {m[8], m[9], m[10]}}}, {m[3], m[7], m[11]}}};
  constexpr double kFlattest = 1e-6;
  constexpr double kLongest = 1e15;
  const Vec3 spacing = layout.spacing();
  const bool is_solid = std::abs(layout.world_from_voxel.determinant()) > kFlattest * spacing.x * spacing.y * spacing.z;
  const bool fits =
      least(spacing) >= 1 / kLongest && length(spacing) + length(layout.world_from_voxel.offset) <= kLongest;
  if (!is_solid || !fits) {
    refuse("the voxels have no volume or no place; give them a size from {:g} to {:g}, and three separate axes",
           1 / kLongest, kLongest);
  }
  return layout;
}

std::vector<Int3> occupied_blocks(const VoxelArray& array, Int3 last_voxel) {
  const ScanLayout blocks{brick_of(last_voxel) + Int3::all(1)};
  std::vector<std::uint8_t> occupied(blocks.voxel_count());
  with_samples(array, [&](const auto& at) {
    const auto has_values = [&](Int3 low, Int3 high) {
      bool any = false;
      for (int z = low.z; z <= high.z && !any; ++z) {
        for_each_point({low.x, low.y, z}, {high.x, high.y, z}, [&](Int3 p) { any |= static_cast<double>(at(p)) > 0; });
      }
      return any;
    };
    tbb::parallel_for(0, blocks.size.y, [&](int y) {
      for_each_point({0, y, 0}, {blocks.size.x - 1, y, blocks.size.z - 1}, [&](Int3 place) {
        const Int3 low = place * kBrickCells;
        occupied[blocks.index_of(place)] = has_values(low, min(low + Int3::all(kBrickCells - 1), last_voxel));
      });
    });
  });
  std::vector<Int3> places;
  for_each_point({}, brick_of(last_voxel), [&](Int3 place) {
    if (occupied[blocks.index_of(place)] != 0) places.push_back(place);
  });
  return places;
}

// Copies slices, with X fastest. Going by short runs of all of them keeps an array with Z fastest in the cache.
std::unique_ptr<char[]> gather_slices(const VoxelArray& array, const ScanLayout& layout, int first, int count) {
  constexpr int kRun = 32;
  const std::size_t sample_bytes = bytes_of(static_cast<SampleType>(array.type));
  auto slices = std::make_unique_for_overwrite<char[]>(layout.index_of({0, 0, count}) * sample_bytes);
  with_samples(array, [&](const auto& at) {
    using Sample = decltype(at({}));
    for (int y = 0; y < layout.size.y; ++y) {
      for (int start = 0; start < layout.size.x; start += kRun) {
        const int end = std::min(start + kRun, layout.size.x);
        for (int z = 0; z < count; ++z) {
          Sample* row = reinterpret_cast<Sample*>(slices.get()) + layout.index_of({0, y, z});
          for (int x = start; x < end; ++x) row[x] = at({x, y, first + z});
        }
      }
    }
  });
  return slices;
}

std::vector<Vec3f> finite_triples(std::span<const float> numbers, std::string_view what) {
  std::vector<Vec3f> triples(numbers.size() / 3);
  for (std::size_t i = 0; i < numbers.size(); ++i) {
    if (!std::isfinite(numbers[i])) refuse("{} {} is not finite; mend it or leave it out", what, i / 3);
    triples[i / 3][static_cast<int>(i % 3)] = numbers[i];
  }
  return triples;
}

}  // namespace

Grid grid_from_array(const VoxelArray& array) {
  const ScanLayout layout = layout_of(array);
  const Int3 last_voxel = layout.size - Int3::all(1);
  const auto fill = [&](Int3 first, std::span<float, kBrickPoints> values) {
    with_samples(array, [&](const auto& at) {
      for_each_point(max(first, Int3{}), min(first + Int3::all(kBrickCells), last_voxel), [&](Int3 voxel) {
        const Int3 p = voxel - first;
        values[point_in_brick(p.x, p.y, p.z)] = static_cast<float>(static_cast<double>(at(voxel)));
      });
    });
  };
  return {std::make_shared<Field>(occupied_blocks(array, last_voxel), fill), layout.world_from_voxel};
}

Scan scan_from_array(const VoxelArray& array) {
  constexpr std::size_t kBatchBytes = 32 << 20;
  const ScanLayout layout = layout_of(array);
  ScanBuilder builder("the array", layout, {static_cast<SampleType>(array.type)});
  const std::size_t slice_bytes = builder.slice_bytes();
  const int batch = static_cast<int>(std::clamp<std::size_t>(kBatchBytes / slice_bytes, 1, 32));
  tbb::parallel_for(0, layout.size.z, batch, [&](int first) {
    const int count = std::min(batch, layout.size.z - first);
    const std::unique_ptr<char[]> slices = gather_slices(array, layout, first, count);
    for (int z = 0; z < count; ++z) {
      builder.fill_slice(first + z, [&](char* bytes) { std::memcpy(bytes, &slices[z * slice_bytes], slice_bytes); });
    }
  });
  return std::move(builder).finish();
}

Mesh mesh_from_arrays(std::span<const float> positions, std::span<const std::int64_t> triangles,
                      std::span<const float> colors) {
  if (positions.size() % 3 != 0 || triangles.size() % 3 != 0) refuse("give three numbers for each vertex and triangle");
  if (!colors.empty() && colors.size() != positions.size()) {
    refuse("there are {} colours for {} vertices; give one for each", colors.size() / 3, positions.size() / 3);
  }
  const auto vertex_count = static_cast<std::int64_t>(positions.size() / 3);
  if (!std::in_range<std::uint32_t>(vertex_count)) refuse("{} vertices are too many; split the mesh", vertex_count);

  Mesh mesh;
  MeshPart& part = mesh.parts.emplace_back();
  part.positions = finite_triples(positions, "vertex");
  part.colors = finite_triples(colors, "colour");
  for (Vec3f& color : part.colors) color = max(color, Vec3f{});
  if (!colors.empty()) part.color = Rgb::all(1);
  for (std::size_t first = 0; first < triangles.size(); first += 3) {
    std::array<std::uint32_t, 3> triangle{};
    std::array<Vec3, 3> corners;
    for (int k = 0; k < 3; ++k) {
      const std::int64_t vertex = triangles[first + k];
      if (vertex < 0 || vertex >= vertex_count) {
        refuse("a face names vertex {}, but there are {} vertices; count them from 0", vertex, vertex_count);
      }
      triangle[k] = static_cast<std::uint32_t>(vertex);
      corners[k] = part.positions[vertex].as<double>();
    }
    if (!std::isnormal(length(cross(corners[1] - corners[0], corners[2] - corners[0])))) continue;
    part.triangles.push_back(triangle);
    for (const Vec3& corner : corners) mesh.bounds.include(corner);
  }
  if (part.triangles.empty()) refuse("no face has an area; give a surface, since points and lines are not drawn");
  smooth_normals(part);
  return mesh;
}

}  // namespace sfumato
