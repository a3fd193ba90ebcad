// Reads the lit bricks of a scan.

#include <bit>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "render/scan/scan_light.cc"
#include <hwy/foreach_target.h>

#include "light/scan/scan_brick-inl.h"
#include "render/scan/scan_light-inl.h"
#include "scan/codes-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

namespace {

constexpr int kChannels = ScanBrick::kChannels;
constexpr Int3 kVoxelStrides{1, kScanBlockCells, kScanBlockCells* kScanBlockCells};

// One voxel's channels, in as few vectors as hold them.
constexpr hn::CappedTag<float, kChannels> kVoxel;
constexpr int kVoxelLanes = static_cast<int>(hn::MaxLanes(kVoxel));

// The cells along one side of a window that lie in one brick.
struct PatchSide {
  HWY_INLINE PatchSide(const ScanWindow& where, int side, int patch, Int3 voxels)
      : first_voxel(where.first[side]),
        last_voxel(voxels[where.sides[side]] - 1),
        stride(kVoxelStrides[where.sides[side]]) {
    place = (std::clamp(first_voxel, 0, last_voxel) >> 3) + patch;
    begin = patch == 0 ? 0 : place * kScanBlockCells - first_voxel;
    end = place == last_voxel >> 3 ? where.size[side]
                                   : std::min((place + 1) * kScanBlockCells - first_voxel, where.size[side]);
  }

  [[nodiscard]] HWY_INLINE int offset(int cell) const {
    return (std::clamp(first_voxel + cell, 0, last_voxel) & 7) * stride;
  }

  int first_voxel, last_voxel, stride;
  int place, begin, end;
};

template <bool kAdd>
HWY_INLINE void copy_patch(const ScanBrick& brick, int plane_offset, float weight, const PatchSide& columns,
                           const PatchSide& rows, int width, float* roots, float* factors) {
  int offsets[kMaxWindowSide];
  for (int column = columns.begin; column < columns.end; ++column) offsets[column] = columns.offset(column);
  const auto step = hn::Set(kVoxel, brick.step * weight);
  for (int row = rows.begin; row < rows.end; ++row) {
    const int in_brick = plane_offset + rows.offset(row);
    for (int column = columns.begin; column < columns.end; ++column) {
      const auto* codes = reinterpret_cast<const std::uint8_t*>(&brick.codes[in_brick + offsets[column]]);
      float* cell = roots + (row * width + column) * kChannels;
      for (int c = 0; c < kChannels; c += kVoxelLanes) {
        const auto root = load_as_floats(kVoxel, codes + c) * step;
        hn::StoreU(kAdd ? root + hn::LoadU(kVoxel, cell + c) : root, kVoxel, cell + c);
      }
    }
    for (int column = columns.begin; factors != nullptr && column < columns.end; ++column) {
      float& cell = factors[row * width + column];
      cell = (kAdd ? cell : 0) + brick.factor_step * weight * brick.factors[in_brick + offsets[column]];
    }
  }
}

}  // namespace

void ScanLightReader::start(const LitScan& scan, const Lighting& lighting) {
  scan_ = &scan;
  lighting_ = &lighting;
  if (scan.needs_bricks()) found_.fill({Int3::all(-1), nullptr});
}

HWY_INLINE const ScanBrick& ScanLightReader::brick(Int3 place) {
  FoundBrick& found = found_[(place.x & 3) | (place.y & 3) << 2 | (place.z & 3) << 4];
  if (found.place != place) found = {place, &find_scan_brick(*scan_, *lighting_, place)};
  return *found.brick;
}

void ScanLightReader::copy_patches(const ScanWindow& where, std::uint64_t patches, ScanLightWindow& window) {
  window.copied |= patches;
  const Int3 voxels = scan_->volume.scan->size();
  for (; patches != 0; patches &= patches - 1) {
    const PatchSide columns(where, 0, std::countr_zero(patches) % 8, voxels);
    const PatchSide rows(where, 1, std::countr_zero(patches) / 8, voxels);
    const auto brick_on = [&](int plane) HWY_ATTR -> const ScanBrick& {
      int place[3];
      place[where.axis] = plane >> 3;
      place[where.sides[0]] = columns.place;
      place[where.sides[1]] = rows.place;
      return brick({place[0], place[1], place[2]});
    };
    const int stride = kVoxelStrides[where.axis];
    copy_patch<false>(brick_on(where.below), (where.below & 7) * stride, 1 - where.above_weight, columns, rows,
                      where.size[0], window.roots, window.factors);
    if (where.above_weight == 0) continue;
    copy_patch<true>(brick_on(where.below + 1), ((where.below + 1) & 7) * stride, where.above_weight, columns, rows,
                     where.size[0], window.roots, window.factors);
  }
}

ScanLight ScanLightReader::at(const Float3& voxel, Mask wanted) {
  const Int3 size = scan_->volume.scan->size();
  const CellLanes cells(voxel, size);
  const Int3 thick = min(size - Int3::all(1), Int3::all(1));
  Float corners[kChannels + 1][8];
  for (int corner = 0; corner < 8; ++corner) {
    std::int32_t codes[kLanes] = {};
    Lanes steps(zero());
    Lanes factors(zero());
    const Int3 offset = Int3{corner & 1, corner >> 1 & 1, corner >> 2} * thick;
    for (unsigned lanes = lane_bits(wanted); lanes != 0; lanes &= lanes - 1) {
      const int lane = std::countr_zero(lanes);
      const Int3 at = cells.first(lane) + offset;
      const ScanBrick& lit = brick(brick_of(at));
      const int in_brick = dot(Int3{at.x & 7, at.y & 7, at.z & 7}, kVoxelStrides);
      codes[lane] = lit.codes[in_brick];
      steps.values[lane] = lit.step;
      factors.values[lane] = lit.factor_step * lit.factors[in_brick];
    }
    Int bytes = hn::LoadU(kInts, codes);
    for (int c = 0; c < kChannels; ++c, bytes = hn::ShiftRight<8>(bytes)) {
      corners[c][corner] = hn::ConvertTo(kFloats, hn::And(bytes, hn::Set(kInts, 255))) * load(steps.values);
    }
    corners[kChannels][corner] = load(factors.values);
  }
  return {{cells.blend(corners[0]), cells.blend(corners[1]), cells.blend(corners[2])},
          cells.blend(corners[3]),
          cells.blend(corners[4])};
}

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();
