#pragma once

#include <cstddef>
#include <filesystem>
#include <functional>
#include <string>
#include <string_view>

namespace sfumato {

// ".vdb" for "Cloud.VDB".
std::string lowercase_extension(const std::filesystem::path& path);

// The first bytes of an input file, `most` or fewer. Refuses a file that is missing, unreadable, empty, a folder or a
// Git LFS pointer, saying which.
std::string read_start(const std::filesystem::path& path, std::size_t most);

// Calls `write` with a temporary path beside `path`, then renames that file, so `path` is never half written. Makes the
// folder. If `write` throws, the temporary file is removed.
void write_atomically(const std::filesystem::path& path,
                      const std::function<void(const std::filesystem::path&)>& write);
void write_atomically(const std::filesystem::path& path, std::string_view bytes);

}  // namespace sfumato
