#pragma once

#include <string>

#include "io/bytes/byte_reader.h"

namespace sfumato {

// A PLY file in the plainest form, checked to hold what its header promises. assimp misreads blank lines, elements that
// it does not know, and binary data that starts with the byte of a line end.
std::string plain_ply(const InputFile& file, std::string_view bytes);

}  // namespace sfumato
