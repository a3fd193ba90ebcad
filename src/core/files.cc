#include "core/files.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <stdexcept>
#include <system_error>

#include "core/error.h"
#include "core/text.h"

namespace sfumato {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kLfsPointer = "version https://git-lfs.github.com/spec/";
constexpr mode_t kNewFileMode = 0666;  // Less the umask.

class Descriptor {
 public:
  Descriptor(const fs::path& path, int flags) : number_(open(path.c_str(), flags | O_CLOEXEC, kNewFileMode)) {}
  Descriptor(const Descriptor&) = delete;
  Descriptor& operator=(const Descriptor&) = delete;
  ~Descriptor() {
    if (is_open()) close(number_);
  }

  [[nodiscard]] bool is_open() const { return number_ >= 0; }
  [[nodiscard]] int number() const { return number_; }

  // A network file system may report a full disk only here.
  [[nodiscard]] bool close_checked() { return close(std::exchange(number_, -1)) == 0; }

 private:
  int number_;
};

std::string reason(int error) {
  const std::string text = std::generic_category().message(error);
  return lowercase(text.substr(0, 1)) + text.substr(1);
}

// A path that cannot hold a file is the user's to mend; a failing disk is not bad input.
[[noreturn]] void fail_to_write(const fs::path& path, int error) {
  for (const int of_path : {EACCES, EPERM, EROFS, EISDIR, ENOTDIR, ENOENT, EEXIST, ENAMETOOLONG, ELOOP, EINVAL}) {
    if (error == of_path) refuse("{}: cannot be written: {}; choose another path", path.string(), reason(error));
  }
  throw std::runtime_error(fmt::format("{}: cannot be written: {}", path.string(), reason(error)));
}

void write_all(const Descriptor& file, std::string_view bytes, const fs::path& name) {
  while (!bytes.empty()) {
    const ssize_t written = write(file.number(), bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) fail_to_write(name, errno);
    bytes.remove_prefix(std::max<ssize_t>(written, 0));
  }
}

void write_in_place(const fs::path& path, std::string_view bytes, const fs::path& name) {
  Descriptor file(path, O_WRONLY | O_CREAT | O_TRUNC);
  if (!file.is_open()) fail_to_write(name, errno);
  write_all(file, bytes, name);
  if (!file.close_checked()) fail_to_write(name, errno);
}

// Where the file will lie, in a folder that exists. A symbolic link is written through, not replaced.
fs::path prepare_target(const fs::path& path) {
  std::error_code error;
  fs::path target = fs::weakly_canonical(fs::absolute(path), error);
  if (!error) fs::create_directories(target.parent_path(), error);
  if (error) fail_to_write(path, error.value());
  if (fs::is_directory(target, error)) fail_to_write(path, EISDIR);
  return target;
}

}  // namespace

std::string lowercase_extension(const fs::path& path) { return lowercase(path.extension().string()); }

std::string read_start(const fs::path& path, std::size_t most) {
  const std::string name = path.string();
  const Descriptor file(path, O_RDONLY | O_NONBLOCK);  // A pipe with no writer must not hang us.
  struct stat status {};
  if (!file.is_open() || fstat(file.number(), &status) != 0) {
    if (errno == ENOENT || errno == ENOTDIR) refuse("{}: no such file; check the path", name);
    refuse("{}: cannot be read: {}; check the path and its permissions", name, reason(errno));
  }
  if (S_ISDIR(status.st_mode)) refuse("{}: is a folder; name a file in it", name);
  if (!S_ISREG(status.st_mode)) refuse("{}: is a pipe or a device; save its contents to a file", name);

  std::string bytes(std::min<std::size_t>(status.st_size, std::max(most, kLfsPointer.size())), '\0');
  std::size_t filled = 0;
  while (filled < bytes.size()) {
    const ssize_t count = read(file.number(), &bytes[filled], bytes.size() - filled);
    if (count < 0 && errno != EINTR)
      throw std::runtime_error(fmt::format("{}: cannot be read: {}", name, reason(errno)));
    if (count == 0) break;
    filled += std::max<ssize_t>(count, 0);
  }
  if (filled == 0) refuse("{}: the file is empty (0 bytes); export or copy it again", name);
  if (bytes.starts_with(kLfsPointer)) refuse("{}: is a Git LFS pointer, not the data; run `git lfs pull`", name);
  bytes.resize(std::min(filled, most));
  return bytes;
}

void write_atomically(const fs::path& path, const std::function<void(const fs::path&)>& write) {
  static std::atomic<int> serial = 0;
  const fs::path target = prepare_target(path);
  const fs::path temporary = target.parent_path() / fmt::format(".sfumato-{}-{}.partial", getpid(), serial++);
  try {
    write(temporary);
    if (rename(temporary.c_str(), target.c_str()) != 0) fail_to_write(path, errno);
  } catch (...) {
    unlink(temporary.c_str());
    throw;
  }
}

void write_atomically(const fs::path& path, std::string_view bytes) {
  std::error_code ignored;
  if (fs::is_other(path, ignored))
    return write_in_place(path, bytes, path);  // A pipe or a device, such as /dev/stdout.

  write_atomically(path, [&](const fs::path& temporary) {
    // Where the file system allows it, the file has no name until it is whole, so that even a kill leaves nothing.
    const Descriptor nameless(temporary.parent_path(), O_WRONLY | O_TMPFILE);
    if (nameless.is_open()) {
      write_all(nameless, bytes, path);
      const std::string link = fmt::format("/proc/self/fd/{}", nameless.number());
      if (linkat(AT_FDCWD, link.c_str(), AT_FDCWD, temporary.c_str(), AT_SYMLINK_FOLLOW) == 0) return;
    }
    write_in_place(temporary, bytes, path);
  });
}

}  // namespace sfumato
