#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "scan/scan.h"
#include "scan/transfer.h"

namespace sfumato {

// A transfer function integrated over a scan's values, so that two lookups give its mean over any step of a ray,
// however thin a feature the step jumps across: pre-integration.
//
// Values are rounded to levels, and a level has two rows. From its first row to its second the sums grow by the
// function at that level, and from there to the next level's first row by its mean between the two. A step looks up a
// first row at one end and a second row at the other, so it never divides 0 by 0, and is exact where the value is
// constant. The sums are integers, so their differences lose nothing, and are exactly 0 across what is clear.
class TransferTable {
 public:
  static constexpr int kColumns = 4;  // Extinction, and extinction times red, green and blue.

  // The function's narrowest piece gets about `levels_per_piece`.
  TransferTable(const Scan& scan, const Transfer& transfer, int levels_per_piece);

  // level = code * levels_per_code + level_at_zero, kept from 0 to last_level.
  [[nodiscard]] float levels_per_code() const { return levels_per_code_; }
  [[nodiscard]] float level_at_zero() const { return level_at_zero_; }
  [[nodiscard]] float last_level() const { return last_level_; }
  [[nodiscard]] int level_of(float code) const {  // NOLINTNEXTLINE(bugprone-incorrect-roundings): it is not negative.
    return static_cast<int>(std::clamp(code * levels_per_code_ + level_at_zero_, 0.0F, last_level_) + 0.5F);
  }

  [[nodiscard]] const std::int32_t* sums() const { return sums_.data(); }
  [[nodiscard]] const std::array<float, kColumns>& units() const { return units_; }  // What 1 is worth in each column.
  [[nodiscard]] const float* extinctions() const { return extinctions_.data(); }     // At each level.
  [[nodiscard]] Rgb mean_color() const { return mean_color_; }                       // Weighted by extinction.

  // Whether nothing shows between two codes.
  [[nodiscard]] bool is_clear(float least_code, float greatest_code) const {
    return sums_[2 * level_of(least_code) * kColumns] == sums_[(2 * level_of(greatest_code) + 1) * kColumns];
  }

 private:
  float levels_per_code_, level_at_zero_, last_level_;
  std::vector<std::int32_t> sums_;
  std::array<float, kColumns> units_{};
  std::vector<float> extinctions_;
  Rgb mean_color_;
};

}  // namespace sfumato
