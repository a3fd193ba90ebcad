#include "slice_view.h"

#include "edits.h"
#include "overlays.h"
#include "theme.h"
#include "values.h"

namespace sfumato::viewer {
namespace {

struct Orientation {
  const char* name;
  int axis;
  Vec3 forward, up;
};

// As radiologists read them: from the feet, from the front, and from the patient's left.
constexpr std::array<Orientation, 3> kOrientations{{{"Axial", 2, {0, 0, 1}, {0, -1, 0}},
                                                    {"Coronal", 1, {0, 1, 0}, {0, 0, 1}},
                                                    {"Sagittal", 0, {-1, 0, 0}, {0, 0, 1}}}};

QPointF place_of(const Lens& view, Vec3 point) { return view.project(point).value_or(QPointF()); }

// To a tenth of a millimetre, or finer for a small scan.
QString place_text(double millimetres, const detail::ScanFacts& scan) {
  const int decimals = std::max(1, 3 - static_cast<int>(std::floor(std::log10(greatest(scan.bounds.size())))));
  return QString::number(millimetres, 'f', decimals);
}

}  // namespace

SliceView::SliceView(Session& session, Pane pane) : session_(session), pane_(pane) {
  setObjectName(pane == Pane::kOblique ? "Oblique" : kOrientations.at(static_cast<int>(pane)).name);
  setAccessibleName(objectName() + " slice");
  setAttribute(Qt::WA_OpaquePaintEvent);
  setFocusPolicy(Qt::ClickFocus);
  setMinimumSize(120, 120);
  setMouseTracking(true);
  setCursor(Qt::CrossCursor);
  session.changed.listen(this, [this] { refresh(); });
  session.started.listen(this, [this] {
    image_ = {};
    asked_ = {};
    reset();
  });
  session.loop.slice.listen(this, [this](int from, const QImage& image) {
    if (from != static_cast<int>(pane_)) return;
    image_ = image;
    update();
  });
}

void SliceView::reset() {
  pan_ = {};
  zoom_ = 1;
  ruler_.clear();
  const Basis camera = Lens{session_.eye(), {}}.axes();
  oblique_forward_ = camera.forward;
  oblique_up_ = camera.up;
  update();
}

Basis SliceView::axes() const {
  if (pane_ == Pane::kOblique) return Basis::looking(oblique_forward_, oblique_up_);
  const Orientation& orientation = kOrientations.at(static_cast<int>(pane_));
  const Affine& world_from_patient = session_.scan()->world_from_patient;
  return Basis::looking(world_from_patient.vector(orientation.forward), world_from_patient.vector(orientation.up));
}

Lens SliceView::lens() const {
  const Basis view = axes();
  const Box bounds = session_.scan()->world_from_patient.box(session_.scan()->bounds);
  Eye eye = framing({{bounds.centre() - view.forward, bounds.centre(), view.up, 35, 1}, size()}, bounds);
  if (pane_ == Pane::kOblique)  // Steady as it tilts.
    eye.ortho_height = greatest(bounds.size()) * std::max(1.0, 1.0 * height() / width());
  const Vec3 shift = pan_ + view.forward * dot(session_.cursor() - eye.look_at - pan_, view.forward);
  return {{eye.position + shift, eye.look_at + shift, eye.up, eye.fov_degrees, *eye.ortho_height / zoom_}, size()};
}

double SliceView::spacing() const {
  const detail::ScanFacts& scan = *session_.scan();
  return 1 / greatest(abs((scan.world_from_patient * scan.patient_from_voxel).inverse().vector(axes().forward)));
}

bool SliceView::is_inside(Vec3 point) const {
  return session_.staged()->value_at(session_.scan_index(), point).has_value();
}

void SliceView::refresh() {
  if (!isVisible() || session_.scan() == nullptr) return;
  const Eye eye = lens().eye;
  const QSize pixels = size() * devicePixelRatioF();
  const QJsonValue entry = session_.document.written(session_.scan_entry());
  const decltype(asked_) wanted{eye,
                                pixels,
                                session_.greys(),
                                session_.scan()->identity,
                                session_.facts().light.value_or(detail::LightFacts{}).revision,
                                entry["labels"]};
  if (std::exchange(asked_, wanted) != wanted) {
    session_.loop.show_slice(static_cast<int>(pane_),
                             {session_.scan_index(), {pixels.width(), pixels.height(), eye}, session_.greys()});
  }
  const decltype(overlaid_) overlay{session_.cursor(), entry, session_.tool()};
  if (std::exchange(overlaid_, overlay) != overlay) update();
}

void SliceView::paintEvent(QPaintEvent*) {
  refresh();
  QPainter painter(this);
  if (image_.isNull() || session_.scan() == nullptr) return painter.fillRect(rect(), Qt::black);
  painter.drawImage(rect(), image_);
  painter.setRenderHint(QPainter::Antialiasing);
  const Lens view = lens();
  draw_cursor(painter, view);
  draw_crop(painter, view);
  draw_sources(painter, session_, view, spacing());
  draw_path(painter, view);
  draw_captions(painter, view);
}

// Each line is another slice, in that slice's colour. They leave a gap, so as not to hide what they point at.
void SliceView::draw_cursor(QPainter& painter, const Lens& view) const {
  constexpr double kGap = 10;
  const QPointF at = place_of(view, session_.cursor());
  const Affine patient_from_world = session_.scan()->world_from_patient.inverse();
  for (const auto& [along, across] : {std::pair{QPointF(1, 0), view.axes().up}, {QPointF(0, 1), view.axes().right}}) {
    QColor color =
        pane_ == Pane::kOblique ? theme::kAccent : theme::kAxes[main_axis(patient_from_world.vector(across))];
    color.setAlpha(150);
    painter.setPen(color);
    const double reach = pane_ == Pane::kOblique ? 2 * kGap : 1e4;
    for (const double side : {-1, 1}) painter.drawLine(at + along * side * kGap, at + along * side * reach);
  }
}

void SliceView::draw_crop(QPainter& painter, const Lens& view) const {
  const QString crop = session_.scan_entry() + ".crop";
  if (pane_ == Pane::kOblique || !session_.document.has(crop)) return;
  const auto corner = [&](const char* key) {
    return place_of(view, session_.scan()->world_from_patient.point(vector_of(session_.document.at(crop + key))));
  };
  painter.setPen(QPen(theme::kAccent, 1, Qt::DashLine));
  painter.setBrush(Qt::NoBrush);
  painter.drawRect(QRectF(corner(".min"), corner(".max")).normalized());
}

void SliceView::draw_path(QPainter& painter, const Lens& view) const {
  const detail::ScanFacts& scan = *session_.scan();
  const double brush = session_.brush_radius * scan.world_from_patient.mean_scale() / view.pixel_size_at({});
  painter.setBrush(Qt::NoBrush);
  painter.setPen(theme::kSeed);
  if (pointer_ && session_.tool() == Tool::kPaint) painter.drawEllipse(*pointer_, brush, brush);
  QPolygonF stroke;
  for (const Vec3 point : stroke_) stroke << place_of(view, point);
  painter.setPen(QPen(QColor(255, 255, 255, 130), 2 * brush, Qt::SolidLine, Qt::RoundCap, Qt::RoundJoin));
  painter.drawPolyline(stroke);

  if (ruler_.empty() || std::abs(dot(ruler_[0] - view.eye.look_at, view.axes().forward)) > spacing() / 2) return;
  const QLineF line(place_of(view, ruler_[0]), place_of(view, ruler_[1]));
  if (line.length() < 2) return;
  painter.setPen(QPen(theme::kSeed, 1.5));
  painter.drawLine(line);
  const QLineF normal = line.normalVector().unitVector();
  const QPointF tick = 4 * QPointF(normal.dx(), normal.dy());
  for (const QPointF end : {line.p1(), line.p2()}) painter.drawLine(end - tick, end + tick);
  theme::draw_label(painter, {line.center() - QPointF(0, 7), QSizeF()}, Qt::AlignHCenter | Qt::AlignBottom,
                    number_text(length(scan.world_from_patient.inverse().vector(ruler_[1] - ruler_[0])), 3) + " mm",
                    theme::kSeed);
}

void SliceView::draw_captions(QPainter& painter, const Lens& view) const {
  const QRectF box = QRectF(rect()).adjusted(7, 5, -7, -5);
  const Affine patient_from_world = session_.scan()->world_from_patient.inverse();
  if (pane_ == Pane::kOblique) {
    theme::draw_label(painter, box, Qt::AlignLeft, objectName(), theme::kAccent);
    theme::draw_label(painter, box, Qt::AlignRight | Qt::AlignBottom, "Ctrl+drag tilts", theme::kFaintText);
  } else {
    const int axis = kOrientations.at(static_cast<int>(pane_)).axis;
    theme::draw_label(painter, box, Qt::AlignLeft, objectName(), theme::kAxes[axis]);
    theme::draw_label(painter, box, Qt::AlignRight,
                      place_text(patient_from_world.point(session_.cursor())[axis], *session_.scan()) + " mm");
  }
  const detail::Greys greys = session_.greys();
  theme::draw_label(painter, box, Qt::AlignLeft | Qt::AlignBottom,
                    QString("W %1  L %2").arg(number_text(greys.window, 3), number_text(greys.level, 3)));
  if (!session_.scan()->anatomical) return;
  const Vec3 right = patient_from_world.vector(view.axes().right);
  theme::draw_label(painter, box, Qt::AlignLeft | Qt::AlignVCenter, patient_letters(-right));
  theme::draw_label(painter, box, Qt::AlignRight | Qt::AlignVCenter, patient_letters(right));
  theme::draw_label(painter, box, Qt::AlignHCenter | Qt::AlignTop,
                    patient_letters(patient_from_world.vector(view.axes().up)));
}

SliceView::Drag SliceView::begin_left_drag(const QMouseEvent& event) {
  const Vec3 point = lens().on_focal_plane(pressed_at_);
  const Tool tool = session_.tool();
  if (event.modifiers().testFlag(Qt::ShiftModifier) && tool != Tool::kPaint) return Drag::kPan;
  if (event.modifiers().testFlag(Qt::ControlModifier) && pane_ == Pane::kOblique) return Drag::kTilt;
  if (tool == Tool::kRuler) {
    ruler_ = {point, point};
    return Drag::kRuler;
  }
  if (tool == Tool::kPaint) return Drag::kPaint;
  session_.set_cursor(point);
  if (tool != Tool::kSource && tool != Tool::kBlock) return Drag::kCursor;
  if (!remove_source_at(pressed_at_) && is_inside(point)) add_source(session_, tool == Tool::kBlock, {point});
  return Drag::kNone;
}

bool SliceView::remove_source_at(QPointF pixel) {
  const Lens view = lens();
  const Vec3 point = view.on_focal_plane(pixel);
  for (const Source& source : sources_of(session_)) {
    const bool is_of_tool = source.blocks == (session_.tool() == Tool::kBlock) && source.path.size() == 1;
    if (is_of_tool && length(source.path[0] - point) < 4 * view.pixel_size_at(point))
      return session_.edit("Remove a Source", {{source.key, {}}});
  }
  return false;
}

void SliceView::mousePressEvent(QMouseEvent* event) {
  if (session_.scan() == nullptr) return;
  pressed_at_ = last_at_ = event->position();
  greys_at_press_ = session_.greys();
  drag_ = event->button() == Qt::LeftButton    ? begin_left_drag(*event)
          : event->button() == Qt::RightButton ? Drag::kGreys
                                               : Drag::kPan;
  if (drag_ == Drag::kPaint) mouseMoveEvent(event);
}

void SliceView::mouseMoveEvent(QMouseEvent* event) {
  if (session_.scan() == nullptr) return;
  const QPointF at = pointer_.emplace(event->position());
  const QPointF step = at - std::exchange(last_at_, at);
  const Lens view = lens();
  const Vec3 point = view.on_focal_plane(at);
  if (drag_ == Drag::kCursor) session_.set_cursor(point);
  if (drag_ == Drag::kPan) pan_ += view.shift_of(point, -step);
  if (drag_ == Drag::kRuler && !ruler_.empty()) ruler_[1] = point;
  if (drag_ == Drag::kPaint && is_inside(point) &&
      (stroke_.empty() || length(point - stroke_.back()) > 2 * view.pixel_size_at(point)))
    stroke_.push_back(point);
  if (drag_ == Drag::kGreys) {
    const QPointF moved = (at - pressed_at_) / 250;
    session_.set_greys(
        {greys_at_press_.window * std::exp(moved.x()), greys_at_press_.level + greys_at_press_.window * moved.y()});
  }
  if (drag_ == Drag::kTilt) {
    const Eye tilted = tumbled(view.eye, step);
    oblique_forward_ = normalize(tilted.look_at - tilted.position);
    oblique_up_ = tilted.up;
  }
  tell_value();
  if (drag_ != Drag::kNone || session_.tool() == Tool::kPaint) update();
}

void SliceView::mouseReleaseEvent(QMouseEvent* event) {
  std::vector<Vec3> stroke = std::exchange(stroke_, {});
  if (stroke.size() == 1) stroke.push_back(stroke.front());  // A dab of the brush, and not a point.
  if (std::exchange(drag_, Drag::kNone) == Drag::kPaint)
    add_source(session_, event->modifiers().testFlag(Qt::ShiftModifier), stroke);
  update();
}

void SliceView::mouseDoubleClickEvent(QMouseEvent* event) {
  if (event->button() == Qt::LeftButton && session_.tool() == Tool::kOrbit) maximize_asked();
}

void SliceView::wheelEvent(QWheelEvent* event) {
  constexpr int kNotch = 120;
  if (session_.scan() == nullptr) return;
  if (!event->modifiers().testFlag(Qt::ControlModifier)) {
    wheel_angle_ += event->angleDelta().y();
    return step(std::exchange(wheel_angle_, wheel_angle_ % kNotch) / kNotch);
  }
  const double zoom = std::clamp(zoom_ * std::pow(1.2, 1.0 * event->angleDelta().y() / kNotch), 0.25, 100.0);
  const Lens view = lens();
  pan_ += zoomed(view, zoom / zoom_, event->position()).look_at - view.eye.look_at;
  zoom_ = zoom;
  update();
}

void SliceView::keyPressEvent(QKeyEvent* event) {
  static const QHash<int, int> kSteps{
      {Qt::Key_Up, 1}, {Qt::Key_Down, -1}, {Qt::Key_PageUp, 10}, {Qt::Key_PageDown, -10}};
  if (!kSteps.contains(event->key()) || session_.scan() == nullptr) return QWidget::keyPressEvent(event);
  step(kSteps[event->key()]);
}

// On to the next of the scan's own slices, where this one lies along them.
void SliceView::step(int slices) {
  if (slices == 0) return;
  const detail::ScanFacts& scan = *session_.scan();
  const Affine voxel_from_world = (scan.world_from_patient * scan.patient_from_voxel).inverse();
  const Vec3 stride = axes().forward * spacing();
  const Vec3 in_voxels = voxel_from_world.vector(stride);
  const int axis = main_axis(in_voxels);
  const double now = voxel_from_world.point(session_.cursor())[axis] * in_voxels[axis];
  session_.set_cursor(session_.cursor() + stride * (std::round(now) + slices - now));
  tell_value();
}

void SliceView::leaveEvent(QEvent*) {
  pointer_.reset();
  session_.readout({});
  update();
}

void SliceView::tell_value() {
  if (!pointer_) return;
  const Vec3 point = lens().on_focal_plane(*pointer_);
  const std::optional<double> value = session_.staged()->value_at(session_.scan_index(), point);
  if (!value) return session_.readout({});
  const detail::ScanFacts& scan = *session_.scan();
  const Vec3 place = scan.world_from_patient.inverse().point(point);
  const Int3 voxel = floor_to_int(scan.patient_from_voxel.inverse().point(place) + Vec3::all(0.5));
  session_.readout(QString("%1%2   at %3, %4, %5 mm   voxel %6, %7, %8")
                       .arg(number_text(*value, 5), scan.hounsfield ? " HU" : "", place_text(place.x, scan),
                            place_text(place.y, scan), place_text(place.z, scan))
                       .arg(voxel.x)
                       .arg(voxel.y)
                       .arg(voxel.z));
}

}  // namespace sfumato::viewer
