#include "io/picture/picture_file.h"

#include <stb_image.h>

#include <algorithm>
#include <limits>
#include <memory>

#include "core/error.h"
#include "core/files.h"
#include "core/memory.h"
#include "io/picture/exr_file.h"

namespace sfumato {
namespace {

constexpr std::int64_t kLongestSide = 65'536;
constexpr std::int64_t kMostPixels = std::int64_t{16'384} * 16'384;
constexpr std::size_t kMostFileBytes = std::numeric_limits<int>::max();

// Of a blank picture. TGA, BMP and Radiance HDR have at best runs of 128.
std::size_t most_pixels_per_byte(std::string_view bytes) {
  return bytes.starts_with("\x89PNG") ? 8 * 1032 : bytes.starts_with("\xFF\xD8") ? 4096 : 128;
}

// stb fills a file that ends early with zeros and says nothing, so it reads through this, which notices.
struct StbSource {
  std::string_view rest;
  char filler;  // Not zero: on those, its Radiance reader would never stop.
  bool ran_out = false;

  static int read(void* user, char* data, int size) {
    auto& source = *static_cast<StbSource*>(user);
    const std::size_t count = source.rest.copy(data, size);
    source.rest.remove_prefix(count);
    if (count > 0 || size == 0) return static_cast<int>(count);
    source.ran_out = true;
    *data = source.filler;
    return 1;
  }
  static void skip(void* user, int count) {
    std::string_view& rest = static_cast<StbSource*>(user)->rest;
    rest.remove_prefix(std::min<std::size_t>(count, rest.size()));
  }
  static int at_end(void* user) { return static_cast<int>(static_cast<StbSource*>(user)->rest.empty()); }
};

template <class Value>
using StbLoad = Value* (*)(const stbi_io_callbacks*, void*, int*, int*, int*, int);

template <class Value>
Picture decode_with(StbLoad<Value> load, float white, std::string_view bytes, const std::string& name) {
  constexpr std::size_t kProbedBytes = 128;  // Guessing the format may read this far, even in a whole file.
  const stbi_io_callbacks callbacks{StbSource::read, StbSource::skip, StbSource::at_end};
  Picture picture;
  const auto decode = [&](StbSource& source) {
    return std::unique_ptr<Value, void (*)(void*)>(
        load(&callbacks, &source, &picture.width, &picture.height, nullptr, 4), stbi_image_free);
  };
  StbSource source{bytes, '\n'}, other{bytes, '\x0b'};
  const auto values = decode(source);
  const auto shows_filler = [&, count = std::size_t{4} * picture.width * picture.height] {
    if (bytes.size() > kProbedBytes) return true;
    const auto again = decode(other);
    return !again || count != std::size_t{4} * picture.width * picture.height ||
           !std::equal(values.get(), values.get() + count, again.get());
  };
  if (!values || (source.ran_out && shows_filler())) {
    refuse("{}: the picture is truncated or damaged; export or copy it again", name);
  }
  picture.rgba.resize(std::size_t{4} * picture.width * picture.height);
  std::transform(values.get(), values.get() + picture.rgba.size(), picture.rgba.begin(),
                 [white](Value value) { return static_cast<float>(value) / white; });
  return picture;
}

}  // namespace

void check_picture_size(std::int64_t width, std::int64_t height, std::size_t room_pixels, const std::string& name) {
  if (width < 1 || height < 1 || width > kLongestSide || height > kLongestSide || width * height > kMostPixels) {
    refuse("{}: a picture of {}x{} is past the limit of {} pixels, {} on a side; use a smaller one", name, width,
           height, kMostPixels, kLongestSide);
  }
  if (width * height > static_cast<std::int64_t>(room_pixels)) {
    refuse("{}: the picture is truncated: it is too short for {}x{} pixels; export or copy it again", name, width,
           height);
  }
  constexpr double kBytesPerPixel = 7 * sizeof(float);  // The picture, and the texture that is made of it.
  require_memory(kBytesPerPixel * static_cast<double>(width * height),
                 fmt::format("{}: a picture of {}x{}", name, width, height), "use a smaller one");
}

StoredPicture decode_picture(std::string_view bytes, const std::string& name) {
  if (bytes.size() >= kMostFileBytes) refuse("{}: the file is past the limit of 2 GB; use a smaller picture", name);
  if (is_exr(bytes)) return {decode_exr(bytes, name), 0};

  const auto* data = reinterpret_cast<const stbi_uc*>(bytes.data());
  const int size = static_cast<int>(bytes.size());
  int width = 0;
  int height = 0;
  if (stbi_info_from_memory(data, size, &width, &height, nullptr) == 0) {
    refuse("{}: is not a readable EXR, PNG, JPEG, TGA, BMP or Radiance HDR picture; export it as one of those", name);
  }
  // A top-down BMP's height is negative.
  check_picture_size(width, std::abs(std::int64_t{height}), bytes.size() * most_pixels_per_byte(bytes), name);
  if (stbi_is_hdr_from_memory(data, size) != 0) return {decode_with(stbi_loadf_from_callbacks, 1, bytes, name), 0};
  if (stbi_is_16_bit_from_memory(data, size) != 0) {
    return {decode_with(stbi_load_16_from_callbacks, 65'535, bytes, name), 16};
  }
  return {decode_with(stbi_load_from_callbacks, 255, bytes, name), 8};
}

StoredPicture read_picture(const std::filesystem::path& path) {
  return decode_picture(read_start(path, kMostFileBytes), path.string());
}

}  // namespace sfumato
