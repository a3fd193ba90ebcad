#include "session.h"

#include "sfumato/error.h"
#include "values.h"

namespace sfumato::viewer {
namespace {

constexpr QSize kUsualSize{1280, 720};  // Of a scene file that gives only one side.
constexpr double kSpreadingMilliseconds = 5000;

}  // namespace

Session::Session() {
  document.changed.listen(this, [this] { on_document_changed(); });
  loop.staged.listen(this, [this](const auto&... news) { on_staged(news...); });
  loop.refused.listen(this, [this](const Request& request, const QString& fault) { on_refused(request, fault); });
  loop.picture.listen(this, [this](const Shown& shown) { on_picture(shown); });
  loop.failed.listen(this, [this](const QString& fault) { fail(fault); });
  next_frame_.setSingleShot(true);
  next_frame_.setTimerType(Qt::PreciseTimer);
  next_frame_.callOnTimeout([this] { step_frame(1); });
}

void Session::start(const Scene& scene, std::shared_ptr<detail::Workbench> workbench, int frame,
                    const StagedPointer& staged) {
  loop.adopt(std::move(workbench));
  staged_ = staged;
  first_serial_ = serial_ + 1;
  world_up_ = facts().scans.empty() ? normalize(facts().eye.up) : Vec3{0, 0, 1};
  cursor_.reset();
  greys_.reset();
  playing_ = wipe_ = false;
  next_frame_.stop();
  tool_ = Tool::kOrbit;
  light_ = Light::kSteady;
  order_ = {};
  document.start(scene, frame);
  last_good_ = document.now();
  select({document.count("volumes") > 0 ? "volumes.0" : document.count("meshes") > 0 ? "meshes.0" : ""});
  started();
}

void Session::extend(const Changes& changes, std::shared_ptr<detail::Workbench> workbench, int frame,
                     const StagedPointer& staged) {
  loop.adopt(std::move(workbench));
  first_serial_ = serial_ + 1;
  staged_ = staged;
  document.end_gesture();
  Changes appended;  // The lists may have changed while the files were read.
  QHash<QString, int> added;
  for (const auto& [list, item] : changes)
    appended.emplace_back(list + '.' + QString::number(document.count(list) + added[list]++), item);
  if (edit("Add", appended) && !appended.empty()) select({appended.back().first});
  document.set_frame(frame);
  redraw();
}

bool Session::edit(const QString& label, const Changes& changes) {
  try {
    document.edit(label, changes);
    return true;
  } catch (const InputError& error) {
    fail(error.what());
    changed();  // Fields go back to what the document has.
    return false;
  }
}

// The lines and columns of the document in memory mean nothing to the user.
void Session::fail(QString fault) {
  message(Severity::kError, fault.remove(QRegularExpression(R"(^scene(:\d+:\d+)?: )")));
}

void Session::on_document_changed() {
  if (!selection_.list().isEmpty() && !document.has(selection_.key)) select({});
  redraw();
  changed();
}

void Session::redraw() {
  if (!document.is_open()) return;
  order_.steady = light_ == Light::kSteady;
  loop.show({.version = document.now(),
             .frame = document.frame(),
             .pixels = view_pixels_,
             .overscan = overscan(),
             .light = order_,
             .next_frame = playing_ ? std::optional(frame_after(1)) : std::nullopt,
             .keeps_moving = playing_ || light_ == Light::kSpreading,
             .serial = ++serial_});
}

void Session::on_staged(const Request& request, const StagedPointer& staged, const std::optional<std::string>& fitted) {
  if (request.serial < first_serial_) return;
  staged_ = staged;
  last_good_ = request.version;
  if (fitted && request.version == document.now()) document.settle(*fitted);
  changed();
}

void Session::on_refused(const Request& request, const QString& fault) {
  if (request.serial != serial_) return;
  fail(fault);
  final_serial_ = serial_;  // Nothing more will come of it.
  if (!document.roll_back_to(last_good_) && playing_) set_playing(false);
}

void Session::on_picture(const Shown& shown) {
  if (shown.kind == Shown::Kind::kFinal) final_serial_ = shown.serial;
  if (shown.kind != Shown::Kind::kDraft) return;
  if (playing_ && !next_frame_.isActive()) {
    const double period = 1000 / document.at("frames_per_second").toDouble(24);
    next_frame_.start(static_cast<int>(std::max(0.0, period - milliseconds_since(frame_began_))));
  }
  if (light_ != Light::kSpreading) return;
  const bool has_ended = milliseconds_since(spreading_since_) > kSpreadingMilliseconds;
  if (has_ended || (shown.serial == serial_ && !facts().light)) return set_light(Light::kSteady);
  ++order_.ticks;
  redraw();
}

const detail::Facts& Session::facts() const {
  static const detail::Facts kNone;
  return staged_ ? staged_->facts() : kNone;
}

double Session::scene_radius() const {
  const Box& bounds = facts().bounds;
  return !bounds.empty() && bounds.radius() > 0 ? bounds.radius() : 1;
}

void Session::select(const Selection& selection) {
  selection_ = selection;
  if (const detail::ScanFacts* chosen = scan_of(selection.key); chosen != nullptr) {
    if (std::exchange(scan_volume_, chosen->volume) != chosen->volume) greys_.reset();
  }
  update_extras();
}

void Session::set_tool(Tool tool) {
  tool_ = tool;
  if (tool == Tool::kLight && selection_.list() != "lights" && document.count("lights") > 0) select({"lights.0"});
  changed();
}

void Session::set_wipe(bool wipe) {
  wipe_ = wipe;
  update_extras();
}

void Session::update_extras() {
  Refiner::Extras extras{.reference = wipe_};
  if (selection_.part) extras.outlined = {selection_.index(), *selection_.part};
  loop.set_extras(extras);
  changed();
}

void Session::set_view_pixels(QSize pixels) {
  if (!pixels.isEmpty() && std::exchange(view_pixels_, pixels) != pixels) redraw();
}

QSize Session::picture_size() const {
  if (!has_own_size()) return view_pixels_;
  return {qRound(document.at("image.width").toDouble(kUsualSize.width())),
          qRound(document.at("image.height").toDouble(kUsualSize.height()))};
}

double Session::overscan() const {
  const QSizeF picture = picture_size();
  return std::max(1.0, picture.width() * view_pixels_.height() / (picture.height() * view_pixels_.width()));
}

Scene Session::scene_to_save() const {
  Scene scene = document.now()->scene;
  if (has_own_size()) return scene;
  scene.set("image.width", std::to_string(view_pixels_.width()));
  scene.set("image.height", std::to_string(view_pixels_.height()));
  return scene;
}

Eye Session::eye() const {
  Eye eye = facts().eye;
  if (!document.has("camera.position") || !document.has("camera.look_at") || document.has("camera.turntable"))
    return eye;
  const QJsonValue height = document.at("camera.ortho_height");
  return {vector_of(document.at("camera.position")), vector_of(document.at("camera.look_at")),
          vector_of(document.at("camera.up"), Eye().up), document.at("camera.fov").toDouble(Eye().fov_degrees),
          height.isDouble() ? std::optional(height.toDouble()) : std::nullopt};
}

void Session::set_eye(const Eye& eye) {
  const Eye before = this->eye();
  const double distance = length(eye.look_at - eye.position);
  const double scale = std::min(distance, eye.ortho_height.value_or(distance));
  if (!(scale > 1e-6 * scene_radius()) || distance > 1e12 * scene_radius()) return;
  const bool is_driven = document.has("camera.file") || document.has("camera.turntable");
  Changes changes{{"camera.file", {}}, {"camera.name", {}}, {"camera.turntable", {}}};
  changes.emplace_back("camera.position", json_of_point(eye.position, scale));
  if (is_driven || eye.look_at != before.look_at)
    changes.emplace_back("camera.look_at", json_of_point(eye.look_at, scale));
  if (is_driven || eye.up != before.up) changes.emplace_back("camera.up", json_of(eye.up, 6));
  if (eye.ortho_height && (is_driven || eye.ortho_height != before.ortho_height))
    changes.emplace_back("camera.ortho_height", significant(*eye.ortho_height, 6));
  if (!eye.ortho_height && (is_driven || before.ortho_height)) changes.emplace_back("camera.fov", eye.fov_degrees);
  if (edit("Move the Camera", changes) && is_driven)
    message(Severity::kNote, "The camera now stands still. Undo brings back its animation.");
}

void Session::frame_all() { set_eye(framing({eye(), picture_size()}, facts().bounds)); }

void Session::look_along(const NamedView& view) {
  Eye turned = eye();
  turned.position = turned.look_at - view.forward * length(turned.look_at - turned.position);
  turned.up = view.up;
  set_eye(framing({turned, picture_size()}, facts().bounds));
}

const detail::ScanFacts* Session::scan_of(const QString& entry) const {
  const Selection named{entry};
  const auto found = std::ranges::find(facts().scans, named.index(), &detail::ScanFacts::volume);
  return named.list() == "volumes" && found != facts().scans.end() ? &*found : nullptr;
}

const detail::ScanFacts* Session::scan() const {
  const auto& scans = facts().scans;
  const auto found = std::ranges::find(scans, scan_volume_, &detail::ScanFacts::volume);
  return scans.empty() ? nullptr : found == scans.end() ? scans.data() : &*found;
}

Vec3 Session::cursor() const {
  if (scan() == nullptr) return facts().bounds.empty() ? Vec3{} : facts().bounds.centre();
  const Box& bounds = scan()->bounds;
  const Vec3 point = cursor_ ? scan()->world_from_patient.inverse().point(*cursor_) : bounds.centre();
  return scan()->world_from_patient.point(min(max(point, bounds.low), bounds.high));
}

void Session::set_cursor(Vec3 point) {
  cursor_ = point;
  changed();
}

detail::Greys Session::greys() const {
  if (scan() == nullptr) return {};
  return greys_ && !document.has(scan_entry() + ".window") ? *greys_ : scan()->greys;
}

// The window belongs to the scene only where its picture has greys. Otherwise that need not be drawn again.
void Session::set_greys(detail::Greys greys) {
  if (scan() == nullptr) return;
  greys = {significant(greys.window), significant(greys.level)};
  if (document.has(scan_entry() + ".window")) {
    edit("Change the Window", {{scan_entry() + ".window", greys.window}, {scan_entry() + ".level", greys.level}});
  } else {
    greys_ = greys;
    changed();
  }
}

int Session::frame_after(int by) const {
  const std::vector<int>& frames = facts().frames;
  if (frames.empty()) return document.frame();
  const std::ptrdiff_t count = std::ssize(frames);
  return frames[(std::ranges::lower_bound(frames, document.frame()) - frames.begin() + by + count) % count];
}

void Session::step_frame(int by) {
  frame_began_ = Clock::now();
  document.set_frame(frame_after(by));
}

void Session::set_playing(bool playing) {
  playing_ = playing && facts().frames.size() > 1;
  next_frame_.stop();
  redraw();
  changed();
}

void Session::set_light(Light light) {
  light_ = light;
  spreading_since_ = Clock::now();
  if (light == Light::kSpreading) ++order_.ticks;
  redraw();
  changed();
}

void Session::step_light() {
  ++order_.ticks;
  set_light(Light::kPaused);
}

void Session::reset_light() {
  ++order_.resets;
  set_light(Light::kPaused);
}

}  // namespace sfumato::viewer
