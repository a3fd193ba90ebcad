#pragma once

#include "io/bytes/byte_stream.h"
#include "io/scan/samples.h"

// Bytes that a file spells out as text.

namespace sfumato {

// Decimal numbers, times `scale`, as little-endian samples.
Stream samples_from_text(Stream text, SampleType type, double scale = 1);

// Pieces that were encoded one by one, each with its padding, follow on.
Stream from_base64(Stream text);

Stream from_hexadecimal(Stream text);

}  // namespace sfumato
