#pragma once

#include <filesystem>
#include <optional>
#include <string>
#include <vector>

#include "io/scan/samples.h"

namespace sfumato {

struct TiffPageShape {
  std::int64_t width = 0, height = 0;
  SampleType type = SampleType::kUint8;
  int channels = 1;

  bool operator==(const TiffPageShape&) const = default;
};

// A TIFF file, but for its pixels. Thumbnails are left out.
struct TiffContents {
  TiffPageShape shape;               // Of every page.
  std::vector<std::uint64_t> pages;  // Where their directories lie.
  // The rest is of the first page.
  bool colour = false;
  bool big_endian = false;
  std::string description;
  double x_resolution = 0, y_resolution = 0;
  std::optional<std::uint64_t> plain_pixels;  // Where they start, unless they are compressed.
};

// What the module that holds libtiff offers.
class TiffPages {
 public:
  virtual ~TiffPages() = default;

  [[nodiscard]] virtual TiffContents list(const std::filesystem::path& path) const = 0;
  // Little-endian, with the channels of a pixel side by side.
  virtual void read(const std::filesystem::path& path, std::uint64_t page, char* samples) const = 0;
};

}  // namespace sfumato
