#include "scan/transfer_table.h"

namespace sfumato {

namespace {

constexpr double kLeastLevels = 1024;
constexpr double kMostLevels = 32768;
constexpr double kGreatestSum = 2e9;
constexpr double kFarthestSpans = 32;  // Values this far outside the function's points are outliers, and share a level.

using Row = std::array<double, TransferTable::kColumns>;

void add_value(const Transfer& transfer, double value, double weight, Row& row) {
  const Transfer::Point point = transfer.at(value);
  if (point.opacity <= 0) return;
  const double extinction = transfer.extinction(point.opacity) * weight;
  row[0] += extinction;
  for (int c = 0; c < 3; ++c) row[c + 1] += extinction * point.color[c];
}

// Piece by piece, so that one narrower than the interval is not missed.
void add_mean(const Transfer& transfer, Interval values, Row& row) {
  double from = values.near;
  for (auto next = std::ranges::upper_bound(transfer.points, from, {}, &Transfer::Point::value); from < values.far;) {
    const double to = next == transfer.points.end() ? values.far : std::min(next++->value, values.far);
    add_value(transfer, (from + to) / 2, (to - from) / values.length(), row);
    from = to;
  }
}

Interval covered_values(const Scan& scan, const Transfer& transfer) {
  const Interval data{scan.least(), scan.greatest()};
  if (scan.with_codes([](const auto* codes) { return sizeof(*codes) <= 2; })) return data;
  const double span = transfer.points.back().value - transfer.points.front().value;
  const Interval near_points = data.within(
      {transfer.points.front().value - kFarthestSpans * span, transfer.points.back().value + kFarthestSpans * span});
  return near_points.empty() ? data : near_points;
}

double narrowest_piece(const Transfer& transfer, Interval values) {
  double narrowest = kInfinity;
  for (std::size_t i = 1; i < transfer.points.size(); ++i) {
    const Transfer::Point& a = transfer.points[i - 1];
    const Transfer::Point& b = transfer.points[i];
    if (a.opacity + b.opacity > 0 && b.value >= values.near && a.value <= values.far) {
      narrowest = std::min(narrowest, b.value - a.value);
    }
  }
  return narrowest;
}

}  // namespace

TransferTable::TransferTable(const Scan& scan, const Transfer& transfer, int levels_per_piece) {
  const ScanLayout& layout = scan.layout();
  const Interval values = covered_values(scan, transfer);
  const double codes = values.empty() ? 1 : values.length() / layout.slope;
  const double wanted = levels_per_piece * codes * layout.slope / narrowest_piece(transfer, values);
  // A power of two puts whole codes exactly on levels.
  const double per_code = std::exp2(std::ceil(std::log2(std::clamp(wanted, kLeastLevels, kMostLevels) / codes)));
  const double first_code = layout.code_of(values.near);
  const int levels = static_cast<int>(std::ceil(codes * per_code)) + 1;
  levels_per_code_ = static_cast<float>(per_code);
  level_at_zero_ = static_cast<float>(-first_code * per_code);
  last_level_ = static_cast<float>(levels - 1);

  const auto value_at = [&](int level) { return values.near + level / per_code * layout.slope; };
  std::vector<Row> rows(2 * static_cast<std::size_t>(levels));
  extinctions_.resize(levels);
  for (int level = 0; level < levels; ++level) {
    Row row = rows[2 * level];
    add_value(transfer, value_at(level), 1, row);
    extinctions_[level] = static_cast<float>(row[0] - rows[2 * level][0]);
    rows[2 * level + 1] = row;
    if (level + 1 == levels) break;
    add_mean(transfer, {value_at(level), value_at(level + 1)}, row);
    rows[2 * level + 2] = row;
  }

  const Row& total = rows.back();
  sums_.resize(rows.size() * kColumns);
  for (int c = 0; c < kColumns; ++c) {
    units_[c] = static_cast<float>(total[c] / kGreatestSum);
    const double scale = total[c] > 0 ? kGreatestSum / total[c] : 0;
    for (std::size_t i = 0; i < rows.size(); ++i) sums_[i * kColumns + c] = static_cast<int>(rows[i][c] * scale);
  }
  if (total[0] > 0) mean_color_ = Rgb{total[1], total[2], total[3]} / total[0];
}

}  // namespace sfumato
