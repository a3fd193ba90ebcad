#pragma once

#include <cstdint>
#include <filesystem>
#include <memory>
#include <string>

namespace sfumato {

// Bytes that are read once, in order, so that packed data need never be held whole.
class ByteStream {
 public:
  explicit ByteStream(std::string name) : name_(std::move(name)) {}
  virtual ~ByteStream() = default;

  [[nodiscard]] const std::string& name() const { return name_; }

  // No more than this is left. A header that promises more is lying.
  [[nodiscard]] virtual std::uint64_t most_bytes() const = 0;
  // Returns how many were read, which is 0 only at the end.
  virtual std::size_t read_some(char* bytes, std::size_t most) = 0;
  virtual void skip(std::uint64_t count);
  // Checks the checksum, if there is one and it comes next.
  virtual void verify() {}

  // Fewer than `count` only at the end.
  std::size_t read_up_to(char* bytes, std::size_t count);
  void read(char* bytes, std::size_t count);

  [[noreturn]] void refuse_truncated() const;

 private:
  std::string name_;
};

// For bytes that are made a piece at a time.
class PiecewiseStream : public ByteStream {
 public:
  using ByteStream::ByteStream;

  [[nodiscard]] std::uint64_t most_bytes() const final { return most_bytes_to_make() + piece_.size() - taken_; }
  std::size_t read_some(char* bytes, std::size_t most) final;

 private:
  [[nodiscard]] virtual std::uint64_t most_bytes_to_make() const = 0;
  // The piece is empty, and is left so at the end.
  virtual void make_piece(std::string& piece) = 0;

  std::string piece_;
  std::size_t taken_ = 0;
};

using Stream = std::unique_ptr<ByteStream>;

Stream file_stream(const std::filesystem::path& path, std::uint64_t begin = 0);
Stream memory_stream(std::string name, std::string bytes);

enum class Deflated { kWrapped, kBare };  // Wrapped by gzip or by zlib.
Stream inflated(Stream packed, Deflated kind = Deflated::kWrapped);

// The file's bytes, inflated if they are gzip's.
Stream unzipped_file_stream(const std::filesystem::path& path, std::uint64_t begin = 0);

}  // namespace sfumato
