#pragma once

#include "core/geometry.h"
#include "document.h"
#include "event.h"

namespace sfumato::viewer {

struct CurvePoint {
  double x = 0, y = 0;
  Rgb color = Rgb::all(1);

  bool operator==(const CurvePoint&) const = default;
};

using Curve = std::vector<CurvePoint>;  // By rising x. Linear between, and held beyond the ends.

// Drag a point, click to add one, right-click to remove one and double-click to colour one.
class CurveEditor : public QWidget {
 public:
  struct Axes {
    Interval x{0, 1};
    double top = 1;
    double power = 1;  // Above 1, it gives small values more room.
    bool has_colors = false;
    bool is_open = false;  // Points may lie beyond `x`, and the view can be zoomed and the curve slid.
    QStringList x_names;   // Spread along the axis, in place of numbers.
    int height = 170;
  };

  CurveEditor(Document& document, Axes axes, std::function<void(const Curve&)> on_edit);

  void show_curve(const Curve& curve, const std::vector<Curve>& others = {});
  void show_histogram(const std::vector<double>& shares);  // Over the axes' `x`.
  void show_mark(std::optional<double> x);

  [[nodiscard]] std::optional<CurvePoint> selected() const;
  void change_selected(CurvePoint point);

  Event<> selection_changed;

 private:
  void paintEvent(QPaintEvent* event) override;
  void mousePressEvent(QMouseEvent* event) override;
  void mouseMoveEvent(QMouseEvent* event) override;
  void mouseReleaseEvent(QMouseEvent* event) override;
  void mouseDoubleClickEvent(QMouseEvent* event) override;
  void wheelEvent(QWheelEvent* event) override;

  [[nodiscard]] QRectF plot() const;
  [[nodiscard]] QRectF color_bar() const;
  [[nodiscard]] QPointF place_of(double x, double y) const;
  [[nodiscard]] CurvePoint point_at(QPointF place) const;
  [[nodiscard]] std::optional<std::size_t> point_near(QPointF place) const;
  [[nodiscard]] QPolygonF line_of(const Curve& curve) const;
  [[nodiscard]] QLinearGradient gradient(int alpha) const;
  void draw_histogram(QPainter& painter) const;
  void draw_axis(QPainter& painter) const;
  void commit();

  enum class Drag { kNone, kPoint, kWhole };

  Document& document_;
  Axes axes_;
  Interval view_;
  std::function<void(const Curve&)> on_edit_;
  Curve curve_, before_drag_;
  std::vector<Curve> others_;
  std::vector<double> histogram_;
  std::optional<double> mark_;
  std::optional<std::size_t> selected_;
  Drag drag_ = Drag::kNone;
  QPointF pressed_at_;
};

}  // namespace sfumato::viewer
