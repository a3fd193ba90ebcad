#include "core/wording.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <vector>
#include "core/text.h"
#include "core/text_encoding.h"

namespace sfumato {
namespace {

constexpr std::size_t kLongestQuote = 80;

// Insertions, deletions, replacements and swaps of neighbours.
int edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::vector<int>> cost(a.size() + 1, std::vector<int>(b.size() + 1));
  std::iota(cost[0].begin(), cost[0].end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    cost[i][0] = static_cast<int>(i);
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const int replaced = cost[i - 1][j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1);
      cost[i][j] = std::min({cost[i - 1][j] + 1, cost[i][j - 1] + 1, replaced});
      const bool swapped = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
      if (swapped) cost[i][j] = std::min(cost[i][j], cost[i - 2][j - 2] + 1);
    }
  }
  return cost[a.size()][b.size()];
}

}  // namespace

std::string without_unprintable(std::string_view text) {
  std::string result(text);
  for (std::size_t i = 0; i < result.size();) {
    const std::size_t length = utf8_length(text.substr(i));
    if (length == 0 || static_cast<unsigned char>(text[i]) < ' ' || text[i] == '\x7F') result[i] = '?';
    i += std::max<std::size_t>(length, 1);
  }
  return result;
}

std::string printable(std::string_view text) {
  std::size_t end = std::min(text.size(), kLongestQuote);
  while (end > 0 && end < text.size() && (text[end] & 0xC0) == 0x80) --end;  // Keeps UTF-8 characters whole.
  return without_unprintable(text.substr(0, end)) + (end < text.size() ? "..." : "");
}

std::string in_quotes(std::string_view text) { return '"' + printable(text) + '"'; }

std::string listed(std::span<const std::string> items, std::string_view conjunction) {
  std::string result;
  for (std::size_t i = 0; i < items.size(); ++i) {
    if (i > 0) result += i + 1 < items.size() ? ", " : fmt::format(" {} ", conjunction);
    result += items[i];
  }
  return result;
}

std::string frame_runs(std::span<const int> frames) {
  constexpr int kMostRuns = 12;
  std::string result;
  int runs = 0;
  for (std::size_t first = 0, last = 0; first < frames.size(); first = ++last) {
    if (runs++ == kMostRuns) return fmt::format("{}, ... {}", result, frames.back());
    while (last + 1 < frames.size() && frames[last + 1] == frames[last] + 1) ++last;
    result += fmt::format("{}{}", first > 0 ? ", " : "", frames[first]);
    if (last > first) result += fmt::format("{}{}", frames[first] < 0 ? " to " : "-", frames[last]);
  }
  return result;
}

std::string_view nearest_word(std::string_view word, std::span<const std::string_view> candidates) {
  const std::string typed = lowercase(word.substr(0, kLongestQuote));
  return *std::ranges::min_element(candidates, {}, [&](std::string_view candidate) {
    // A shortened or lengthened word is nearer than its count of edits says.
    const bool part =
        typed.size() >= 3 && (candidate.find(typed) != std::string_view::npos || typed.starts_with(candidate));
    const int edits = edit_distance(typed, candidate);
    return part ? std::min(2 * edits, 3) : 2 * edits;
  });
}

}  // namespace sfumato
