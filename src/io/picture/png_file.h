#pragma once

#include <string>

#include "sfumato/picture.h"

namespace sfumato {

// Eight bits with straight alpha, through the picture's view.
std::string encode_png(const Picture& picture);

}  // namespace sfumato
