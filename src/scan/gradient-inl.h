// The gradient of a scan, a block at a time.

#if defined(SFUMATO_SCAN_GRADIENT_INL_H) == defined(HWY_TARGET_TOGGLE)
#ifdef SFUMATO_SCAN_GRADIENT_INL_H
#undef SFUMATO_SCAN_GRADIENT_INL_H
#else
#define SFUMATO_SCAN_GRADIENT_INL_H
#endif

#include "scan/codes-inl.h"
#include "scan/occupancy.h"

HWY_BEFORE_NAMESPACE();
namespace sfumato::HWY_NAMESPACE {

// Sobel's gradient of a brick's codes, 32 times over. It is smoother than central differences, and as sharp.
struct alignas(64) BrickGradients {
  static constexpr int kSide = kScanBlockCells;
  static constexpr int kApronSide = kSide + 2;
  static constexpr int kVectors = kSide * kSide * kSide / kLanes;

  template <class Code>
  HWY_INLINE BrickGradients(const ScanLayout& layout, const Code* codes, Int3 first) {
    constexpr int kSlice = kApronSide * kSide;
    alignas(64) float smooth[kApronSide * kSlice];
    alignas(64) float rise[kApronSide * kSlice];
    const Int3 last = layout.size - Int3::all(1);
    for (int row = 0; row < kApronSide * kApronSide; ++row) {
      const Code* from = codes + layout.index_of({0, std::clamp(first.y + row % kApronSide - 1, 0, last.y),
                                                  std::clamp(first.z + row / kApronSide - 1, 0, last.z)});
      Code held[kApronSide];
      if (first.x > 0 && first.x + kSide <= last.x) {
        from += first.x - 1;
      } else {
        for (int i = 0; i < kApronSide; ++i) held[i] = from[std::clamp(first.x + i - 1, 0, last.x)];
        from = held;
      }
      difference_row(from, smooth + row * kSide, rise + row * kSide);
    }
    constexpr int kArea = kSide * kSide;
    alignas(64) float across[3][kApronSide * kArea];
    for (int z = 0; z < kApronSide; ++z) {
      for (int i = 0; i < kArea; i += kLanes) {
        const int at = z * kSlice + kSide + i;
        store(smoothed(rise + at, kSide), across[0] + z * kArea + i);
        store(load(smooth + at + kSide) - load(smooth + at - kSide), across[1] + z * kArea + i);
        store(smoothed(smooth + at, kSide), across[2] + z * kArea + i);
      }
    }
    for (int v = 0; v < kVectors; ++v) {
      const int at = kArea + v * kLanes;
      vectors[v] = {smoothed(across[0] + at, kArea), smoothed(across[1] + at, kArea),
                    load(across[2] + at + kArea) - load(across[2] + at - kArea)};
    }
  }

  template <class Code>
  static HWY_INLINE void difference_row(const Code* from, float* smooth, float* rise) {
    constexpr hn::CappedTag<float, kSide> kRow;
    for (std::size_t i = 0; i < kSide; i += hn::MaxLanes(kRow)) {
      const auto before = load_as_floats(kRow, from + i);
      const auto after = load_as_floats(kRow, from + i + 2);
      hn::StoreU(hn::MulAdd(load_as_floats(kRow, from + i + 1), hn::Set(kRow, 2), before + after), kRow, smooth + i);
      hn::StoreU(after - before, kRow, rise + i);
    }
  }

  static HWY_INLINE Float smoothed(const float* at, int stride) {
    return hn::MulAdd(load(at), splat(2), load(at - stride) + load(at + stride));
  }

  Float3 vectors[kVectors];
};

}  // namespace sfumato::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
