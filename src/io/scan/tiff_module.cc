#include <tiffio.h>

#include <memory>

#include "core/error.h"
#include "core/module.h"
#include "io/scan/tiff_pages.h"

namespace sfumato {
namespace {

namespace fs = std::filesystem;

class TiffFile {
 public:
  explicit TiffFile(const fs::path& path) : name_(path.string()) {
    const std::unique_ptr<TIFFOpenOptions, void (*)(TIFFOpenOptions*)> options(TIFFOpenOptionsAlloc(),
                                                                               TIFFOpenOptionsFree);
    // A tag whose value lies past the end of the file, as OME's spacing may, gets only a warning.
    const TIFFErrorHandlerExtR listen = [](TIFF*, void* lost_a_tag, const char*, const char* message, va_list) {
      *static_cast<bool*>(lost_a_tag) |= std::string_view(message).starts_with("IO error");
      return 1;
    };
    TIFFOpenOptionsSetErrorHandlerExtR(options.get(), listen, &lost_a_tag_);
    TIFFOpenOptionsSetWarningHandlerExtR(options.get(), listen, &lost_a_tag_);
    tiff_.reset(TIFFOpenExt(path.c_str(), "rm", options.get()));  // Not mapped, so that it may shrink under us.
    check(tiff_ != nullptr);
  }

  TiffContents list() {
    TiffContents contents{.shape = shape(), .big_endian = TIFFIsBigEndian(tiff_.get()) != 0};
    const auto photometric = field<std::uint16_t>(TIFFTAG_PHOTOMETRIC);
    contents.colour = photometric == PHOTOMETRIC_RGB || photometric == PHOTOMETRIC_YCBCR;
    if (const char* text = field<const char*>(TIFFTAG_IMAGEDESCRIPTION)) contents.description = text;
    contents.x_resolution = field<float>(TIFFTAG_XRESOLUTION);
    contents.y_resolution = field<float>(TIFFTAG_YRESOLUTION);
    if (is_plain()) contents.plain_pixels = TIFFGetStrileOffset(tiff_.get(), 0);
    while (true) {
      if (contents.pages.empty() || (field<std::uint32_t>(TIFFTAG_SUBFILETYPE) & FILETYPE_REDUCEDIMAGE) == 0) {
        if (shape() != contents.shape) {
          refuse("{}: page {} is not of the first's size and type; save the stack alone", name_,
                 contents.pages.size() + 1);
        }
        check_size();
        contents.pages.push_back(TIFFCurrentDirOffset(tiff_.get()));
      }
      if (TIFFLastDirectory(tiff_.get()) != 0) return contents;
      check(TIFFReadDirectory(tiff_.get()) != 0);
    }
  }

