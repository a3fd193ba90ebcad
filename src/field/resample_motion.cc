#include <tbb/parallel_for.h>

#include <map>

#include "field/blocks.h"
#include "field/resample.h"

// Each voxel is smeared forward along its own path. Looking backward from each voxel instead would leave the medium's
// edge sharp, since caches keep a velocity only where there is smoke.

namespace sfumato {
namespace {

constexpr double kLongestPathVoxels = 128;
constexpr std::size_t kBricksAtOnce = 256;

// Sums by brick, far faces included, so that the eight corners of a cell are found with one search.
class Deposits {
 public:
  using Sums = std::array<float, kBrickPoints>;

  void add(Vec3 index, float amount) {
    const Int3 cell = floor_to_int(index);
    if (last_ == nullptr || brick_of(cell) != last_place_) {
      last_place_ = brick_of(cell);
      last_ = &bricks_[last_place_];
    }
    const Vec3f far = (index - cell.as<double>()).as<float>();
    const Vec3f near = Vec3f::all(1) - far;
    float* corner = &(*last_)[point_in_brick(cell.x & 7, cell.y & 7, cell.z & 7)];
    for_each_point({}, {0, 1, 1}, [&](Int3 edge) {
      const float share = amount * (edge.y == 0 ? near.y : far.y) * (edge.z == 0 ? near.z : far.z);
      corner[point_in_brick(0, edge.y, edge.z)] += share * near.x;
      corner[point_in_brick(1, edge.y, edge.z)] += share * far.x;
    });
  }

  void add(const Deposits& other) {
    for (const auto& [place, sums] : other.bricks_) {
      Sums& total = bricks_[place];
      for (int p = 0; p < kBrickPoints; ++p) total[p] += sums[p];
    }
  }

  [[nodiscard]] Field field() const {
    std::vector<Int3> places;
    for (const auto& brick : bricks_) {
      for_each_point({}, Int3::all(1), [&](Int3 step) { places.push_back(brick.first + step); });
    }
    return field_from_blocks(places, [&](std::size_t index, std::span<float, kBlockVoxels> values) {
      for_each_point({}, Int3::all(1), [&](Int3 step) {
        const auto brick = bricks_.find(places[index] - step);
        if (brick == bricks_.end()) return;
        for_each_point({}, (Int3::all(1) - step) * (kBrickCells - 1), [&](Int3 voxel) {
          const Int3 point = voxel + step * kBrickCells;
          values[voxel_in_block(voxel.x, voxel.y, voxel.z)] += brick->second[point_in_brick(point.x, point.y, point.z)];
        });
      });
    });
  }

 private:
  std::map<Int3, Sums> bricks_;
  Int3 last_place_;
  Sums* last_ = nullptr;
};

// The velocity as the grid's voxels see it: in voxels per unit of time, by index.
class IndexVelocity {
 public:
  IndexVelocity(const Grid& grid, const VelocityGrid& velocity) {
    const Affine index_from_object = grid.object_from_index.inverse();
    const auto add = [&](const Grid& part, Vec3 direction) {
      if (!part.field || part.field->empty()) return;
      parts_.push_back({part.field.get(), part.object_from_index.inverse() * grid.object_from_index, direction});
    };
    for (int axis = 0; axis < 3; ++axis) {
      add(velocity.positive[axis], index_from_object.column(axis));
      add(velocity.negative[axis], -index_from_object.column(axis));
    }
  }

  [[nodiscard]] bool still() const { return parts_.empty(); }

  [[nodiscard]] Vec3 at(Vec3 index) const {
    Vec3 sum;
    for (const Part& part : parts_) sum += part.direction * part.field->sample(part.part_from_index.point(index));
    return sum;
  }

 private:
  struct Part {
    const Field* field;
    Affine part_from_index;
    Vec3 direction;
  };
  std::vector<Part> parts_;
};

void smear_brick(const Field& field, const Field::Brick& brick, const IndexVelocity& velocity, Interval time,
                 Deposits& deposits) {
  const double longest_time = std::max(std::abs(time.near), std::abs(time.far));
  for_each_point({}, Int3::all(kBrickCells - 1), [&](Int3 voxel) {
    const std::uint16_t code = field.codes(brick)[point_in_brick(voxel.x, voxel.y, voxel.z)];
    const float value = brick.least + brick.step() * static_cast<float>(code);
    if (value == 0) return;
    const Vec3 start = (brick.place * kBrickCells + voxel).as<double>();
    const Vec3 wanted = velocity.at(start);
    const Ray path{start, wanted / std::max(1.0, length(wanted) * longest_time / kLongestPathVoxels)};
    // Half a voxel apart, the steps' tents add up to an even streak.
    const int steps = std::max(static_cast<int>(std::ceil(2 * greatest(abs(path.direction)) * time.length())), 1);
    for (int step = 0; step < steps; ++step) {
      deposits.add(path.at(time.near + time.length() * (step + 0.5) / steps), value / static_cast<float>(steps));
    }
  });
}

}  // namespace

Grid advected(const Grid& grid, const VelocityGrid& velocity, Interval time) {
  const IndexVelocity index_velocity(grid, velocity);
  if (index_velocity.still() || (time.near == 0 && time.far == 0)) return grid;
  const std::span<const Field::Brick> bricks = grid.field->bricks();
  Deposits total;
  for (std::size_t first = 0; first < bricks.size(); first += kBricksAtOnce) {
    // Summed in the order of the bricks, so that the result does not depend on the threads.
    std::vector<Deposits> batch(std::min(kBricksAtOnce, bricks.size() - first));
    tbb::parallel_for(std::size_t{0}, batch.size(), [&](std::size_t i) {
      smear_brick(*grid.field, bricks[first + i], index_velocity, time, batch[i]);
    });
    for (const Deposits& deposits : batch) total.add(deposits);
  }
  return {std::make_shared<Field>(total.field()), grid.object_from_index};
}

}  // namespace sfumato
