#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <filesystem>
#include <string>
#include <string_view>
#include <vector>

namespace sfumato {

// An open file that many threads may read at once. It is not mapped, so a file that shrinks is an error, not a crash.
class InputFile {
 public:
  explicit InputFile(const std::filesystem::path& path);
  InputFile(const InputFile&) = delete;
  InputFile& operator=(const InputFile&) = delete;
  ~InputFile();

  [[nodiscard]] const std::string& name() const { return name_; }
  [[nodiscard]] std::uint64_t size() const { return size_; }
  void read(std::uint64_t position, std::size_t count, char* bytes) const;

  [[noreturn]] void refuse_truncated() const;

 private:
  std::string name_;
  int descriptor_ = -1;
  std::uint64_t size_ = 0;
};

// Reads little-endian values from a stretch of a file, and refuses the file rather than pass the stretch's end.
class ByteReader {
 public:
  ByteReader(const InputFile& file, std::uint64_t begin, std::uint64_t end);

  [[nodiscard]] std::uint64_t position() const { return position_; }
  void skip(std::uint64_t count);

  // Valid until the next read.
  std::string_view bytes(std::uint64_t count);

  template <class T>
  T read() {
    static_assert(std::endian::native == std::endian::little && std::is_trivially_copyable_v<T>);
    T value;
    std::memcpy(static_cast<void*>(&value), bytes(sizeof(T)).data(), sizeof(T));
    return value;
  }

  [[noreturn]] void refuse_damaged(std::string_view fault) const;

 private:
  const InputFile* file_;
  std::uint64_t position_;
  std::uint64_t end_;
  bool whole_file_;
  std::uint64_t buffer_begin_ = 0;
  std::vector<char> buffer_;
};

}  // namespace sfumato
