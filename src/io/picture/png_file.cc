#include "io/picture/png_file.h"

#include <spng.h>

#include <memory>
#include <stdexcept>

#include "io/picture/views.h"

namespace sfumato {
namespace {

// One filter and a quick search, since even so the file takes as long to write as a preview to render.
constexpr int kDeflateLevel = 2;
constexpr int kFilter = SPNG_FILTER_CHOICE_UP;

void check(int result) {
  if (result != 0) throw std::runtime_error(std::string("cannot encode the PNG file: ") + spng_strerror(result));
}

int append_to_string(spng_ctx* /*context*/, void* user, void* data, std::size_t size) {
  static_cast<std::string*>(user)->append(static_cast<const char*>(data), size);
  return 0;
}

}  // namespace

std::string encode_png(const Picture& picture) {
  const std::vector<std::uint8_t> pixels = display_pixels(picture, find_view(picture.presentation));
  const std::unique_ptr<spng_ctx, void (*)(spng_ctx*)> context(spng_ctx_new(SPNG_CTX_ENCODER), spng_ctx_free);
  spng_ihdr header{.width = static_cast<std::uint32_t>(picture.width),
                   .height = static_cast<std::uint32_t>(picture.height),
                   .bit_depth = 8,
                   .color_type = SPNG_COLOR_TYPE_TRUECOLOR_ALPHA};
  std::string bytes;
  check(spng_set_png_stream(context.get(), append_to_string, &bytes));
  check(spng_set_ihdr(context.get(), &header));
  if (is_built_in(picture.presentation)) check(spng_set_srgb(context.get(), 0));
  check(spng_set_option(context.get(), SPNG_IMG_COMPRESSION_LEVEL, kDeflateLevel));
  check(spng_set_option(context.get(), SPNG_FILTER_CHOICE, kFilter));
  check(spng_encode_image(context.get(), pixels.data(), pixels.size(), SPNG_FMT_PNG, SPNG_ENCODE_FINALIZE));
  return bytes;
}

}  // namespace sfumato
