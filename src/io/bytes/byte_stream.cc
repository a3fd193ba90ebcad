#include "io/bytes/byte_stream.h"

#include <zlib.h>

#include <algorithm>
#include <vector>

#include "core/error.h"
#include "core/files.h"
#include "io/bytes/byte_reader.h"

namespace sfumato {
namespace {

constexpr std::size_t kChunkBytes = 1 << 16;

class FileStream final : public ByteStream {
 public:
  explicit FileStream(const std::filesystem::path& path) : ByteStream(path.string()), file_(path) {}

  [[nodiscard]] std::uint64_t most_bytes() const override { return file_.size() - position_; }

  std::size_t read_some(char* bytes, std::size_t most) override {
    const std::size_t count = std::min<std::uint64_t>(most, most_bytes());
    file_.read(position_, count, bytes);
    position_ += count;
    return count;
  }

  void skip(std::uint64_t count) override {
    if (count > most_bytes()) refuse_truncated();
    position_ += count;
  }

 private:
  InputFile file_;
  std::uint64_t position_ = 0;
};

class MemoryStream final : public ByteStream {
 public:
  MemoryStream(std::string name, std::string bytes) : ByteStream(std::move(name)), bytes_(std::move(bytes)) {}

  [[nodiscard]] std::uint64_t most_bytes() const override { return bytes_.size() - position_; }

  std::size_t read_some(char* bytes, std::size_t most) override {
    const std::size_t count = bytes_.copy(bytes, most, position_);
    position_ += count;
    return count;
  }

 private:
  std::string bytes_;
  std::size_t position_ = 0;
};

class InflatedStream final : public ByteStream {
 public:
  InflatedStream(Stream packed, Deflated kind) : ByteStream(packed->name()), packed_(std::move(packed)) {
    constexpr int kEitherWrapper = 32;
    if (inflateInit2(&state_, kind == Deflated::kBare ? -MAX_WBITS : MAX_WBITS + kEitherWrapper) != Z_OK) {
      throw std::bad_alloc();
    }
  }
  InflatedStream(const InflatedStream&) = delete;
  InflatedStream& operator=(const InflatedStream&) = delete;
  ~InflatedStream() override { inflateEnd(&state_); }

  [[nodiscard]] std::uint64_t most_bytes() const override {
    constexpr std::uint64_t kBestRatio = 1032;  // Of deflate.
    constexpr std::uint64_t kHeldBytes = 16;    // Taken in by zlib, but not yet unpacked.
    return (packed_->most_bytes() + state_.avail_in + kHeldBytes) * kBestRatio;
  }

  std::size_t read_some(char* bytes, std::size_t most) override {
    const auto room = static_cast<uInt>(std::min<std::size_t>(most, 1 << 30));
    state_.next_out = reinterpret_cast<Bytef*>(bytes);
    state_.avail_out = room;
    while (state_.avail_out == room) {
      if (state_.avail_in == 0) {
        state_.next_in = reinterpret_cast<Bytef*>(input_.data());
        state_.avail_in = packed_->read_some(input_.data(), input_.size());
      }
      if (member_ended_) {
        constexpr Bytef kGzipStart = 0x1f;  // Parallel packers write many members.
        if (state_.avail_in == 0 || *state_.next_in != kGzipStart) break;
        inflateReset(&state_);
      }
      const int status = inflate(&state_, Z_NO_FLUSH);
      member_ended_ = status == Z_STREAM_END;
      if (status == Z_BUF_ERROR) refuse_truncated();
      if (status != Z_OK && !member_ended_) {
        refuse("{}: the compressed data is damaged: {}; copy or export it again", name(),
               state_.msg != nullptr ? state_.msg : "it cannot be unpacked");
      }
    }
    return room - state_.avail_out;
  }

  void verify() override {
    char next = 0;
    read_some(&next, 1);
  }

 private:
  Stream packed_;
  std::vector<char> input_ = std::vector<char>(kChunkBytes);
  z_stream state_{};
  bool member_ended_ = false;
};

}  // namespace

void ByteStream::skip(std::uint64_t count) {
  if (count > most_bytes()) refuse_truncated();
  std::vector<char> passed(std::min<std::uint64_t>(count, kChunkBytes));
  for (; count > 0; count -= std::min<std::uint64_t>(count, passed.size())) {
    read(passed.data(), std::min<std::uint64_t>(count, passed.size()));
  }
}

std::size_t ByteStream::read_up_to(char* bytes, std::size_t count) {
  std::size_t done = 0;
  while (done < count) {
    const std::size_t got = read_some(bytes + done, count - done);
    if (got == 0) break;
    done += got;
  }
  return done;
}

void ByteStream::read(char* bytes, std::size_t count) {
  if (read_up_to(bytes, count) < count) refuse_truncated();
}

void ByteStream::refuse_truncated() const {
  refuse("{}: the file is truncated: it holds less than its header promises; copy or export it again", name_);
}

std::size_t PiecewiseStream::read_some(char* bytes, std::size_t most) {
  if (taken_ == piece_.size()) {
    piece_.clear();
    taken_ = 0;
    make_piece(piece_);
  }
  const std::size_t count = piece_.copy(bytes, most, taken_);
  taken_ += count;
  return count;
}

Stream file_stream(const std::filesystem::path& path, std::uint64_t begin) {
  Stream stream = std::make_unique<FileStream>(path);
  stream->skip(begin);
  return stream;
}

Stream memory_stream(std::string name, std::string bytes) {
  return std::make_unique<MemoryStream>(std::move(name), std::move(bytes));
}

Stream inflated(Stream packed, Deflated kind) { return std::make_unique<InflatedStream>(std::move(packed), kind); }

Stream unzipped_file_stream(const std::filesystem::path& path, std::uint64_t begin) {
  Stream stream = read_start(path, 3) == "\x1f\x8b\x08" ? inflated(file_stream(path)) : file_stream(path);
  stream->skip(begin);
  return stream;
}

}  // namespace sfumato
