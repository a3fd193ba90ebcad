#include "sfumato/picture.h"

#include <algorithm>
#include <numeric>
#include <stdexcept>

#include "core/error.h"
#include "core/files.h"
#include "core/threads.h"
#include "image/color.h"
#include "image/comparison.h"
#include "io/picture/exr_file.h"
#include "io/picture/picture_file.h"
#include "io/picture/png_file.h"
#include "io/picture/views.h"
#include "sfumato/files.h"

namespace sfumato {
namespace {

// A program may fill a Picture itself.
void check_arrays(const Picture& picture) {
  const std::size_t pixels = static_cast<std::size_t>(picture.width) * picture.height;
  const auto fits = [&](const Layer& layer) { return layer.values.size() == pixels * layer.channels.size(); };
  const std::vector<std::uint32_t>& counts = picture.deep_counts;
  if (picture.width < 1 || picture.height < 1 || picture.rgba.size() != 4 * pixels ||
      !std::ranges::all_of(picture.layers, fits) || (!counts.empty() && counts.size() != pixels) ||
      std::accumulate(counts.begin(), counts.end(), std::size_t{0}) != picture.deep_samples.size()) {
    throw std::invalid_argument("the picture's arrays do not match its size");
  }
}

}  // namespace

void check_picture_path(const std::filesystem::path& path, bool deep, const Presentation& presentation) {
  const std::string extension = lowercase_extension(path);
  if (deep && extension != ".exr") refuse("{}: only EXR holds a deep picture; end the name in .exr", path.string());
  if (extension != ".exr" && extension != ".png") {
    refuse("{}: the extension names no picture format that can be written; end the name in .exr or .png",
           path.string());
  }
  if (extension == ".png") find_view(presentation);
}

bool keeps_layers(const std::filesystem::path& path) { return lowercase_extension(path) == ".exr"; }

void save_picture(const Picture& picture, const std::filesystem::path& path, int threads) {
  check_picture_path(path, !picture.deep_counts.empty());
  check_arrays(picture);
  const auto encode = lowercase_extension(path) == ".exr" ? encode_exr : encode_png;
  write_atomically(path, on_threads(threads, [&] { return encode(picture); }));
}

Picture load_picture(const std::filesystem::path& path) {
  StoredPicture stored = read_picture(path);
  std::vector<float>& rgba = stored.picture.rgba;
  for (std::size_t i = 0; stored.integer_bits > 0 && i < rgba.size(); i += 4) {
    for (int c = 0; c < 3; ++c) rgba[i + c] = static_cast<float>(linear_from_srgb(rgba[i + c]) * rgba[i + 3]);
  }
  return std::move(stored.picture);
}

Comparison compare(const Picture& picture, const Picture& reference) {
  check_arrays(picture);
  check_arrays(reference);
  if (picture.width != reference.width || picture.height != reference.height) {
    refuse("the picture is {}x{} and the reference {}x{}; compare pictures of one size", picture.width, picture.height,
           reference.width, reference.height);
  }
  return compare_pixels(picture, reference);
}

}  // namespace sfumato
