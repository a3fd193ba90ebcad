#include "image/display.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <bit>

#include "image/color.h"

namespace sfumato {
namespace {

// A curve tabulated by a float's leading bits: 1,024 steps to an octave, which is within a tenth of a code.
class CodeTable {
 public:
  explicit CodeTable(double (*curve)(double)) : codes_(step_of(kBrightest) - step_of(kDarkest) + 1) {
    for (std::uint32_t i = 0; i < codes_.size(); ++i) {
      const auto middle = std::bit_cast<float>(((step_of(kDarkest) + i) << kDroppedBits) | (1U << (kDroppedBits - 1)));
      codes_[i] = nearest_code(static_cast<float>(srgb_from_linear(curve(middle))));
    }
  }

  void operator()(std::span<const float> linear, std::span<std::uint8_t> codes) const {
    for (std::size_t i = 0; i < linear.size(); ++i) {
      const float held = linear[i] > kDarkest ? std::min(linear[i], kBrightest) : kDarkest;
      codes[i] = codes_[step_of(held) - step_of(kDarkest)];
    }
  }

 private:
  static constexpr int kDroppedBits = 13;
  static constexpr float kDarkest = 0x1p-13F;  // Both views are black below this, and white above the next.
  static constexpr float kBrightest = 0x1p7F;

  static std::uint32_t step_of(float value) { return std::bit_cast<std::uint32_t>(value) >> kDroppedBits; }

  std::vector<std::uint8_t> codes_;
};

void display_row(std::span<const float> rgba, const ViewTransform& view, std::span<std::uint8_t> pixels) {
  const std::size_t width = rgba.size() / 4;
  std::vector<float> straight(width * 3);
  for (std::size_t x = 0; x < width; ++x) {
    const float* pixel = &rgba[4 * x];
    const float alpha = std::min(1.0F, std::max({0.0F, pixel[0], pixel[1], pixel[2], pixel[3]}));
    for (int c = 0; c < 3; ++c) straight[3 * x + c] = alpha > 0 ? pixel[c] / alpha : 0;
    pixels[4 * x + 3] = nearest_code(alpha);
  }
  std::vector<std::uint8_t> codes(width * 3);
  view(straight, codes);
  for (std::size_t x = 0; x < width; ++x) std::copy_n(&codes[3 * x], 3, &pixels[4 * x]);
}

}  // namespace

ViewTransform standard_view() {
  static const CodeTable table([](double linear) { return linear; });
  return std::cref(table);
}

ViewTransform filmic_view() {
  static const CodeTable table(filmic);
  return std::cref(table);
}

std::vector<std::uint8_t> display_pixels(const Picture& picture, const ViewTransform& view) {
  std::vector<std::uint8_t> pixels(picture.rgba.size());
  const std::size_t row = static_cast<std::size_t>(picture.width) * 4;
  tbb::parallel_for(0, picture.height, [&](int y) {
    display_row(std::span(picture.rgba).subspan(y * row, row), view, std::span(pixels).subspan(y * row, row));
  });
  return pixels;
}

}  // namespace sfumato
