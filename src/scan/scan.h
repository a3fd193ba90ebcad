#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <variant>

#include "core/geometry.h"

namespace sfumato {

inline constexpr int kMaxScanSide = 1 << 15;
inline constexpr std::int64_t kMaxScanVoxels = std::int64_t{1} << 33;

enum class Modality { kUnknown, kCt, kMr, kOther };

// All of a scan but its voxels.
struct ScanLayout {
  Int3 size;                // In the file's own order: X runs fastest. At least 1 each way.
  Affine world_from_voxel;  // To patient space: LPS, in millimetres. It may be sheared or mirrored.
  double slope = 1;         // value = slope * code + intercept. The slope is above 0.
  double intercept = 0;
  Modality modality = Modality::kUnknown;
  bool anatomical = false;  // The file states which way the patient lies.

  [[nodiscard]] std::size_t voxel_count() const { return static_cast<std::size_t>(size.x) * size.y * size.z; }
  [[nodiscard]] std::size_t index_of(Int3 voxel) const {
    return (static_cast<std::size_t>(voxel.z) * size.y + voxel.y) * size.x + voxel.x;
  }
  [[nodiscard]] Vec3 spacing() const {
    return {length(world_from_voxel.column(0)), length(world_from_voxel.column(1)), length(world_from_voxel.column(2))};
  }
  [[nodiscard]] double value_of(double code) const { return slope * code + intercept; }
  [[nodiscard]] double code_of(double value) const { return (value - intercept) / slope; }
};

// Values on a dense grid, trilinear between. Immutable. Unlike a Field it has no empty space of its own, since what is
// empty depends on the transfer function, and its codes stay as small as the file's.
class Scan {
 public:
  // Signed integers are stored with their sign bit flipped, and the intercept makes up for it.
  using Codes =
      std::variant<std::unique_ptr<std::uint8_t[]>, std::unique_ptr<std::uint16_t[]>, std::unique_ptr<float[]>>;

  // NaN between two finite voxels becomes their mean, and otherwise the least value. Infinities become the extremes.
  Scan(const ScanLayout& layout, Codes codes);

  [[nodiscard]] const ScanLayout& layout() const { return layout_; }
  [[nodiscard]] Int3 size() const { return layout_.size; }
  [[nodiscard]] double least() const { return least_; }
  [[nodiscard]] double greatest() const { return greatest_; }
  [[nodiscard]] std::size_t mended_voxels() const { return mended_voxels_; }  // Those that were not finite.

  // Where it lives, in voxels: between the outermost centres. A single slice is one voxel thick.
  [[nodiscard]] Box bounds() const;

  // Calls `use` with a pointer to the codes, in their own type.
  template <class Use>
  decltype(auto) with_codes(const Use& use) const {
    return std::visit(
        [&](const auto& codes) { return use(static_cast<const std::decay_t<decltype(codes[0])>*>(codes.get())); },
        codes_);
  }

  // Beyond the edge, the nearest voxel's value.
  [[nodiscard]] double at(Int3 voxel) const;
  [[nodiscard]] double sample(Vec3 voxel) const;

 private:
  ScanLayout layout_;
  Codes codes_;
  double least_ = 0, greatest_ = 0;
  std::size_t mended_voxels_ = 0;
};

}  // namespace sfumato
