// GDCM's JPEG library, lossy and lossless. It comes in three precisions, so this file makes three modules.

#include <csetjmp>
#include <cstdio>
#include <vector>

extern "C" {
#include <jpeglib.h>
// It needs the header above.
#include <jerror.h>
}

#include "core/module.h"
#include "io/dicom/frame_decoder.h"

namespace sfumato {
namespace {

// The library reports a fault by a call that must not return.
class Decompression {
 public:
  explicit Decompression(std::string_view packed) {
    state_.err = jpeg_std_error(&errors_);
    state_.client_data = this;
    errors_.error_exit = give_up;
    errors_.emit_message = [](j_common_ptr state, int level) {
      const int code = state->err->msg_code;
      if (level < 0 && (code == JWRN_HIT_MARKER || code == JWRN_HUFF_BAD_CODE || code == JWRN_MUST_RESYNC))
        give_up(state);
    };
    source_.next_input_byte = reinterpret_cast<const JOCTET*>(packed.data());
    source_.bytes_in_buffer = packed.size();
    source_.init_source = source_.term_source = [](j_decompress_ptr) {};
    source_.fill_input_buffer = [](j_decompress_ptr state) -> boolean {
      give_up(reinterpret_cast<j_common_ptr>(state));
    };
    source_.skip_input_data = [](j_decompress_ptr state, long count) {
      const std::size_t passed = std::min<std::size_t>(count, state->src->bytes_in_buffer);
      state->src->next_input_byte += passed;
      state->src->bytes_in_buffer -= passed;
    };
    source_.resync_to_restart = jpeg_resync_to_restart;
  }
  Decompression(const Decompression&) = delete;
  Decompression& operator=(const Decompression&) = delete;
  ~Decompression() { jpeg_destroy_decompress(&state_); }

  Decoded run(const FrameShape& shape, char* samples) {
    row_.resize(static_cast<std::size_t>(shape.width) * shape.channels);
    if (setjmp(escape_) != 0) return Decoded::kDamaged;
    jpeg_create_decompress(&state_);
    state_.src = &source_;
    jpeg_read_header(&state_, TRUE);
    const FrameShape found{static_cast<int>(state_.image_width), static_cast<int>(state_.image_height),
                           state_.num_components, shape.sample_bytes};
    if (found != shape) return Decoded::kOtherShape;
    state_.jpeg_color_space = state_.out_color_space = JCS_UNKNOWN;
    jpeg_start_decompress(&state_);
    for (int y = 0; y < shape.height; ++y) {
      JSAMPROW row = row_.data();
      jpeg_read_scanlines(&state_, &row, 1);
      for (std::size_t i = 0; i < row_.size(); ++i) store_sample(row[i], shape, y * row_.size() + i, samples);
    }
    return Decoded::kWhole;
  }

 private:
  [[noreturn]] static void give_up(j_common_ptr state) {
    std::longjmp(static_cast<Decompression*>(state->client_data)->escape_, 1);
  }

  jpeg_decompress_struct state_{};
  jpeg_error_mgr errors_{};
  jpeg_source_mgr source_{};
  std::jmp_buf escape_{};
  std::vector<JSAMPLE> row_;
};

class JpegDecoder final : public FrameDecoder {
 public:
  [[nodiscard]] Decoded decode(std::string_view packed, const FrameShape& shape, char* samples) const override {
    return Decompression(packed).run(shape, samples);
  }
};

}  // namespace
}  // namespace sfumato

SFUMATO_MODULE_ENTRY(sfumato::FrameDecoder, sfumato::JpegDecoder)
