#pragma once

#include "session.h"

// What is drawn over the pictures, and the handles by which things are dragged in them.

namespace sfumato::viewer {

// In the lower left corner.
void draw_axis_marker(QPainter& painter, const Lens& lens, bool anatomical);
// "L", "P" or "S" for a direction of patient space, or their opposites; two letters between them.
QString patient_letters(Vec3 direction);

// Those within `depth` of the focal plane.
void draw_sources(QPainter& painter, const Session& session, const Lens& lens, double depth);

void draw_light_handles(QPainter& painter, const Session& session, const Lens& lens);
std::optional<QString> light_handle_at(const Session& session, const Lens& lens, QPointF pixel);

// Of a light, a volume or a mesh. It holds the entry as it was, so that rounding does not add up along a drag.
class Grab {
 public:
  Grab(Session& session, const Lens& lens, QString entry);
  void move_by(QPointF pixels) const;

 private:
  Session* session_;
  Lens lens_;
  QString entry_, key_;
  Vec3 start_;
};

}  // namespace sfumato::viewer
