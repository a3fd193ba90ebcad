#pragma once

#include <optional>
#include <string_view>

#include "io/bytes/byte_stream.h"

namespace sfumato {

// For headers and text, which are read in small pieces. A view that it returns is valid until the next call.
class BufferedStream final : public ByteStream {
 public:
  explicit BufferedStream(Stream source) : ByteStream(source->name()), source_(std::move(source)) {}

  [[nodiscard]] std::uint64_t most_bytes() const override { return source_->most_bytes() + held().size(); }
  std::size_t read_some(char* bytes, std::size_t most) override;
  void skip(std::uint64_t count) override;

  // How many bytes have been passed.
  [[nodiscard]] std::uint64_t position() const { return position_; }

  // What comes next, without passing it. Fewer than `count` only at the end.
  std::string_view peek(std::size_t count);
  std::string_view bytes(std::size_t count);

  // Without its LF, CRLF or CR. None at the end.
  std::optional<std::string_view> line();
  // Up to white space or an XML tag. Empty at the end.
  std::string_view word();
  // Up to one of the characters, which is passed too.
  std::string_view up_to(std::string_view ends);
  // Whether the character was found. It comes next.
  bool skip_to(char wanted);

 private:
  [[nodiscard]] std::string_view held() const { return std::string_view(buffer_).substr(begin_); }
  bool hold_more();
  std::size_t distance_to(std::string_view ends);

  Stream source_;
  std::string buffer_;
  std::size_t begin_ = 0;
  std::uint64_t position_ = 0;
};

}  // namespace sfumato
