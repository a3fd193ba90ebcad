#include "io/bytes/buffered_stream.h"

#include <algorithm>

#include "core/error.h"

namespace sfumato {
namespace {

constexpr std::size_t kReadAheadBytes = 1 << 13;
constexpr std::size_t kLongestLineBytes = 1 << 22;

}  // namespace

bool BufferedStream::hold_more() {
  buffer_.erase(0, std::exchange(begin_, 0));
  const std::size_t old_size = buffer_.size();
  buffer_.resize(old_size + std::max(old_size, kReadAheadBytes));
  buffer_.resize(old_size + source_->read_some(&buffer_[old_size], buffer_.size() - old_size));
  return buffer_.size() > old_size;
}

std::size_t BufferedStream::read_some(char* bytes, std::size_t most) {
  if (!held().empty()) {
    const std::size_t count = held().copy(bytes, most);
    skip(count);
    return count;
  }
  const std::size_t count = source_->read_some(bytes, most);
  position_ += count;
  return count;
}

void BufferedStream::skip(std::uint64_t count) {
  const std::size_t here = std::min<std::uint64_t>(count, held().size());
  if (count > here) source_->skip(count - here);
  begin_ += here;
  position_ += count;
}

std::string_view BufferedStream::peek(std::size_t count) {
  while (held().size() < count && hold_more()) {
  }
  return held().substr(0, count);
}

std::string_view BufferedStream::bytes(std::size_t count) {
  const std::string_view next = peek(count);
  if (next.size() < count) refuse_truncated();
  skip(count);
  return next;
}

std::size_t BufferedStream::distance_to(std::string_view ends) {
  while (held().find_first_of(ends) == std::string::npos && hold_more()) {
    if (held().size() > kLongestLineBytes) {
      refuse("{}: byte {}: there should be text here, and there is none; export the file again", name(), position_);
    }
  }
  return std::min(held().find_first_of(ends), held().size());
}

std::string_view BufferedStream::up_to(std::string_view ends) {
  const std::size_t length = distance_to(ends);
  const std::string_view text = held().substr(0, length);
  skip(std::min(length + 1, held().size()));
  return text;
}

bool BufferedStream::skip_to(char wanted) {
  while (!peek(1).empty() && held().front() != wanted) skip(std::min(held().find(wanted), held().size()));
  return !held().empty();
}

std::optional<std::string_view> BufferedStream::line() {
  if (peek(1).empty()) return std::nullopt;
  const std::size_t length = distance_to("\r\n");
  const std::string_view text = peek(length + 2);
  skip(text.substr(length) == "\r\n" ? length + 2 : std::min(length + 1, text.size()));
  return text.substr(0, length);
}

std::string_view BufferedStream::word() {
  while (!peek(1).empty()) {
    if (const std::string_view text = up_to(" \t\r\n<"); !text.empty()) return text;
  }
  return {};
}

}  // namespace sfumato
