#include "core/files.h"

#include <gmock/gmock.h>
#include <sys/resource.h>
#include <sys/stat.h>

#include <array>
#include <csignal>
#include <fstream>

#include "sfumato/error.h"
#include "support/scratch_folder.h"

namespace sfumato {
namespace {

namespace fs = std::filesystem;
using testing::HasSubstr;
using testing::ThrowsMessage;

std::ptrdiff_t file_count(const ScratchFolder& folder) {
  return std::distance(fs::directory_iterator(folder.path()), {});
}

TEST(Files, ExtensionIsLowercased) { EXPECT_EQ(lowercase_extension("A.b/Cloud.VDB"), ".vdb"); }

TEST(Files, ReadsNoMoreThanAskedOrThanThereIs) {
  const ScratchFolder folder;
  write_atomically(folder / "new/folder/file", "abcdef");
  EXPECT_EQ(read_start(folder / "new/folder/file", 2), "ab");
  EXPECT_EQ(read_start(folder / "new/folder/file", SIZE_MAX), "abcdef");
}

TEST(Files, SaysWhyAnInputIsUseless) {
  const ScratchFolder folder;
  write_atomically(folder / "a", "");
  write_atomically(folder / "b", "version https://git-lfs.github.com/spec/v1\noid sha256:0\nsize 12\n");
  ASSERT_EQ(mkfifo((folder / "c").c_str(), 0600), 0);
  const std::array<std::pair<const char*, const char*>, 5> cases{
      {{"a", "is empty"}, {"b", "Git LFS"}, {"c", "a pipe"}, {"d", "no such file"}, {".", "is a folder"}}};
  for (const auto& one : cases) {
    EXPECT_THAT([&] { read_start(folder / one.first, 4); }, ThrowsMessage<InputError>(HasSubstr(one.second)));
  }
}

TEST(Files, AWriterThatThrowsLeavesOnlyTheEarlierFile) {
  const ScratchFolder folder;
  write_atomically(folder / "file", "earlier");
  const auto interrupted = [](const fs::path& temporary) {
    std::ofstream(temporary) << "half";
    throw Cancelled();
  };
  EXPECT_THROW(write_atomically(folder / "file", interrupted), Cancelled);
  EXPECT_EQ(read_start(folder / "file", 99), "earlier");
  EXPECT_EQ(file_count(folder), 1);
}

TEST(Files, RunningOutOfRoomIsAFailureButNotBadInput) {
  const ScratchFolder folder;
  write_atomically(folder / "file", "earlier");
  rlimit usual{};
  getrlimit(RLIMIT_FSIZE, &usual);
  const rlimit tight{100, usual.rlim_max};
  std::signal(SIGXFSZ, SIG_IGN);
  setrlimit(RLIMIT_FSIZE, &tight);
  std::string outcome = "written";
  try {
    write_atomically(folder / "file", std::string(1000, 'x'));
  } catch (const InputError&) {
    outcome = "refused";
  } catch (const std::runtime_error& error) {
    outcome = error.what();
  }
  setrlimit(RLIMIT_FSIZE, &usual);
  EXPECT_THAT(outcome, HasSubstr("file: cannot be written"));
  EXPECT_EQ(read_start(folder / "file", 99), "earlier");
  EXPECT_EQ(file_count(folder), 1);
}

TEST(Files, ALinkIsWrittenThrough) {
  const ScratchFolder folder;
  write_atomically(folder / "file", "earlier");
  fs::create_symlink("file", folder / "link");
  write_atomically(folder / "link", "later");
  EXPECT_EQ(read_start(folder / "file", 99), "later");
}

TEST(Files, APathThatCannotHoldAFileIsRefused) {
  const ScratchFolder folder;
  write_atomically(folder / "file", "text");
  EXPECT_THROW(write_atomically(folder / "file/inside", "text"), InputError);
  EXPECT_THROW(write_atomically(folder.path(), "text"), InputError);
}

}  // namespace
}  // namespace sfumato
