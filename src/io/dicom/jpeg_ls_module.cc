#include <charls/charls.h>

#include <algorithm>
#include <vector>

#include "core/module.h"
#include "io/dicom/frame_decoder.h"

namespace sfumato {
namespace {

template <class Sample>
void decode_and_arrange(const charls::jpegls_decoder& decoder, const FrameShape& shape, char* samples) {
  std::vector<Sample> decoded(shape.pixels() * shape.channels);
  decoder.decode(decoded);
  const bool planar = decoder.interleave_mode() == charls::interleave_mode::none;
  for (std::size_t i = 0; i < decoded.size(); ++i) {
    store_sample(decoded[planar ? i % shape.channels * shape.pixels() + i / shape.channels : i], shape, i, samples);
  }
}

class JpegLsDecoder final : public FrameDecoder {
 public:
  [[nodiscard]] Decoded decode(std::string_view packed, const FrameShape& shape, char* samples) const override {
    // CharLS takes many seconds to give up on data that lacks its end marker, which at most some padding follows.
    constexpr std::size_t kTailBytes = 64;
    if (packed.find("\xff\xd9", packed.size() - std::min(packed.size(), kTailBytes)) == std::string_view::npos) {
      return Decoded::kDamaged;
    }
    try {
      const charls::jpegls_decoder decoder(packed.data(), packed.size(), true);
      const charls::frame_info& frame = decoder.frame_info();
      const FrameShape found{static_cast<int>(frame.width), static_cast<int>(frame.height), frame.component_count,
                             shape.sample_bytes};
      if (found != shape) return Decoded::kOtherShape;
      if (shape.channels == 1 && decoder.destination_size() == shape.bytes()) {
        decoder.decode(samples, shape.bytes());
      } else if (frame.bits_per_sample <= 8) {
        decode_and_arrange<std::uint8_t>(decoder, shape, samples);
      } else {
        decode_and_arrange<std::uint16_t>(decoder, shape, samples);
      }
      return Decoded::kWhole;
    } catch (const charls::jpegls_error&) {
      return Decoded::kDamaged;
    }
  }
};

}  // namespace
}  // namespace sfumato

SFUMATO_MODULE_ENTRY(sfumato::FrameDecoder, sfumato::JpegLsDecoder)
