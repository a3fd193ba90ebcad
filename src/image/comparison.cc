#include "image/comparison.h"

#include <tbb/parallel_for.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <vector>

#include "image/color.h"

namespace sfumato {
namespace {

constexpr int kAlpha = 3;
constexpr double kLeastMeanSquare = 1e-12;  // Identical pictures score 120 dB, since JSON has no infinity.
constexpr float kCovered = 0.002F;          // Half a code of alpha.

// One channel from 0 to 1, as a display is given it.
std::vector<float> encoded_plane(const Picture& picture, int channel) {
  std::vector<float> plane(picture.rgba.size() / 4);
  tbb::parallel_for(std::size_t{0}, plane.size(), [&](std::size_t i) {
    const float value = picture.rgba[4 * i + channel];
    const double held = value > 0 ? std::min(value, 1.0F) : 0;
    plane[i] = static_cast<float>(channel == kAlpha ? held : srgb_from_linear(held));
  });
  return plane;
}

double decibels(double squared_error, std::size_t count) {
  const double mean_square = squared_error / static_cast<double>(std::max<std::size_t>(count, 1));
  return 10 * std::log10(1 / std::max(mean_square, kLeastMeanSquare));
}

// A Gaussian of deviation 1.5 over 11 pixels, or over all of a shorter axis.
std::vector<double> ssim_window(int axis_length) {
  std::vector<double> weights(std::min(11, axis_length));
  for (std::size_t i = 0; i < weights.size(); ++i) {
    const double deviations = (static_cast<double>(i) - 0.5 * static_cast<double>(weights.size() - 1)) / 1.5;
    weights[i] = std::exp(-0.5 * deviations * deviations);
  }
  const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (double& weight : weights) weight /= sum;
  return weights;
}

// Weighted means of a, b, a² + b² and ab.
struct Moments {
  double a = 0, b = 0, squares = 0, product = 0;

  void add(const Moments& other, double weight) {
    a += weight * other.a;
    b += weight * other.b;
    squares += weight * other.squares;
    product += weight * other.product;
  }

  // Equation 13 of Wang, Bovik, Sheikh and Simoncelli 2004.
  [[nodiscard]] double similarity() const {
    constexpr double kC1 = 0.01 * 0.01;
    constexpr double kC2 = 0.03 * 0.03;
    const double luminance = (2 * a * b + kC1) / (a * a + b * b + kC1);
    return luminance * (2 * (product - a * b) + kC2) / (squares - (a * a + b * b) + kC2);
  }
};

// The mean over every window that lies inside the picture.
double mean_ssim(const std::vector<float>& first, const std::vector<float>& second, int width, int height) {
  const std::vector<double> across = ssim_window(width);
  const std::vector<double> down = ssim_window(height);
  const std::size_t windows_per_row = width - across.size() + 1;
  std::vector<double> rows(height - down.size() + 1);
  tbb::parallel_for(std::size_t{0}, rows.size(), [&](std::size_t y) {
    std::vector<Moments> columns(width);
    for (std::size_t dy = 0; dy < down.size(); ++dy) {
      for (int x = 0; x < width; ++x) {
        const double a = first[(y + dy) * width + x];
        const double b = second[(y + dy) * width + x];
        columns[x].add({a, b, a * a + b * b, a * b}, down[dy]);
      }
    }
    for (std::size_t x = 0; x < windows_per_row; ++x) {
      Moments window;
      for (std::size_t dx = 0; dx < across.size(); ++dx) window.add(columns[x + dx], across[dx]);
      rows[y] += window.similarity();
    }
  });
  return std::accumulate(rows.begin(), rows.end(), 0.0) / static_cast<double>(rows.size() * windows_per_row);
}

std::size_t covered_pixels(const Picture& picture) {
  std::size_t count = 0;
  for (auto pixel = picture.rgba.begin(); pixel != picture.rgba.end(); pixel += 4) {
    if (*std::max_element(pixel, pixel + 4) > kCovered) ++count;
  }
  return count;
}

}  // namespace

Comparison compare_pixels(const Picture& picture, const Picture& reference) {
  const std::size_t pixels = picture.rgba.size() / 4;
  Comparison result;
  result.difference = {.width = picture.width, .height = picture.height, .rgba = std::vector<float>(4 * pixels, 1)};
  std::array<double, 4> squared_error{};
  for (int channel = 0; channel < 4; ++channel) {
    const std::vector<float> ours = encoded_plane(picture, channel);
    const std::vector<float> theirs = encoded_plane(reference, channel);
    for (std::size_t i = 0; i < pixels; ++i) {
      const std::size_t at = 4 * i + channel;
      const bool finite = std::isfinite(picture.rgba[at]) && std::isfinite(reference.rgba[at]);
      const float error = finite ? std::abs(ours[i] - theirs[i]) : 1;
      squared_error[channel] += double{error} * error;
      if (channel == kAlpha) continue;
      result.difference.rgba[at] = error;
      result.max_error = std::max<double>(result.max_error, error);
    }
    if (channel != kAlpha) result.ssim += mean_ssim(ours, theirs, picture.width, picture.height);
  }
  result.ssim /= 3;
  const double color_error = (squared_error[0] + squared_error[1] + squared_error[2]) / 3;
  result.psnr = decibels(color_error, pixels);
  result.covered_psnr = decibels(color_error, covered_pixels(reference));
  result.alpha_psnr = decibels(squared_error[kAlpha], pixels);
  return result;
}

}  // namespace sfumato
