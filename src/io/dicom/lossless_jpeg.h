#pragma once

#include <optional>

#include "io/dicom/frame_decoder.h"

namespace sfumato {

// The bits in a sample of any JPEG. Nothing if its header is damaged.
std::optional<int> jpeg_precision(std::string_view packed);

// Decodes the kind of JPEG that archives keep CT and MR in: lossless, grey, in 16-bit words, with each sample predicted
// by the one before it. It is several times as fast as the general library. Returns nothing for any other kind.
std::optional<Decoded> decode_usual_lossless_jpeg(std::string_view packed, const FrameShape& shape, char* samples);

}  // namespace sfumato
