#pragma once

#include <string_view>

namespace sfumato {

// The bytes that this process may still take: the least that the machine, its control group and `ulimit -v` allow.
double available_memory_bytes();

// Refuses a job before it starts, as "WHAT needs 9 GB of memory, and 2 GB are free; REMEDY".
void require_memory(double bytes, std::string_view what, std::string_view remedy);

}  // namespace sfumato
