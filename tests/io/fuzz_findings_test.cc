#include <gtest/gtest.h>

#include "support/read_by_name.h"
#include "support/refusal.h"

namespace sfumato {
namespace {

// Each of these files once crashed or hung a reader. One that is named "...-whole.EXT" must be read, and any other
// refused.
TEST(FuzzFindings, AreReadOrRefusedByName) {
  int count = 0;
  for (const auto& entry : std::filesystem::directory_iterator(SFUMATO_SOURCE_DIR "/tests/fuzz/found")) {
    const std::string said = refusal([&] { read_by_name(entry.path()); });
    const bool whole = entry.path().string().find("-whole.") != std::string::npos;
    EXPECT_TRUE(whole ? said.empty() : said.starts_with(entry.path().string())) << entry.path() << ": " << said;
    ++count;
  }
  EXPECT_GT(count, 0);
}

}  // namespace
}  // namespace sfumato
