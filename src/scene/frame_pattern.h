#pragma once

#include <filesystem>
#include <map>

// A frame pattern has a marker in its file's name, never in a folder's: ####, %04d, %d, $F4, ${F4} or $F.

namespace sfumato {

// The marker replaced by the frame, padded to at least the marker's width. Unchanged if there is none.
std::filesystem::path with_frame(const std::filesystem::path& pattern, int frame);

// Whether an input names a sequence: it has a marker, and is not the very name of a file.
bool is_sequence(const std::filesystem::path& input);

// The files of a sequence by frame. If none has zeros as the marker says, any padding will do. Refuses a pattern that
// matches nothing.
std::map<int, std::filesystem::path> sequence_files(const std::filesystem::path& pattern);

// The file that an input names at a frame, whether or not it exists.
std::filesystem::path input_at_frame(const std::filesystem::path& input, int frame);

}  // namespace sfumato
