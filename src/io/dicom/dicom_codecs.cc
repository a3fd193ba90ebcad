#include "io/dicom/dicom_codecs.h"

#include "core/module.h"
#include "core/text.h"
#include "io/dicom/lossless_jpeg.h"
#include "io/scan/samples.h"

namespace sfumato {
namespace {

// One byte of every pixel, in PackBits.
bool unpack_runs(std::string_view runs, std::size_t pixels, std::size_t stride, char* bytes) {
  constexpr int kNothing = -128;
  for (std::size_t done = 0; done < pixels;) {
    if (runs.size() < 2) return false;
    const int control = load_sample<std::int8_t>(runs.data(), false);  // NOLINT(bugprone-signed-char-misuse)
    const std::size_t count = control == kNothing ? 0 : std::min<std::size_t>(std::abs(control) + 1, pixels - done);
    const std::size_t used = control >= 0 ? count : std::min<std::size_t>(count, 1);
    if (runs.size() <= used) return false;
    for (std::size_t i = 0; i < count; ++i) bytes[done++ * stride] = runs[control >= 0 ? 1 + i : 1];
    runs.remove_prefix(1 + used);
  }
  return true;
}

// PS3.5, annex G: a segment for each byte of each channel, the most significant first.
Decoded decode_run_lengths(std::string_view packed, const FrameShape& shape, char* samples) {
  constexpr std::size_t kHeaderBytes = 64;
  if (packed.size() < kHeaderBytes) return Decoded::kDamaged;
  const auto field = [&](std::size_t i) { return load_sample<std::uint32_t>(&packed[4 * i], false); };
  const std::size_t segments = static_cast<std::size_t>(shape.channels) * shape.sample_bytes;
  if (field(0) != segments) return Decoded::kDamaged;
  for (std::size_t i = 0; i < segments; ++i) {
    const std::size_t begin = field(i + 1), end = i + 1 < segments ? field(i + 2) : packed.size();
    const std::size_t byte = (i / shape.sample_bytes + 1) * shape.sample_bytes - 1 - i % shape.sample_bytes;
    if (begin > end || end > packed.size() ||
        !unpack_runs(packed.substr(begin, end - begin), shape.pixels(), segments, samples + byte)) {
      return Decoded::kDamaged;
    }
  }
  return Decoded::kWhole;
}

const FrameDecoder& codec(const char* module) {
  return *reinterpret_cast<const FrameDecoder* (*)()>(module_symbol(module, "sfumato_module"))();
}

Decoded decode_jpeg(std::string_view packed, const FrameShape& shape, char* samples) {
  if (const std::optional<Decoded> decoded = decode_usual_lossless_jpeg(packed, shape, samples)) return *decoded;
  const std::optional<int> precision = jpeg_precision(packed);
  if (!precision) return Decoded::kDamaged;
  return codec(*precision <= 8 ? "jpeg8" : *precision <= 12 ? "jpeg12" : "jpeg16").decode(packed, shape, samples);
}

}  // namespace

std::optional<Decoded> decode_dicom_frame(std::string_view syntax, std::string_view packed, const FrameShape& shape,
                                          char* samples) {
  constexpr std::string_view kJpegFamily = "1.2.840.10008.1.2.4.";
  if (syntax == "1.2.840.10008.1.2.5") return decode_run_lengths(packed, shape, samples);
  if (!syntax.starts_with(kJpegFamily)) return std::nullopt;
  const double member = number_in(syntax.substr(kJpegFamily.size())).value_or(0);
  if (member >= 50 && member <= 70) return decode_jpeg(packed, shape, samples);
  if (member == 80 || member == 81) return codec("jpeg_ls").decode(packed, shape, samples);
  if (member == 90 || member == 91 || (member >= 201 && member <= 203)) {
    return codec("jpeg_2000").decode(packed, shape, samples);
  }
  return std::nullopt;
}

}  // namespace sfumato
