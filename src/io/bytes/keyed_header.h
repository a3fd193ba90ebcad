#pragma once

#include <filesystem>
#include <functional>
#include <map>
#include <string>
#include <vector>

#include "io/bytes/buffered_stream.h"

// What NRRD and MetaImage share: lines of keys and values, and voxels that may lie in other files.

namespace sfumato {

class KeyedHeader {
 public:
  using Keys = std::initializer_list<std::string_view>;  // Spellings of one key, in any case.

  explicit KeyedHeader(std::string name) : name_(std::move(name)) {}

  void add(std::string_view key, std::string_view value);
  // A line such as "key = value". Any other is passed over.
  void add_assignment(std::string_view line);

  // Empty if it is missing.
  [[nodiscard]] std::string_view text(Keys keys) const;
  // None if it is missing. Refuses fewer than `count`.
  [[nodiscard]] std::vector<double> numbers(Keys keys, std::size_t count) const;
  [[nodiscard]] std::vector<std::int64_t> integers(Keys keys, std::size_t count) const;
  [[nodiscard]] std::int64_t integer(Keys keys, std::int64_t otherwise) const;

  [[noreturn]] void refuse_value(Keys keys, std::string_view wanted) const;

 private:
  std::string name_;
  std::map<std::string, std::string, std::less<>> values_;
};

// `value` is a file's name; or "LIST", with the names on the header's remaining lines; or a name with %d in it, and its
// first number, last number and step.
std::vector<std::filesystem::path> data_files(const std::filesystem::path& header, std::string_view value,
                                              BufferedStream& rest);

// An equal share of `bytes` from each file in turn. `open` is given the file and the share.
Stream joined_files(std::vector<std::filesystem::path> files, double bytes,
                    std::function<Stream(const std::filesystem::path&, std::uint64_t)> open);

// The last `count` bytes of the stream.
Stream tail_of(Stream stream, std::uint64_t count);

}  // namespace sfumato
