#pragma once

#include "session.h"

namespace sfumato::viewer {

// One plane of the session's scan, through its cursor.
class SliceView : public QWidget {
 public:
  enum class Pane { kAxial, kCoronal, kSagittal, kOblique };

  SliceView(Session& session, Pane pane);

  // Undoes panning and zooming. An oblique slice turns to face the 3D camera.
  void reset();

  Event<> maximize_asked;

 private:
  enum class Drag { kNone, kCursor, kGreys, kPan, kTilt, kRuler, kPaint };

  void paintEvent(QPaintEvent* event) override;
  void mousePressEvent(QMouseEvent* event) override;
  void mouseMoveEvent(QMouseEvent* event) override;
  void mouseReleaseEvent(QMouseEvent* event) override;
  void mouseDoubleClickEvent(QMouseEvent* event) override;
  void wheelEvent(QWheelEvent* event) override;
  void keyPressEvent(QKeyEvent* event) override;
  void leaveEvent(QEvent* event) override;
  void contextMenuEvent(QContextMenuEvent* event) override { event->accept(); }

  [[nodiscard]] Basis axes() const;
  [[nodiscard]] Lens lens() const;
  [[nodiscard]] double spacing() const;  // Between slices, in world units.
  [[nodiscard]] bool is_inside(Vec3 point) const;
  [[nodiscard]] Drag begin_left_drag(const QMouseEvent& event);
  bool remove_source_at(QPointF pixel);
  void step(int slices);
  void tell_value();
  void refresh();
  void draw_cursor(QPainter& painter, const Lens& view) const;
  void draw_crop(QPainter& painter, const Lens& view) const;
  void draw_path(QPainter& painter, const Lens& view) const;
  void draw_captions(QPainter& painter, const Lens& view) const;

  Session& session_;
  Pane pane_;
  Vec3 oblique_forward_{0, 0, 1}, oblique_up_{0, -1, 0};
  Vec3 pan_;
  double zoom_ = 1;
  int wheel_angle_ = 0;
  QImage image_;
  // All that the picture depends on, and all that is drawn over it.
  std::tuple<Eye, QSize, detail::Greys, std::uintptr_t, std::uint64_t, QJsonValue> asked_;
  std::tuple<Vec3, QJsonValue, Tool> overlaid_;
  Drag drag_ = Drag::kNone;
  QPointF pressed_at_, last_at_;
  std::optional<QPointF> pointer_;
  detail::Greys greys_at_press_;
  std::vector<Vec3> ruler_, stroke_;
};

}  // namespace sfumato::viewer
