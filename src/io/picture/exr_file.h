#pragma once

#include <string>
#include <string_view>

#include "sfumato/picture.h"

namespace sfumato {

bool is_exr(std::string_view bytes);

// The colour and alpha of the first part, over its display window. A deep file is flattened.
Picture decode_exr(std::string_view bytes, const std::string& name);

// A flat picture has its layers beside its colour. A deep one has them, if it has any, in a second, flat part.
std::string encode_exr(const Picture& picture);

}  // namespace sfumato
