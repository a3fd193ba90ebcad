#include "process.h"

#include <unistd.h>

#include <atomic>
#include <chrono>
#include <csignal>
#include <fstream>
#include <string>
#include <string_view>

namespace sfumato::cli {
namespace {

const auto start_time = std::chrono::steady_clock::now();

// One of these two, or the number of a signal that has arrived.
constexpr int kIdle = 0;
constexpr int kWriting = -1;
std::atomic<int> state = kIdle;

[[noreturn]] void exit_for(int signal) {
  const std::string_view message =
      isatty(STDERR_FILENO) != 0 ? "\r\033[Ksfumato: interrupted\n" : "sfumato: interrupted\n";
  [[maybe_unused]] const ssize_t written = write(STDERR_FILENO, message.data(), message.size());
  _exit(128 + signal);
}

void on_signal(int signal) {
  if (state.exchange(signal) != kWriting) exit_for(signal);
}

void enter(int next) {
  if (const int previous = state.exchange(next); previous > 0) exit_for(previous);
}

}  // namespace

void handle_signals() {
  struct sigaction action {};
  action.sa_handler = on_signal;
  action.sa_flags = SA_RESTART;
  sigaction(SIGINT, &action, nullptr);
  sigaction(SIGTERM, &action, nullptr);
  std::signal(SIGXFSZ, SIG_IGN);  // A limit on file size then fails a write as a full disk does.
}

double write_uninterrupted(const std::function<void()>& write) {
  const double start = seconds_since_start();
  enter(kWriting);
  try {
    write();
  } catch (...) {
    enter(kIdle);
    throw;
  }
  enter(kIdle);
  return seconds_since_start() - start;
}

double seconds_since_start() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_time).count();
}

// Not getrusage, whose figure starts from that of the process that launched this one.
std::uint64_t peak_memory_bytes() {
  std::ifstream status("/proc/self/status");
  for (std::string line; std::getline(status, line);) {
    if (line.starts_with("VmHWM:")) return 1024 * std::stoull(line.substr(line.find(':') + 1));
  }
  return 0;
}

}  // namespace sfumato::cli
