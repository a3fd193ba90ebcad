#include "render/region.h"

#include <algorithm>
#include <cstring>
#include <numeric>

#include "core/error.h"
#include "simd/tile.h"

namespace sfumato {
namespace {

// `start` says where a pixel's values begin.
template <class T, class Start>
void crop_values(std::vector<T>& values, const Region& held, const Region& wanted, const Start& start) {
  std::size_t kept = 0;
  for (int row = wanted.y; row < wanted.y + wanted.height; ++row) {
    const std::size_t first = static_cast<std::size_t>(row - held.y) * held.width + (wanted.x - held.x);
    const std::size_t count = start(first + wanted.width) - start(first);
    if (count > 0) std::memmove(&values[kept], &values[start(first)], count * sizeof(T));
    kept += count;
  }
  values.resize(kept);
}

}  // namespace

Region exposed_region(const std::optional<Region>& wanted, int width, int height) {
  if (!wanted) return {0, 0, width, height};
  const auto [x, y, columns, rows] = *wanted;
  if (x < 0 || y < 0 || columns < 1 || rows < 1 || columns > width - x || rows > height - y) {
    refuse("region: {}x{} pixels at ({}, {}) are no part of a {}x{} picture; keep the region inside it", columns, rows,
           x, y, width, height);
  }
  const auto start = [](int first) { return std::max(first / kTileSide - 1, 0) * kTileSide; };
  const auto end = [](int last, int most) { return std::min((last / kTileSide + 2) * kTileSide, most); };
  return {start(x), start(y), end(x + columns - 1, width) - start(x), end(y + rows - 1, height) - start(y)};
}

void crop(Picture& picture, const Region& held, const Region& wanted) {
  const auto crop_channels = [&](auto& values, std::size_t channels) {
    crop_values(values, held, wanted, [=](std::size_t pixel) { return pixel * channels; });
  };
  crop_channels(picture.rgba, 4);
  for (Layer& layer : picture.layers) crop_channels(layer.values, layer.channels.size());
  if (!picture.deep_counts.empty()) {
    std::vector<std::size_t> starts(picture.deep_counts.size() + 1);
    std::inclusive_scan(picture.deep_counts.begin(), picture.deep_counts.end(), starts.begin() + 1, std::plus(),
                        std::size_t{0});
    crop_values(picture.deep_samples, held, wanted, [&](std::size_t pixel) { return starts[pixel]; });
    crop_channels(picture.deep_counts, 1);
  }
  picture.width = wanted.width;
  picture.height = wanted.height;
}

}  // namespace sfumato
