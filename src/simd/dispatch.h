#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace sfumato {

// The instruction sets that both this build and this processor have, best first. The last is "scalar".
std::vector<std::string> available_instruction_sets();

// Lets kernels use nothing better than the named set; an empty name lifts the cap. Not while a frame is rendering.
void cap_instruction_set(std::string_view name);

// The set that kernels use. The first call applies the cap in SFUMATO_SIMD.
std::string instruction_set();

// Treats denormal numbers as 0 on this thread while it lives: deep shadows are full of them, and they are slow.
class FlushDenormals {
 public:
  FlushDenormals();
  ~FlushDenormals();
  FlushDenormals(const FlushDenormals&) = delete;
  FlushDenormals& operator=(const FlushDenormals&) = delete;

 private:
  [[maybe_unused]] unsigned saved_ = 0;
};

}  // namespace sfumato
