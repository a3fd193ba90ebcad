#include "curve_editor.h"

#include "fields.h"
#include "theme.h"
#include "values.h"

namespace sfumato::viewer {
namespace {

constexpr double kMargin = 7;
constexpr double kBarHeight = 12;
constexpr double kGrabPixels = 9;

CurvePoint between(const Curve& curve, double x) {
  const auto after = std::ranges::upper_bound(curve, x, {}, &CurvePoint::x);
  if (after == curve.begin()) return curve.front();
  if (after == curve.end()) return curve.back();
  const CurvePoint& before = *(after - 1);
  const double share = (x - before.x) / (after->x - before.x);
  return {x, std::lerp(before.y, after->y, share), before.color * (1 - share) + after->color * share};
}

// 1, 2 or 5 times a power of ten.
double round_step(double least) {
  const double power = std::pow(10.0, std::floor(std::log10(least)));
  return power * (least <= power ? 1 : least <= 2 * power ? 2 : least <= 5 * power ? 5 : 10);
}

}  // namespace

CurveEditor::CurveEditor(Document& document, Axes axes, std::function<void(const Curve&)> on_edit)
    : document_(document), axes_(std::move(axes)), view_(axes_.x), on_edit_(std::move(on_edit)) {
  setFixedHeight(axes_.height);
  setMouseTracking(true);
  setToolTip(theme::tip(QString("Drag a point. Click to add one, and right-click to remove one.") +
                        (axes_.has_colors ? " Double-click a point for its colour." : "") +
                        (axes_.is_open ? "\nDrag the colour bar to slide the whole curve. The wheel zooms." : "")));
}

void CurveEditor::show_curve(const Curve& curve, const std::vector<Curve>& others) {
  if (drag_ != Drag::kNone || (curve == curve_ && others == others_)) return;
  if (curve.size() != curve_.size()) selected_.reset();
  curve_ = curve;
  others_ = others;
  update();
}

void CurveEditor::show_histogram(const std::vector<double>& shares) {
  if (std::exchange(histogram_, shares) != shares) update();
}

void CurveEditor::show_mark(std::optional<double> x) {
  if (std::exchange(mark_, x) != x) update();
}

std::optional<CurvePoint> CurveEditor::selected() const {
  return selected_ ? std::optional(curve_[*selected_]) : std::nullopt;
}

void CurveEditor::change_selected(CurvePoint point) {
  if (!selected_) return;
  const std::size_t i = *selected_;
  if (!axes_.is_open) point.x = std::clamp(point.x, axes_.x.near, axes_.x.far);
  if (i > 0) point.x = std::max(point.x, curve_[i - 1].x);
  if (i + 1 < curve_.size()) point.x = std::min(point.x, curve_[i + 1].x);
  curve_[i] = point;
  commit();
}

void CurveEditor::commit() {
  update();
  on_edit_(Curve(curve_));
  selection_changed();
}

QRectF CurveEditor::plot() const {
  const double below = fontMetrics().height() + 4 + (axes_.has_colors ? kBarHeight + kMargin : kMargin / 2);
  return QRectF(rect()).adjusted(kMargin, kMargin, -kMargin, -below);
}

QRectF CurveEditor::color_bar() const { return {plot().left(), plot().bottom() + kMargin, plot().width(), kBarHeight}; }

QPointF CurveEditor::place_of(double x, double y) const {
  const QRectF box = plot();
  return {box.left() + box.width() * (x - view_.near) / view_.length(),
          box.bottom() - box.height() * std::pow(std::clamp(y / axes_.top, 0.0, 1.0), 1 / axes_.power)};
}

CurvePoint CurveEditor::point_at(QPointF place) const {
  const QRectF box = plot();
  const double step = round_step(view_.length() / 2000);
  const double x = view_.near + view_.length() * std::clamp((place.x() - box.left()) / box.width(), 0.0, 1.0);
  const double height = std::clamp((box.bottom() - place.y()) / box.height(), 0.0, 1.0);
  return {significant(std::round(x / step) * step, 12), significant(axes_.top * std::pow(height, axes_.power), 3),
          between(curve_, x).color};
}

std::optional<std::size_t> CurveEditor::point_near(QPointF place) const {
  std::optional<std::size_t> nearest;
  double least = kGrabPixels;
  for (std::size_t i = 0; i < curve_.size(); ++i) {
    const double distance = QLineF(place_of(curve_[i].x, curve_[i].y), place).length();
    if (distance < least) std::tie(nearest, least) = std::pair(i, distance);
  }
  return nearest;
}

// Pixel by pixel, since the scale of y bends straight pieces.
QPolygonF CurveEditor::line_of(const Curve& curve) const {
  QPolygonF line;
  const int columns = static_cast<int>(plot().width());
  for (int column = 0; column <= columns; ++column) {
    const double x = view_.near + view_.length() * column / columns;
    line << place_of(x, between(curve, x).y);
  }
  return line;
}

QLinearGradient CurveEditor::gradient(int alpha) const {
  constexpr int kStops = 96;
  QLinearGradient gradient(plot().topLeft(), plot().topRight());
  for (int stop = 0; stop <= kStops; ++stop) {
    const double share = static_cast<double>(stop) / kStops;
    QColor color =
        axes_.has_colors ? shown_color(between(curve_, view_.near + view_.length() * share).color) : theme::kAccent;
    color.setAlpha(alpha);
    gradient.setColorAt(share, color);
  }
  return gradient;
}

// Logarithmic, or the air would dwarf everything.
void CurveEditor::draw_histogram(QPainter& painter) const {
  if (histogram_.empty()) return;
  constexpr double kRange = 3e3;
  const double peak = std::ranges::max(histogram_);
  const QRectF box = plot();
  QPolygonF outline{place_of(axes_.x.near, 0)};
  for (std::size_t i = 0; peak > 0 && i < histogram_.size(); ++i) {
    const double share = (static_cast<double>(i) + 0.5) / static_cast<double>(histogram_.size());
    outline << QPointF(place_of(axes_.x.near + axes_.x.length() * share, 0).x(),
                       box.bottom() - box.height() * std::log1p(kRange * histogram_[i] / peak) / std::log1p(kRange));
  }
  painter.setPen(Qt::NoPen);
  painter.setBrush(theme::kLine);
  painter.drawPolygon(outline << place_of(axes_.x.far, 0));
}

void CurveEditor::draw_axis(QPainter& painter) const {
  const QRectF row(kMargin, height() - fontMetrics().height() - 2, plot().width(), fontMetrics().height());
  painter.setPen(theme::kFaintText);
  for (int i = 0; i < axes_.x_names.size(); ++i) {
    const auto alignment = i == 0 ? Qt::AlignLeft : i + 1 == axes_.x_names.size() ? Qt::AlignRight : Qt::AlignHCenter;
    painter.drawText(row, alignment, axes_.x_names[i]);
  }
  const double step = round_step(view_.length() / 5);
  for (int i = 0; axes_.x_names.isEmpty() && i <= 5; ++i) {
    const double x = (std::ceil(view_.near / step) + i) * step;
    const QString label = number_text(x, 6);
    const double half = fontMetrics().horizontalAdvance(label) / 2.0;
    const double middle = place_of(x, 0).x();
    if (middle - half < 0 || middle + half > width()) continue;
    painter.drawText(QRectF(middle - 50, row.top(), 100, row.height()), Qt::AlignCenter, label);
  }
}

void CurveEditor::paintEvent(QPaintEvent*) {
  QPainter painter(this);
  painter.setRenderHint(QPainter::Antialiasing);
  painter.setPen(Qt::NoPen);
  painter.setBrush(theme::kWell);
  painter.drawRoundedRect(rect(), 4, 4);
  if (curve_.empty()) return;
  const QRectF box = plot();
  draw_axis(painter);
  if (axes_.has_colors) painter.fillRect(color_bar(), gradient(255));
  painter.setClipRect(box.adjusted(0, -2, 0, 2));
  draw_histogram(painter);
  const QPolygonF line = line_of(curve_);
  painter.setPen(Qt::NoPen);
  painter.setBrush(gradient(axes_.has_colors ? 110 : 45));
  painter.drawPolygon(QPolygonF(line) << box.bottomRight() << box.bottomLeft());
  painter.setPen(QPen(theme::kFaintText, 1, Qt::DashLine));
  for (const Curve& other : others_) painter.drawPolyline(line_of(other));
  painter.setPen(QPen(theme::kAccent, 1, Qt::DotLine));
  if (mark_) painter.drawLine(place_of(*mark_, 0), place_of(*mark_, axes_.top));
  painter.setPen(QPen(theme::kText, 1.5));
  painter.drawPolyline(line);
  painter.setClipping(false);
  for (std::size_t i = 0; i < curve_.size(); ++i) {
    if (curve_[i].x < view_.near || curve_[i].x > view_.far) continue;
    const bool is_selected = selected_ == i;
    painter.setPen(QPen(is_selected ? theme::kAccent : theme::kText, is_selected ? 2 : 1.25));
    painter.setBrush(axes_.has_colors ? shown_color(curve_[i].color) : theme::kWell);
    painter.drawEllipse(place_of(curve_[i].x, curve_[i].y), is_selected ? 5.5 : 4, is_selected ? 5.5 : 4);
  }
}

void CurveEditor::mousePressEvent(QMouseEvent* event) {
  if (curve_.empty()) return;
  pressed_at_ = event->position();
  selected_ = point_near(pressed_at_);
  const bool is_left = event->button() == Qt::LeftButton;
  const bool is_below = pressed_at_.y() > plot().bottom() + kMargin / 2;
  if (event->button() == Qt::RightButton && selected_ && curve_.size() > 1) {
    curve_.erase(curve_.begin() + static_cast<std::ptrdiff_t>(*std::exchange(selected_, {})));
    commit();
  } else if (is_left && selected_) {
    drag_ = Drag::kPoint;
  } else if (is_left && is_below && axes_.is_open) {
    drag_ = Drag::kWhole;
  } else if (is_left && !is_below) {
    const CurvePoint point = point_at(pressed_at_);
    // A new end would be held out to infinity, and fill the air. A foot beside it keeps what lies beyond as it was.
    const double foot = significant(view_.length() / 25, 1);
    if (axes_.is_open && point.x < curve_.front().x)
      curve_.insert(curve_.begin(), {point.x - foot, curve_.front().y, point.color});
    const auto added = curve_.insert(std::ranges::upper_bound(curve_, point.x, {}, &CurvePoint::x), point);
    selected_ = added - curve_.begin();
    drag_ = Drag::kPoint;
    commit();
  }
  before_drag_ = curve_;
  selection_changed();
  update();
}

void CurveEditor::mouseMoveEvent(QMouseEvent* event) {
  const QPointF place = event->position();
  if (drag_ == Drag::kPoint) {
    const CurvePoint& old = before_drag_[*selected_];
    const CurvePoint moved = point_at(place_of(old.x, old.y) + place - pressed_at_);
    change_selected({moved.x, moved.y, old.color});
  } else if (drag_ == Drag::kWhole) {
    const double shift = point_at(place).x - point_at(pressed_at_).x;
    for (std::size_t i = 0; i < curve_.size(); ++i) curve_[i].x = significant(before_drag_[i].x + shift, 12);
    commit();
  } else {
    const bool slides = axes_.is_open && place.y() > plot().bottom() + kMargin / 2;
    setCursor(point_near(place) ? Qt::PointingHandCursor : slides ? Qt::SizeHorCursor : Qt::CrossCursor);
  }
}

void CurveEditor::mouseReleaseEvent(QMouseEvent*) { drag_ = Drag::kNone; }

void CurveEditor::mouseDoubleClickEvent(QMouseEvent* event) {
  if (!axes_.has_colors || event->button() != Qt::LeftButton || !point_near(event->position()) || !selected_)
    return mousePressEvent(event);
  const CurvePoint point = curve_[*selected_];
  choose_color(this, document_, point.color, [this, point](Rgb color) { change_selected({point.x, point.y, color}); });
}

void CurveEditor::wheelEvent(QWheelEvent* event) {
  if (!axes_.is_open || curve_.empty()) return event->ignore();
  const double fixed = point_at(event->position()).x;
  const double factor = std::pow(0.8, event->angleDelta().y() / 120.0);
  const Interval all{std::min(axes_.x.near, curve_.front().x), std::max(axes_.x.far, curve_.back().x)};
  const Interval view = all.within({fixed + (view_.near - fixed) * factor, fixed + (view_.far - fixed) * factor});
  if (view.length() > axes_.x.length() / 500) view_ = view;
  update();
}

}  // namespace sfumato::viewer
