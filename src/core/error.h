#pragma once

#include <fmt/core.h>

#include <functional>
#include <string>
#include <utility>

#include "sfumato/error.h"

namespace sfumato {

// Refuses bad input. Word it as "FILE: PLACE: what is wrong; the remedy".
template <class... Args>
[[noreturn]] void refuse(fmt::format_string<Args...> message, Args&&... args) {
  throw InputError(fmt::format(message, std::forward<Args>(args)...));
}

// Hears one line about something that was guessed, skipped or mended.
using Warn = std::function<void(const std::string&)>;

}  // namespace sfumato
