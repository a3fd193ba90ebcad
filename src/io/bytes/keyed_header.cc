#include "io/bytes/keyed_header.h"

#include <algorithm>
#include <cmath>

#include "core/error.h"
#include "core/text.h"
#include "core/text_encoding.h"
#include "core/wording.h"
#include "scan/scan.h"
#include "scene/frame_pattern.h"

namespace sfumato {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t kMostDataFiles = 200'000;

// Text that is pasted from a web page has no-break spaces.
std::string with_plain_spaces(std::string_view text) {
  constexpr std::string_view kNoBreakSpace = "\u00a0";
  std::string plain(text);
  for (std::size_t at = 0; (at = plain.find(kNoBreakSpace, at)) != std::string::npos;) {
    plain.replace(at, kNoBreakSpace.size(), " ");
  }
  return plain;
}

std::string plain_key(std::string_view key) {
  std::string plain = lowercase(trimmed(key));
  std::erase(plain, ' ');
  return plain;
}

// A header that was written on Windows, or moved with its data, still finds it.
fs::path data_path(const fs::path& header, std::string_view name) {
  std::error_code ignored;
  if (fs::exists(header.parent_path() / name, ignored)) return header.parent_path() / name;
  if (name.size() > 2 && name.starts_with('"') && name.ends_with('"')) name = name.substr(1, name.size() - 2);
  std::string slashed = as_utf8(name, header.string());
  std::ranges::replace(slashed, '\\', '/');
  const fs::path stated = header.parent_path() / slashed, beside = header.parent_path() / stated.filename();
  return !fs::exists(stated, ignored) && fs::exists(beside, ignored) ? beside : stated;
}

class JoinedFiles final : public ByteStream {
 public:
  JoinedFiles(std::vector<fs::path> files, std::uint64_t share,
              std::function<Stream(const fs::path&, std::uint64_t)> open)
      : ByteStream(files.front().string()), files_(std::move(files)), share_(share), open_(std::move(open)) {
    for (const fs::path& file : files_) {
      if (const Stream stream = open_(file, share_); stream->most_bytes() < share_) stream->refuse_truncated();
    }
  }

  [[nodiscard]] std::uint64_t most_bytes() const override { return share_ * files_.size() - position_; }

  std::size_t read_some(char* bytes, std::size_t most) override {
    if (most_bytes() == 0) return 0;
    if (position_ % share_ == 0) current_ = open_(files_[position_ / share_], share_);
    const std::size_t count = std::min<std::uint64_t>(most, share_ - position_ % share_);
    current_->read(bytes, count);
    position_ += count;
    return count;
  }

 private:
  std::vector<fs::path> files_;
  std::uint64_t share_;
  std::function<Stream(const fs::path&, std::uint64_t)> open_;
  Stream current_;
  std::uint64_t position_ = 0;
};

}  // namespace

void KeyedHeader::add(std::string_view key, std::string_view value) {
  values_[plain_key(with_plain_spaces(key))] = trimmed(with_plain_spaces(value));
}

void KeyedHeader::add_assignment(std::string_view line) {
  const std::size_t equals = line.find('=');
  if (equals != std::string_view::npos) add(line.substr(0, equals), line.substr(equals + 1));
}

std::string_view KeyedHeader::text(Keys keys) const {
  for (const std::string_view key : keys) {
    if (const auto found = values_.find(plain_key(key)); found != values_.end()) return found->second;
  }
  return {};
}

std::vector<double> KeyedHeader::numbers(Keys keys, std::size_t count) const {
  std::vector<double> all = numbers_in(text(keys));
  if (!all.empty() && all.size() < count) refuse_value(keys, fmt::format("{} numbers", count));
  return all;
}

std::vector<std::int64_t> KeyedHeader::integers(Keys keys, std::size_t count) const {
  constexpr double kGreatest = 1e15;
  std::vector<std::int64_t> all;
  const std::vector<double> stated = numbers_in(text(keys));
  for (const double number : stated) {
    if (std::abs(number) < kGreatest && number == std::round(number)) all.push_back(static_cast<std::int64_t>(number));
  }
  if (all.size() != count || stated.size() != count)
    refuse_value(keys, count == 1 ? "a whole number" : fmt::format("{} whole numbers", count));
  return all;
}

std::int64_t KeyedHeader::integer(Keys keys, std::int64_t otherwise) const {
  return text(keys).empty() ? otherwise : integers(keys, 1).front();
}

void KeyedHeader::refuse_value(Keys keys, std::string_view wanted) const {
  refuse("{}: {} is {}, and must be {}; mend the header, or export the scan again", name_, *keys.begin(),
         text(keys).empty() ? "missing" : in_quotes(text(keys)), wanted);
}

std::vector<fs::path> data_files(const fs::path& header, std::string_view value, BufferedStream& rest) {
  const std::vector<std::string_view> words = words_in(value);
  const std::vector<double> numbers = numbers_in(value);
  std::vector<fs::path> files;
  std::error_code ignored;
  if (!words.empty() && lowercase(words.front()) == "list" && !fs::exists(data_path(header, value), ignored)) {
    while (const std::optional<std::string_view> line = rest.line()) {
      if (!trimmed(*line).empty()) files.push_back(data_path(header, trimmed(*line)));
      if (files.size() > kMostDataFiles) {
        refuse("{}: lists more than the limit of {} data files; join them", header.string(), kMostDataFiles);
      }
    }
  } else if (words.size() >= 3 && words.front().find('%') != std::string_view::npos && std::isfinite(numbers[1])) {
    const double first = numbers[1], last = numbers[2], step = numbers.size() > 3 ? numbers[3] : 1;
    const double steps = (last - first) / step;
    const bool countable = steps < kMaxScanSide && std::abs(first) + std::abs(last) < 1e9;
    for (int i = 0; countable && i <= steps; ++i) {
      files.push_back(with_frame(data_path(header, words.front()), static_cast<int>(first + i * step)));
    }
  } else if (!words.empty()) {
    files.push_back(data_path(header, value));
  }
  if (files.empty()) refuse("{}: names no data file; mend the header, or export the scan again", header.string());
  return files;
}

Stream joined_files(std::vector<fs::path> files, double bytes,
                    std::function<Stream(const fs::path&, std::uint64_t)> open) {
  constexpr double kMoreThanAnyFileBytes = 1e15;
  const double share = std::min(bytes / static_cast<double>(files.size()), kMoreThanAnyFileBytes);
  if (share != std::floor(share)) {
    refuse("{}: the voxels do not divide among {} data files; mend the header", files.front().string(), files.size());
  }
  if (files.size() == 1) return open(files.front(), static_cast<std::uint64_t>(share));
  return std::make_unique<JoinedFiles>(std::move(files), static_cast<std::uint64_t>(share), std::move(open));
}

Stream tail_of(Stream stream, std::uint64_t count) {
  if (stream->most_bytes() > count) stream->skip(stream->most_bytes() - count);
  return stream;
}

}  // namespace sfumato
