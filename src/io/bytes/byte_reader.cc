#include "io/bytes/byte_reader.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <system_error>

#include "core/error.h"
#include "core/files.h"

namespace sfumato {
namespace {

constexpr std::uint64_t kReadAheadBytes = 1 << 15;

[[noreturn]] void refuse_unreadable(const std::string& name) {
  refuse("{}: cannot be read: {}; check the file and its disk", name, std::generic_category().message(errno));
}

}  // namespace

InputFile::InputFile(const std::filesystem::path& path) : name_(path.string()) {
  read_start(path, 1);
  size_ = std::filesystem::file_size(path);
  descriptor_ = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor_ < 0) refuse_unreadable(name_);
}

InputFile::~InputFile() { close(descriptor_); }

void InputFile::read(std::uint64_t position, std::size_t count, char* bytes) const {
  for (std::size_t done = 0; done < count;) {
    const ssize_t got = pread(descriptor_, bytes + done, count - done, static_cast<off_t>(position + done));
    if (got == 0) refuse_truncated();
    if (got < 0 && errno != EINTR) refuse_unreadable(name_);
    if (got > 0) done += got;
  }
}

void InputFile::refuse_truncated() const {
  refuse("{}: the file is truncated: it promises more than its {} bytes; copy or export it again", name_, size_);
}

ByteReader::ByteReader(const InputFile& file, std::uint64_t begin, std::uint64_t end)
    : file_(&file), position_(begin), end_(end), whole_file_(begin == 0 && end == file.size()) {
  if (end > file.size()) file.refuse_truncated();
  if (begin > end) refuse_damaged("an offset points the wrong way");
}

void ByteReader::skip(std::uint64_t count) {
  if (count > end_ - position_) {
    if (whole_file_) file_->refuse_truncated();
    refuse_damaged("a length is too great");
  }
  position_ += count;
}

std::string_view ByteReader::bytes(std::uint64_t count) {
  const std::uint64_t begin = position_;
  skip(count);
  if (count == 0) return {};
  if (position_ > buffer_begin_ + buffer_.size()) {
    buffer_.resize(std::min(std::max(count, kReadAheadBytes), end_ - begin));
    buffer_begin_ = begin;
    file_->read(begin, buffer_.size(), buffer_.data());
  }
  return {buffer_.data() + (begin - buffer_begin_), count};
}

void ByteReader::refuse_damaged(std::string_view fault) const {
  refuse("{}: byte {}: the file is damaged: {}; copy or export it again", file_->name(), position_, fault);
}

}  // namespace sfumato
