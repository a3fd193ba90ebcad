#include "terminal.h"

#include <fmt/core.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <mutex>
#include <stdexcept>

#include "process.h"

namespace sfumato::cli {
namespace {

constexpr double kSecondsBetweenBars = 0.1;

std::mutex mutex;
bool bar_is_showing = false;
double next_bar_time = 0;

void erase_bar() {
  if (bar_is_showing) std::fputs("\r\033[K", stderr);
  bar_is_showing = false;
}

// 0 where there is no terminal that can redraw a line.
int terminal_columns() {
  winsize size{};
  const char* kind = std::getenv("TERM");
  if (ioctl(STDERR_FILENO, TIOCGWINSZ, &size) != 0 || (kind != nullptr && std::string_view(kind) == "dumb")) return 0;
  return size.ws_col > 0 ? size.ws_col : 80;
}

// Messages quote names from files, which must neither break the line nor command the terminal.
std::string one_line(std::string_view message) {
  std::string line;
  for (const char c : message) {
    const auto code = static_cast<unsigned char>(c);
    line += code < ' ' || code == 0x7f ? fmt::format("\\x{:02x}", code) : std::string(1, c);
  }
  return line;
}

}  // namespace

void print_result(std::string_view text) {
  const std::scoped_lock lock(mutex);
  erase_bar();
  std::fwrite(text.data(), 1, text.size(), stdout);
  if (!text.ends_with('\n')) std::fputc('\n', stdout);
  if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0) throw std::runtime_error("cannot write to standard output");
}

void print_error(std::string_view message) {
  const std::scoped_lock lock(mutex);
  erase_bar();
  std::fputs(fmt::format("sfumato: {}\n", one_line(message)).c_str(), stderr);
}

void print_warning(const std::string& message) { print_error("warning: " + message); }

void show_progress(std::string_view label, double fraction) {
  const std::scoped_lock lock(mutex);
  const double now = seconds_since_start();
  if (bar_is_showing && now < next_bar_time) return;
  next_bar_time = now + kSecondsBetweenBars;
  const int columns = terminal_columns();
  if (columns == 0) return;

  fraction = std::clamp(fraction, 0.0, 1.0);
  std::string figures = fmt::format("{:3.0f}%", 100 * fraction);
  if (now > 2 && fraction > 0.01) {
    const int left = static_cast<int>(now * (1 - fraction) / fraction) + 1;
    figures += fmt::format("  {}:{:02} left", left / 60, left % 60);
  }
  const int width = std::clamp(columns - static_cast<int>(label.size()) - 24, 0, 40);
  const std::string done(static_cast<int>(fraction * width), '=');
  const std::string line = fmt::format("{} [{}{}] {}", label, done, std::string(width - done.size(), ' '), figures);
  std::fputs(fmt::format("\r{}\033[K", line.substr(0, columns - 1)).c_str(), stderr);
  bar_is_showing = true;
}

}  // namespace sfumato::cli
