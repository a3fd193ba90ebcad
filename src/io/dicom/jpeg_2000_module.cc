#include <openjpeg.h>

#include <algorithm>
#include <memory>
#include <span>

#include "core/module.h"
#include "io/dicom/frame_decoder.h"

namespace sfumato {
namespace {

template <class T>
using Owned = std::unique_ptr<T, void (*)(T*)>;

struct Source {
  std::string_view bytes;
  std::size_t position = 0;
};

Owned<opj_stream_t> stream_of(Source& source) {
  Owned<opj_stream_t> stream(opj_stream_default_create(OPJ_TRUE), opj_stream_destroy);
  opj_stream_set_user_data(stream.get(), &source, nullptr);
  opj_stream_set_user_data_length(stream.get(), source.bytes.size());
  opj_stream_set_read_function(stream.get(), [](void* bytes, OPJ_SIZE_T most, void* data) {
    Source& from = *static_cast<Source*>(data);
    if (from.position >= from.bytes.size()) return static_cast<OPJ_SIZE_T>(-1);
    const std::size_t count = from.bytes.copy(static_cast<char*>(bytes), most, from.position);
    from.position += count;
    return count;
  });
  opj_stream_set_skip_function(stream.get(), [](OPJ_OFF_T count, void* data) {
    static_cast<Source*>(data)->position += count;
    return count;
  });
  opj_stream_set_seek_function(stream.get(), [](OPJ_OFF_T position, void* data) {
    static_cast<Source*>(data)->position = position;
    return OPJ_TRUE;
  });
  return stream;
}

bool has_shape(const opj_image_t& image, const FrameShape& shape) {
  return std::ranges::all_of(std::span(image.comps, image.numcomps), [&](const opj_image_comp_t& channel) {
    return shape == FrameShape{static_cast<int>(channel.w), static_cast<int>(channel.h),
                               static_cast<int>(image.numcomps), shape.sample_bytes};
  });
}

class Jpeg2000Decoder final : public FrameDecoder {
 public:
  [[nodiscard]] Decoded decode(std::string_view packed, const FrameShape& shape, char* samples) const override {
    const bool bare = packed.starts_with("\xff\x4f");
    const Owned<opj_codec_t> codec(opj_create_decompress(bare ? OPJ_CODEC_J2K : OPJ_CODEC_JP2), opj_destroy_codec);
    Source source{packed};
    const Owned<opj_stream_t> stream = stream_of(source);
    opj_dparameters_t parameters;
    opj_set_default_decoder_parameters(&parameters);
    opj_setup_decoder(codec.get(), &parameters);
    opj_image_t* read = nullptr;
    const bool has_header = opj_read_header(stream.get(), codec.get(), &read) != 0;
    const Owned<opj_image_t> image(read, opj_image_destroy);
    if (!has_header) return Decoded::kDamaged;
    if (!has_shape(*image, shape)) return Decoded::kOtherShape;
    if (opj_decode(codec.get(), stream.get(), image.get()) == 0 || !has_shape(*image, shape)) return Decoded::kDamaged;
    for (int channel = 0; channel < shape.channels; ++channel) {
      const OPJ_INT32* decoded = image->comps[channel].data;
      if (decoded == nullptr) return Decoded::kDamaged;
      for (std::size_t i = 0; i < shape.pixels(); ++i)
        store_sample(decoded[i], shape, i * shape.channels + channel, samples);
    }
    return Decoded::kWhole;
  }
};

}  // namespace
}  // namespace sfumato

SFUMATO_MODULE_ENTRY(sfumato::FrameDecoder, sfumato::Jpeg2000Decoder)
