#pragma once

#include <string_view>

namespace sfumato {

// Refuses a job before it starts, as "WHAT needs 9 GB of memory, and 2 GB are free; REMEDY".
void require_memory(double bytes, std::string_view what, std::string_view remedy);

}  // namespace sfumato
