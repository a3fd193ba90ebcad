#pragma once

#include <span>
#include <string_view>

#include "io/bytes/byte_stream.h"

namespace sfumato {

// What the module that holds the rarer kinds of compression offers.
class Archives {
 public:
  virtual ~Archives() = default;

  [[nodiscard]] virtual Stream from_bzip2(Stream packed) const = 0;

  // Whether the block unpacked to exactly that many bytes.
  [[nodiscard]] virtual bool unpack_lz4(std::string_view packed, std::span<char> bytes) const = 0;
  [[nodiscard]] virtual bool unpack_xz(std::string_view packed, std::span<char> bytes) const = 0;
};

}  // namespace sfumato
