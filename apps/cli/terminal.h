#pragma once

#include <string>
#include <string_view>

namespace sfumato::cli {

// Each of these takes the place of a progress bar that is showing, and may be called from any thread.
void print_result(std::string_view text);
void print_error(std::string_view message);
void print_warning(const std::string& message);

// A bar on standard error, if that is a terminal. `label` is followed by the fraction of all the work that is done.
void show_progress(std::string_view label, double fraction);

}  // namespace sfumato::cli
