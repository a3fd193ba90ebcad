#pragma once

#include <string>

#include "sfumato/error.h"

namespace sfumato {

// The message with which `action` refuses its input; empty if it does not.
template <class Action>
std::string refusal(const Action& action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "";
}

}  // namespace sfumato
