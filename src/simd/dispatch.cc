#include "simd/dispatch.h"

#include <hwy/targets.h>

#include <algorithm>
#include <array>
#include <cctype>
#include <cstdint>
#include <cstdlib>
#include <mutex>

#include "core/error.h"

#if HWY_ARCH_X86
#include <xmmintrin.h>
#include "core/text.h"
#endif

namespace sfumato {
namespace {

struct InstructionSet {
  std::string_view name;
  std::int64_t targets;  // Highway gives better targets lower bits.
};

constexpr std::array<InstructionSet, 5> kSets{{{"avx512", HWY_AVX3},
                                               {"avx2", HWY_AVX2},
                                               {"sse4", HWY_SSE4},
                                               {"neon", HWY_NEON},
                                               {"scalar", HWY_EMU128 | HWY_SCALAR}}};

std::int64_t processor_targets() {
  static const std::int64_t targets = hwy::SupportedTargets() & HWY_TARGETS;
  return targets;
}

std::int64_t allowed_targets = -1;

}  // namespace

std::vector<std::string> available_instruction_sets() {
  std::vector<std::string> names;
  for (const InstructionSet& set : kSets) {
    if ((processor_targets() & set.targets) != 0) names.emplace_back(set.name);
  }
  return names;
}

void cap_instruction_set(std::string_view name) {
  const auto* set = name.empty() ? kSets.begin() : std::ranges::find(kSets, name, &InstructionSet::name);
  if (set == kSets.end()) refuse("SFUMATO_SIMD: unknown instruction set; use scalar, sse4, avx2 or avx512");
  const std::int64_t better = (set->targets & -set->targets) - 1;
  allowed_targets = processor_targets() & ~better;
  hwy::DisableTargets(better);
  // Asking which targets there are makes Highway 1.0.3 choose among all of them, disabled or not.
  hwy::GetChosenTarget().Update(allowed_targets);
}

std::string instruction_set() {
  static std::mutex mutex;
  const std::lock_guard lock(mutex);
  if (allowed_targets == -1) {
    const char* variable = std::getenv("SFUMATO_SIMD");
    cap_instruction_set(lowercase(variable != nullptr ? variable : ""));
  }
  const auto allowed = [](const InstructionSet& set) { return (allowed_targets & set.targets) != 0; };
  return std::string(std::ranges::find_if(kSets, allowed)->name);
}

#if HWY_ARCH_X86
FlushDenormals::FlushDenormals() : saved_(_mm_getcsr()) {
  constexpr unsigned kFlushResults = 0x8000;
  constexpr unsigned kFlushOperands = 0x40;
  _mm_setcsr(saved_ | kFlushResults | kFlushOperands);
}
FlushDenormals::~FlushDenormals() { _mm_setcsr(saved_); }
#else
FlushDenormals::FlushDenormals() = default;  // Other processors handle denormals at full speed.
FlushDenormals::~FlushDenormals() = default;
#endif

}  // namespace sfumato
