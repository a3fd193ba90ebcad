#include "picture_view.h"

#include "edits.h"
#include "theme.h"

namespace sfumato::viewer {
namespace {

constexpr double kClickPixels = 3;
constexpr double kWipeGrabPixels = 10;
constexpr double kZoomPerNotch = 1.15;

}  // namespace

PictureView::PictureView(Session& session) : session_(session) {
  setObjectName("picture");
  setAccessibleName("3D picture");
  setAttribute(Qt::WA_OpaquePaintEvent);
  setFocusPolicy(Qt::ClickFocus);
  setMinimumSize(160, 120);
  setMouseTracking(true);
  session.loop.picture.listen(this, [this](const Shown& shown) { take(shown); });
  session.started.listen(this, [this] { shown_ = reference_ = outline_ = {}; });
  // During a drag, the next picture repaints it soon enough.
  session.changed.listen(this, [this] {
    if (drag_ == Drag::kNone) update();
  });
}

void PictureView::take(const Shown& shown) {
  const bool is_picture = shown.kind == Shown::Kind::kDraft || shown.kind == Shown::Kind::kFinal;
  if (shown.serial < shown_.serial) return;
  (is_picture ? shown_ : shown.kind == Shown::Kind::kOutline ? outline_ : reference_) = shown;
  repaint();
  if (is_picture) painted(shown);
}

void PictureView::paintEvent(QPaintEvent*) {
  session_.set_view_pixels(size() * devicePixelRatioF());  // Here, since the ratio changes with the screen.
  QPainter painter(this);
  painter.setRenderHint(QPainter::SmoothPixmapTransform);
  if (shown_.image.isNull()) return painter.fillRect(rect(), theme::kBackdrop);
  painter.drawImage(rect(), shown_.image);
  if (session_.wipes()) draw_wipe(painter);
  if (session_.selection().part && outline_.serial == shown_.serial) painter.drawImage(rect(), outline_.image);
  draw_frame_edges(painter);
  painter.setRenderHint(QPainter::Antialiasing);
  const Lens view = lens();
  const Tool tool = session_.tool();
  if (tool == Tool::kLight || drag_ == Drag::kGrab) draw_light_handles(painter, session_, view);
  if (tool == Tool::kSource || tool == Tool::kBlock || tool == Tool::kPaint)
    draw_sources(painter, session_, view, kInfinity);
  const detail::ScanFacts* scan = session_.scan();
  draw_axis_marker(painter, view,
                   scan != nullptr && scan->anatomical && scan->world_from_patient.rows == Affine().rows);
}

void PictureView::draw_wipe(QPainter& painter) const {
  const int x = static_cast<int>(wipe_share_ * width());
  const bool is_ready = reference_.serial == shown_.serial;
  painter.setClipRect(x, 0, width(), height());
  if (is_ready) painter.drawImage(rect(), reference_.image);
  if (!is_ready) painter.fillRect(rect(), QColor(0, 0, 0, 90));
  painter.setClipping(false);
  painter.fillRect(x, 0, 1, height(), theme::kText);
  painter.fillRect(x - 2, height() / 2 - 16, 5, 32, theme::kText);
  const char* state = !is_ready                                    ? "Reference (to come)"
                      : reference_.kind == Shown::Kind::kReference ? "Reference"
                                                                   : "Reference (coarse)";
  theme::draw_label(painter, QRectF(x - 10, 10, 0, 0), Qt::AlignRight,
                    shown_.kind == Shown::Kind::kFinal ? "Final" : "Draft");
  theme::draw_label(painter, QRectF(x + 10, 10, 0, 0), Qt::AlignLeft, state);
}

// Dims what the scene's own picture leaves out.
void PictureView::draw_frame_edges(QPainter& painter) const {
  if (!session_.has_own_size()) return;
  QRect frame({}, session_.picture_size().scaled(size(), Qt::KeepAspectRatio));
  frame.moveCenter(rect().center());
  for (const QRect& band : QRegion(rect()).subtracted(frame)) {
    if (std::min(band.width(), band.height()) > 1) painter.fillRect(band, QColor(0, 0, 0, 90));
  }
}

void PictureView::set_eye(Eye moved) {
  const Eye before = session_.eye();
  const Eye shown = lens().eye;
  moved.fov_degrees = before.fov_degrees;
  if (moved.ortho_height) moved.ortho_height = *before.ortho_height * (*moved.ortho_height / *shown.ortho_height);
  session_.set_eye(moved);
}

PictureView::Drag PictureView::begin_left_drag(const QMouseEvent& event) {
  if (session_.wipes() && std::abs(pressed_at_.x() - wipe_share_ * width()) < kWipeGrabPixels) return Drag::kWipe;
  if (event.modifiers().testFlag(Qt::ShiftModifier)) return Drag::kPan;
  if (event.modifiers().testFlag(Qt::AltModifier)) return Drag::kOrbit;
  const Tool tool = session_.tool();
  if (tool == Tool::kLight || event.modifiers().testFlag(Qt::ControlModifier)) {
    if (session_.document.count("lights") == 0) return Drag::kOrbit;
    const std::optional<QString> handle =
        tool == Tool::kLight ? light_handle_at(session_, lens(), pressed_at_) : std::nullopt;
    if (handle || session_.selection().list() != "lights") session_.select({handle.value_or("lights.0")});
  } else if (tool != Tool::kMove || session_.selection().list().isEmpty()) {
    return Drag::kOrbit;
  }
  grab_.emplace(session_, lens(), session_.selection().key);
  return Drag::kGrab;
}

void PictureView::mousePressEvent(QMouseEvent* event) {
  if (drag_ != Drag::kNone || !session_.document.is_open()) return;
  pressed_at_ = last_at_ = event->position();
  has_moved_ = false;
  if (event->button() == Qt::LeftButton) drag_ = begin_left_drag(*event);
  if (event->button() == Qt::MiddleButton) drag_ = Drag::kPan;
  if (event->button() == Qt::RightButton) drag_ = Drag::kZoom;
  update();
}

void PictureView::mouseMoveEvent(QMouseEvent* event) {
  const QPointF at = event->position();
  if (event->buttons() == Qt::NoButton) drag_ = Drag::kNone;  // A dialog may have taken the release.
  if (drag_ == Drag::kNone) {
    const Tool tool = session_.tool();
    const bool on_wipe = session_.wipes() && std::abs(at.x() - wipe_share_ * width()) < kWipeGrabPixels;
    return setCursor(on_wipe                                         ? Qt::SplitHCursor
                     : tool == Tool::kLight || tool == Tool::kMove   ? Qt::SizeAllCursor
                     : tool == Tool::kSource || tool == Tool::kBlock ? Qt::CrossCursor
                                                                     : Qt::ArrowCursor);
  }
  has_moved_ = has_moved_ || QLineF(pressed_at_, at).length() > kClickPixels;
  if (!has_moved_) return;
  const QPointF step = at - std::exchange(last_at_, at);
  if (drag_ == Drag::kOrbit) orbit(step);
  if (drag_ == Drag::kPan) set_eye(panned(lens(), step));
  if (drag_ == Drag::kZoom) set_eye(zoomed(lens(), std::exp((step.x() - step.y()) / 200), QRectF(rect()).center()));
  if (drag_ == Drag::kGrab) grab_->move_by(at - pressed_at_);
  if (drag_ != Drag::kWipe) return;
  wipe_share_ = std::clamp(at.x() / width(), 0.01, 0.99);
  update();
}

// A view from straight above has an `up` of its own. Leaving it, the world is set upright again.
void PictureView::orbit(QPointF pixels) {
  Eye eye = session_.eye();
  const Vec3 arm = eye.position - eye.look_at;
  const double along_up = dot(normalize(arm), session_.world_up());
  if (std::abs(along_up) > 0.9999 && std::abs(dot(normalize(eye.up), session_.world_up())) < 0.5) {
    eye.position += normalize(eye.up) * (-0.01 * along_up * length(arm));
    eye.up = session_.world_up();
  }
  session_.set_eye(orbited(eye, pixels));
}

void PictureView::mouseReleaseEvent(QMouseEvent* event) {
  if (event->buttons() != Qt::NoButton) return;
  if (std::exchange(drag_, Drag::kNone) == Drag::kOrbit && !has_moved_) click(event->position());
  update();
}

void PictureView::wheelEvent(QWheelEvent* event) {
  if (session_.document.is_open())
    set_eye(zoomed(lens(), std::pow(kZoomPerNotch, event->angleDelta().y() / 120.0), event->position()));
}

void PictureView::click(QPointF pixel) {
  const Tool tool = session_.tool();
  const bool places = tool == Tool::kSource || tool == Tool::kBlock;
  if (!places && !session_.facts().meshes.empty()) return pick_part(pixel);
  if (session_.scan() == nullptr) return;
  const std::optional<Vec3> point = session_.staged()->point_seen(session_.scan_index(), lens().ray_through(pixel));
  if (point) session_.set_cursor(*point);
  if (point && places) add_source(session_, tool == Tool::kBlock, {*point});
  if (!point && places)
    session_.message(Severity::kNote, "Nothing of the scan shows there. Click on it, or in a slice.");
}

// Another click on the selected part goes to the one behind it.
void PictureView::pick_part(QPointF pixel) {
  const Lens view = lens();
  session_.loop.run([session = &session_, view, pixel](detail::Workbench&, const detail::Staged& staged) {
    const std::vector<detail::Part> parts =
        detail::Painter().parts_along(staged, view.ray_through(pixel), view.pixel_size_at(view.eye.look_at));
    post(session, [session, parts] {
      const Selection now = session->selection();
      if (parts.empty()) return session->select({now.key});
      const auto found = std::ranges::find(parts, detail::Part{now.index(), now.part.value_or(-1)});
      const detail::Part part = parts.end() - found > 1 ? found[1] : parts.front();
      session->select({QString("meshes.%1").arg(part.mesh), part.part});
    });
  });
}

}  // namespace sfumato::viewer
