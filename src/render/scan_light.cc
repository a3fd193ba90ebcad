// Reads the lit bricks of a scan.

#include <bit>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "render/scan_light.cc"
#include <hwy/foreach_target.h>

#include "light/scan_brick-inl.h"
#include "render/scan_light-inl.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

namespace {

constexpr int kChannels = ScanBrick::kChannels;
constexpr Int3 kVoxelStrides{1, kScanBlockCells, kScanBlockCells* kScanBlockCells};

// One voxel's channels, in as few vectors as hold them.
constexpr hn::CappedTag<float, kChannels> kVoxel;
constexpr int kVoxelLanes = static_cast<int>(hn::MaxLanes(kVoxel));

HWY_INLINE hn::Vec<decltype(kVoxel)> load_voxel(const std::int32_t* codes, int channel) {
  const auto bytes =
      hn::LoadU(hn::Rebind<std::uint8_t, decltype(kVoxel)>(), reinterpret_cast<const std::uint8_t*>(codes) + channel);
  return hn::ConvertTo(kVoxel, hn::PromoteTo(hn::RebindToSigned<decltype(kVoxel)>(), bytes));
}

// The cells along one side of a window, grouped by the brick that holds them.
struct Side {
  HWY_INLINE Side(int first, int size, int voxels, int stride) {
    for (int i = 0; i < size; ++i) {
      const int voxel = std::clamp(first + i, 0, voxels - 1);
      offsets[i] = voxel % kScanBlockCells * stride;
      if (i == 0) first_place = voxel / kScanBlockCells;
      places = voxel / kScanBlockCells - first_place + 1;
      starts[places] = i + 1;
    }
  }

  int offsets[kMaxWindowSide];
  int starts[kMaxWindowSide / kScanBlockCells + 3] = {};
  int first_place = 0, places = 0;
};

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

template <bool kAdd>
HWY_INLINE void ScanLightReader::copy_plane(int axis, int plane, float weight, const int (&first)[2],
                                            const int (&size)[2], float* roots, float* factors) {
  const int column_axis = (axis + 1) % 3;
  const int row_axis = (axis + 2) % 3;
  const Int3 voxels = scan_->volume.scan->size();
  const Side columns(first[0], size[0], voxels[column_axis], kVoxelStrides[column_axis]);
  const Side rows(first[1], size[1], voxels[row_axis], kVoxelStrides[row_axis]);
  const bool has_factors = scan_->has_factors();
  const int width = size[0];
  int place[3];
  place[axis] = plane / kScanBlockCells;
  for (int patch = 0; patch < rows.places * columns.places; ++patch) {
    const int across = patch % columns.places;
    const int down = patch / columns.places;
    place[column_axis] = columns.first_place + across;
    place[row_axis] = rows.first_place + down;
    const ScanBrick& lit = brick({place[0], place[1], place[2]});
    const auto step = hn::Set(kVoxel, lit.step * weight);
    const int begin = columns.starts[across];
    const int end = columns.starts[across + 1];
    for (int row = rows.starts[down]; row < rows.starts[down + 1]; ++row) {
      const int in_brick = plane % kScanBlockCells * kVoxelStrides[axis] + rows.offsets[row];
      for (int column = begin; column < end; ++column) {
        float* cell = roots + (row * width + column) * kChannels;
        for (int c = 0; c < kChannels; c += kVoxelLanes) {
          const auto root = load_voxel(&lit.codes[in_brick + columns.offsets[column]], c) * step;
          hn::StoreU(kAdd ? root + hn::LoadU(kVoxel, cell + c) : root, kVoxel, cell + c);
        }
      }
      for (int column = begin; has_factors && column < end; ++column) {
        float& cell = factors[row * width + column];
        cell = (kAdd ? cell : 0) + lit.factor_step * weight * lit.factors[in_brick + columns.offsets[column]];
      }
    }
  }
}

void ScanLightReader::fill_window(int axis, double plane, const int (&first)[2], const int (&size)[2], float* roots,
                                  float* factors) {
  const PlanePair planes(plane, scan_->volume.scan->size()[axis]);
  copy_plane<false>(axis, planes.below, 1 - planes.above_weight, first, size, roots, factors);
  if (planes.above_weight > 0)
    copy_plane<true>(axis, planes.below + 1, planes.above_weight, first, size, roots, factors);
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
