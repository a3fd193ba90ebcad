#pragma once

#include "overlays.h"

namespace sfumato::viewer {

// The 3D picture.
class PictureView : public QWidget {
 public:
  explicit PictureView(Session& session);

  Event<const Shown&> painted;  // Once a new picture is on the screen.

 private:
  enum class Drag { kNone, kOrbit, kPan, kZoom, kGrab, kWipe };

  void paintEvent(QPaintEvent* event) override;
  void mousePressEvent(QMouseEvent* event) override;
  void mouseMoveEvent(QMouseEvent* event) override;
  void mouseReleaseEvent(QMouseEvent* event) override;
  void wheelEvent(QWheelEvent* event) override;

  [[nodiscard]] Lens lens() const { return {widened(session_.eye(), session_.overscan()), size()}; }
  void set_eye(Eye moved);
  void take(const Shown& shown);
  void draw_wipe(QPainter& painter) const;
  void draw_frame_edges(QPainter& painter) const;
  [[nodiscard]] Drag begin_left_drag(const QMouseEvent& event);
  void orbit(QPointF pixels);
  void click(QPointF pixel);
  void pick_part(QPointF pixel);

  Session& session_;
  Shown shown_, reference_, outline_;
  double wipe_share_ = 0.5;
  Drag drag_ = Drag::kNone;
  QPointF pressed_at_, last_at_;
  bool has_moved_ = false;
  std::optional<Grab> grab_;
};

}  // namespace sfumato::viewer
