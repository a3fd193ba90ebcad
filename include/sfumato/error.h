#pragma once

#include <stdexcept>

#include "sfumato/export.h"

namespace sfumato {

/// The input is at fault. The message is one line: the file, the place in it, what is wrong, and the remedy.
class SFUMATO_API InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A progress callback asked for the work to stop.
class SFUMATO_API Cancelled : public std::runtime_error {
 public:
  Cancelled() : std::runtime_error("cancelled") {}
};

}  // namespace sfumato
