#include "scene/frame_pattern.h"

#include <gmock/gmock.h>

#include <random>

#include "core/error.h"
#include "core/files.h"
#include "core/wording.h"
#include "support/refusal.h"
#include "support/scratch_folder.h"

namespace sfumato {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;
using testing::Key;

TEST(FramePattern, ReplacesEveryKindOfMarker) {
  for (const char* pattern : {"a.####.vdb", "a.%04d.vdb", "a.$F4.vdb", "a.${F4}.vdb"}) {
    EXPECT_EQ(with_frame(pattern, 7), "a.0007.vdb");
    EXPECT_EQ(with_frame(pattern, 12345), "a.12345.vdb");
    EXPECT_EQ(with_frame(pattern, -7), "a.-007.vdb");
  }
  for (const char* pattern : {"cache1.#.vdb", "cache1.%d.vdb", "cache1.$F.vdb"})
    EXPECT_EQ(with_frame(pattern, 8), "cache1.8.vdb");
  EXPECT_EQ(with_frame("take#2.###.b#.vdb", 7), "take#2.007.b#.vdb");
}

TEST(FramePattern, FoldersAndWordsHoldNoMarker) {
  for (const char* path : {"shot #1/$F4/%04d/a.vdb", "100%done.png", "$FOLDER.png", "50%.png"})
    EXPECT_EQ(with_frame(path, 3), path);
}

TEST(FramePattern, AFileWithAMarkerInItsNameIsThatFile) {
  const ScratchFolder folder;
  write_atomically(folder / "take#.vdb", "x");
  write_atomically(folder / "take1.vdb", "x");
  EXPECT_FALSE(is_sequence(folder / "take#.vdb"));
  EXPECT_EQ(input_at_frame(folder / "take#.vdb", 1), folder / "take#.vdb");
}

TEST(FramePattern, FindsTheFramesInAFolder) {
  const ScratchFolder folder;
  for (const char* name : {"s.-0002.vdb", "s.-001.vdb", "s.0003.vdb", "s.10000.vdb", "s.7.vdb", "s.0004.vdb.tmp",
                           "s..vdb", "c1.8.vdb", "c1.10.vdb", "c2.9.vdb"}) {
    write_atomically(folder / name, "x");
  }
  EXPECT_THAT(sequence_files(folder / "s.####.vdb"), ElementsAre(Key(-2), Key(-1), Key(3), Key(10000)));
  EXPECT_EQ(input_at_frame(folder / "s.####.vdb", -2), folder / "s.-0002.vdb");
  EXPECT_EQ(input_at_frame(folder / "s.####.vdb", 4), folder / "s.0004.vdb");
  for (const char* pattern : {"c1.$F.vdb", "c1.##.vdb", "c1.####.vdb"}) {
    EXPECT_THAT(sequence_files(folder / pattern), ElementsAre(Key(8), Key(10))) << pattern;
    EXPECT_EQ(input_at_frame(folder / pattern, 8), folder / "c1.8.vdb");
  }
  EXPECT_THAT(refusal([&] { sequence_files(folder / "t.####.vdb"); }), HasSubstr("t.####.vdb: no such file"));
}

TEST(FramePattern, FindsWhateverItWrote) {
  std::mt19937 random(1);
  const ScratchFolder folder;
  for (int width = 1; width <= 6; ++width) {
    const std::filesystem::path pattern = folder / fmt::format("v{}_{}.2.vdb", width, std::string(width, '#'));
    std::map<int, std::filesystem::path> written;
    for (int i = 0; i < 8; ++i) {
      const int frame = std::uniform_int_distribution(-(4 << i), 4 << (2 * i))(random);
      write_atomically(written[frame] = with_frame(pattern, frame), "x");
    }
    EXPECT_EQ(sequence_files(pattern), written);
  }
}

TEST(Wording, JoinsFramesIntoRuns) { EXPECT_EQ(frame_runs(std::vector{-3, -2, 1, 8, 9, 10}), "-3 to -2, 1, 8-10"); }

}  // namespace
}  // namespace sfumato
