#pragma once

#include <cstdint>
#include <functional>

namespace sfumato::cli {

// Ctrl-C and SIGTERM end the program at once, even inside a library that is reading a file.
void handle_signals();

// Holds such a signal back until `write` is over, so that no temporary file is left. Returns the seconds that it took.
double write_uninterrupted(const std::function<void()>& write);

double seconds_since_start();

std::uint64_t peak_memory_bytes();

}  // namespace sfumato::cli
