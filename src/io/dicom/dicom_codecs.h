#pragma once

#include <optional>

#include "io/dicom/frame_decoder.h"

namespace sfumato {

// Unpacks one frame of run-length, JPEG, JPEG-LS or JPEG 2000 data. Returns nothing for any other transfer syntax.
std::optional<Decoded> decode_dicom_frame(std::string_view syntax, std::string_view packed, const FrameShape& shape,
                                          char* samples);

}  // namespace sfumato
