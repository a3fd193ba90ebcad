#pragma once

#include "io/bytes/byte_stream.h"

namespace sfumato {

// A file that begins with text, and may go on in binary, as it would be had no editor touched it: inflated, without a
// byte-order mark, and in UTF-8 if it is all UTF-16. `begin` counts the bytes of that.
Stream text_file_stream(const std::filesystem::path& path, std::uint64_t begin = 0);

}  // namespace sfumato