  void read(std::uint64_t page, char* samples) {
    check(TIFFSetSubDirectory(tiff_.get(), page) != 0);
    if (field<std::uint16_t>(TIFFTAG_PHOTOMETRIC) == PHOTOMETRIC_YCBCR) {
      if (field<std::uint16_t>(TIFFTAG_COMPRESSION) != COMPRESSION_JPEG) refuse_kind();
      TIFFSetField(tiff_.get(), TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
    }
    const TiffPageShape whole = shape();
    const bool tiled = TIFFIsTiled(tiff_.get()) != 0;
    const bool planar = field<std::uint16_t>(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE;
    const std::int64_t width = tiled ? field<std::uint32_t>(TIFFTAG_TILEWIDTH) : whole.width;
    const std::int64_t height =
        std::min<std::int64_t>(field<std::uint32_t>(tiled ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP), whole.height);
    const tmsize_t block_bytes = tiled ? TIFFTileSize(tiff_.get()) : TIFFStripSize(tiff_.get());
    const tmsize_t row_bytes = tiled ? TIFFTileRowSize(tiff_.get()) : TIFFScanlineSize(tiff_.get());
    constexpr double kSpareTileBytes = 1 << 28;  // A tile may hang over the page's edges.
    const double page_bytes = static_cast<double>(whole.width * whole.height * whole.channels) * bits() / 8;
    check(width > 0 && height > 0 && block_bytes > 0 &&
          static_cast<double>(block_bytes) < 4 * page_bytes + kSpareTileBytes);
    const auto block = std::make_unique_for_overwrite<char[]>(block_bytes);
    for (int plane = 0; plane < (planar ? whole.channels : 1); ++plane) {
      for (std::int64_t top = 0; top < whole.height; top += height) {
        for (std::int64_t left = 0; left < whole.width; left += width) {
          const std::int64_t rows = std::min(height, whole.height - top);
          check((tiled ? TIFFReadTile(tiff_.get(), block.get(), left, top, 0, plane)
                       : TIFFReadEncodedStrip(tiff_.get(), TIFFComputeStrip(tiff_.get(), top, plane), block.get(),
                                              block_bytes)) >= rows * row_bytes);
          for (std::int64_t y = 0; y < rows; ++y) {
            const std::size_t first = ((top + y) * whole.width + left) * whole.channels + plane;
            copy_row(&block[y * row_bytes], std::min(width, whole.width - left) * (planar ? 1 : whole.channels),
                     planar ? whole.channels : 1, samples + first * bytes_of(whole.type));
          }
        }
      }
    }
  }

 private:
  void check(bool sound) const {
    if (!sound || lost_a_tag_) refuse("{}: the file is truncated or damaged; copy or export it again", name_);
  }

  [[noreturn]] void refuse_kind() const {
    refuse("{}: its kind of pixel or compression is not supported; save it as grey of 8, 16 or 32 bits", name_);
  }

  template <class T>
  [[nodiscard]] T field(std::uint32_t tag) const {
    T value{};
    TIFFGetFieldDefaulted(tiff_.get(), tag, &value);
    return value;
  }

  [[nodiscard]] int bits() const { return field<std::uint16_t>(TIFFTAG_BITSPERSAMPLE); }
  [[nodiscard]] bool is_plain() const { return field<std::uint16_t>(TIFFTAG_COMPRESSION) == COMPRESSION_NONE; }

  [[nodiscard]] TiffPageShape shape() const {
    const auto format = field<std::uint16_t>(TIFFTAG_SAMPLEFORMAT);
    const char* kind = format == SAMPLEFORMAT_IEEEFP ? "float" : format == SAMPLEFORMAT_INT ? "int" : "uint";
    const int whole_bits = format == SAMPLEFORMAT_UINT && bits() < 16 ? (bits() + 7) / 8 * 8 : bits();
    const std::optional<SampleType> type = sample_type_named(fmt::format("{}{}", kind, whole_bits));
    if (!type || format > SAMPLEFORMAT_VOID || field<std::uint32_t>(TIFFTAG_IMAGEDEPTH) > 1 ||
        TIFFIsCODECConfigured(field<std::uint16_t>(TIFFTAG_COMPRESSION)) == 0) {
      refuse_kind();
    }
    return {field<std::uint32_t>(TIFFTAG_IMAGEWIDTH), field<std::uint32_t>(TIFFTAG_IMAGELENGTH), *type,
            field<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL)};
  }

  void check_size() const {
    const TiffPageShape page = shape();
    const double bytes =
        static_cast<double>(page.width) * static_cast<double>(page.height) * page.channels * bits() / 8;
    check(!is_plain() || bytes <= static_cast<double>(fs::file_size(name_)));
  }

  // Samples that are not whole bytes are packed with their highest bit first.
  void copy_row(const char* row, std::size_t count, std::size_t stride, char* samples) const {
    const std::size_t sample_bits = bits(), bytes = (sample_bits + 7) / 8;
    if (sample_bits % 8 == 0 && stride == 1) {
      std::memcpy(samples, row, count * bytes);
      return;
    }
    for (std::size_t i = 0; i < count; ++i) {
      unsigned unpacked = 0;
      for (std::size_t bit = i * sample_bits; sample_bits % 8 != 0 && bit < (i + 1) * sample_bits; ++bit) {
        unpacked = unpacked << 1 | (row[bit / 8] >> (7 - bit % 8) & 1);
      }
      std::memcpy(samples + i * stride * bytes,
                  sample_bits % 8 == 0 ? static_cast<const void*>(row + i * bytes) : &unpacked, bytes);
    }
  }

  std::string name_;
  bool lost_a_tag_ = false;
  std::unique_ptr<TIFF, void (*)(TIFF*)> tiff_{nullptr, TIFFClose};
};

class LibTiff final : public TiffPages {
 public:
  [[nodiscard]] TiffContents list(const fs::path& path) const override { return TiffFile(path).list(); }
  void read(const fs::path& path, std::uint64_t page, char* samples) const override {
    TiffFile(path).read(page, samples);
  }
};

}  // namespace
}  // namespace sfumato

SFUMATO_MODULE_ENTRY(sfumato::TiffPages, sfumato::LibTiff)
