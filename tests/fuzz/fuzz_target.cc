// Gives libFuzzer's inputs to a reader, as a file called SFUMATO_FUZZ_FILE. Anything but a refusal is a fault.

#include <cstdint>
#include <cstdlib>
#include <fstream>

#include "support/read_by_name.h"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* bytes, std::size_t count) {
  static const char* const path = std::getenv("SFUMATO_FUZZ_FILE");
  if (path == nullptr) throw std::invalid_argument("SFUMATO_FUZZ_FILE is not set; use `make fuzz`");
  std::filesystem::remove(path);  // Truncating a file makes some file systems wait for the disk.
  std::ofstream(path, std::ios::binary)
      .write(reinterpret_cast<const char*>(bytes), static_cast<std::streamsize>(count));
  try {
    sfumato::read_by_name(path);
  } catch (const sfumato::InputError&) {
    return 0;
  }
  return 0;
}
