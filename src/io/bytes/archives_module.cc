#include <bzlib.h>
#include <lz4.h>
#include <lzma.h>

#include <algorithm>
#include <vector>

#include "core/error.h"
#include "core/module.h"
#include "io/bytes/archives.h"

namespace sfumato {
namespace {

class Bzip2Stream final : public ByteStream {
 public:
  explicit Bzip2Stream(Stream packed) : ByteStream(packed->name()), packed_(std::move(packed)) {
    if (BZ2_bzDecompressInit(&state_, 0, 0) != BZ_OK) throw std::bad_alloc();
  }
  Bzip2Stream(const Bzip2Stream&) = delete;
  Bzip2Stream& operator=(const Bzip2Stream&) = delete;
  ~Bzip2Stream() override { BZ2_bzDecompressEnd(&state_); }

  [[nodiscard]] std::uint64_t most_bytes() const override {
    constexpr std::uint64_t kLargestBlockBytes = 46'000'000, kSmallestPackedBlockBytes = 20;
    return ((packed_->most_bytes() + state_.avail_in) / kSmallestPackedBlockBytes + 1) * kLargestBlockBytes;
  }

  std::size_t read_some(char* bytes, std::size_t most) override {
    const auto room = static_cast<unsigned>(std::min<std::size_t>(most, 1 << 30));
    state_.next_out = bytes;
    state_.avail_out = room;
    while (state_.avail_out == room && !ended_) {
      if (state_.avail_in == 0) {
        state_.next_in = input_.data();
        state_.avail_in = packed_->read_some(input_.data(), input_.size());
      }
      const bool starved = state_.avail_in == 0;
      const int status = BZ2_bzDecompress(&state_);
      if (status < 0) refuse("{}: the compressed data is damaged; copy or export it again", name());
      ended_ = status == BZ_STREAM_END || (starved && state_.avail_out == room);
    }
    return room - state_.avail_out;
  }

 private:
  Stream packed_;
  std::vector<char> input_ = std::vector<char>(1 << 16);
  bz_stream state_{};
  bool ended_ = false;
};

class Libraries final : public Archives {
 public:
  [[nodiscard]] Stream from_bzip2(Stream packed) const override {
    return std::make_unique<Bzip2Stream>(std::move(packed));
  }

  [[nodiscard]] bool unpack_lz4(std::string_view packed, std::span<char> bytes) const override {
    return LZ4_decompress_safe(packed.data(), bytes.data(), static_cast<int>(packed.size()),
                               static_cast<int>(bytes.size())) == std::ssize(bytes);
  }

  [[nodiscard]] bool unpack_xz(std::string_view packed, std::span<char> bytes) const override {
    std::uint64_t most_memory_bytes = 1 << 30;
    std::size_t taken = 0, made = 0;
    return lzma_stream_buffer_decode(&most_memory_bytes, 0, nullptr,
                                     reinterpret_cast<const std::uint8_t*>(packed.data()), &taken, packed.size(),
                                     reinterpret_cast<std::uint8_t*>(bytes.data()), &made, bytes.size()) == LZMA_OK &&
           made == bytes.size();
  }
};

}  // namespace
}  // namespace sfumato

SFUMATO_MODULE_ENTRY(sfumato::Archives, sfumato::Libraries)
