#pragma once

#include "camera_moves.h"
#include "render_loop.h"

namespace sfumato::viewer {

// What the left button does.
enum class Tool { kOrbit, kLight, kMove, kRuler, kSource, kBlock, kPaint };

enum class Severity { kNote, kWarning, kError };

struct Selection {
  QString key;  // "camera", or an item such as "lights.0". Empty for the scene as a whole.
  std::optional<int> part;

  bool operator==(const Selection&) const = default;
  [[nodiscard]] QString list() const { return key.contains('.') ? key.section('.', 0, 0) : QString(); }
  [[nodiscard]] int index() const { return key.section('.', 1).toInt(); }
};

// All that the widgets share: the document, what is loaded of it, and how it is being looked at. It keeps the picture
// up to date.
class Session : public QObject {
 public:
  Session();

  // Both take data that has been loaded for the scene which results. `changes` pairs lists with their new items.
  void start(const Scene& scene, std::shared_ptr<detail::Workbench> workbench, int frame, const StagedPointer& staged);
  void extend(const Changes& changes, std::shared_ptr<detail::Workbench> workbench, int frame,
              const StagedPointer& staged);

  // A refusal becomes a message, and changes nothing.
  bool edit(const QString& label, const Changes& changes);
  void fail(QString fault);
  void redraw();

  // Of the last version that was loaded, which may be a frame behind the document.
  [[nodiscard]] const StagedPointer& staged() const { return staged_; }
  [[nodiscard]] const detail::Facts& facts() const;
  [[nodiscard]] const detail::ScanFacts* scan_of(const QString& entry) const;
  [[nodiscard]] double scene_radius() const;
  // Whether the picture is the final one of the present state.
  [[nodiscard]] bool is_settled() { return final_serial_ == serial_ && loop.is_idle(); }
  [[nodiscard]] std::uint64_t serial() const { return serial_; }

  void select(const Selection& selection);
  [[nodiscard]] const Selection& selection() const { return selection_; }
  void set_tool(Tool tool);
  [[nodiscard]] Tool tool() const { return tool_; }
  void set_wipe(bool wipe);
  [[nodiscard]] bool wipes() const { return wipe_; }

  // A scene that gives no size has that of the view. Any other is fitted into the view, which shows more round it.
  void set_view_pixels(QSize pixels);
  [[nodiscard]] bool has_own_size() const { return document.has("image.width") || document.has("image.height"); }
  [[nodiscard]] QSize picture_size() const;
  [[nodiscard]] double overscan() const;
  [[nodiscard]] Scene scene_to_save() const;

  [[nodiscard]] Eye eye() const;
  void set_eye(const Eye& eye);
  [[nodiscard]] Vec3 world_up() const { return world_up_; }
  void frame_all();
  void look_along(const NamedView& view);

  // The scan of the slice views: the last that was selected. Null if there is none.
  [[nodiscard]] const detail::ScanFacts* scan() const;
  [[nodiscard]] std::size_t scan_index() const { return scan() - facts().scans.data(); }
  [[nodiscard]] QString scan_entry() const { return QString("volumes.%1").arg(scan()->volume); }
  // Where the slices cross, in the world.
  [[nodiscard]] Vec3 cursor() const;
  void set_cursor(Vec3 point);
  [[nodiscard]] detail::Greys greys() const;
  void set_greys(detail::Greys greys);

  void set_playing(bool playing);
  [[nodiscard]] bool is_playing() const { return playing_; }
  void step_frame(int by);

  // An exploration's light spreads for a few seconds, and then goes to its steady state.
  enum class Light { kSteady, kSpreading, kPaused };
  void set_light(Light light);
  [[nodiscard]] Light light() const { return light_; }
  void step_light();
  void reset_light();

  Document document;
  RenderLoop loop;
  double brush_radius = 2;  // Millimetres.

  Event<> changed;  // Anything above.
  Event<> started;
  Event<Severity, const QString&> message;
  Event<const QString&> readout;  // Of what is under the pointer.

 private:
  void on_staged(const Request& request, const StagedPointer& staged, const std::optional<std::string>& fitted);
  void on_refused(const Request& request, const QString& fault);
  void on_picture(const Shown& shown);
  void on_document_changed();
  void update_extras();
  [[nodiscard]] int frame_after(int by) const;

  StagedPointer staged_;
  Document::Snapshot last_good_;
  std::uint64_t serial_ = 0, first_serial_ = 0, final_serial_ = 0;
  Selection selection_;
  Tool tool_ = Tool::kOrbit;
  bool wipe_ = false;
  QSize view_pixels_{1024, 768};
  Vec3 world_up_{0, 1, 0};
  int scan_volume_ = -1;
  std::optional<Vec3> cursor_;
  std::optional<detail::Greys> greys_;
  bool playing_ = false;
  QTimer next_frame_;
  Clock::time_point frame_began_;
  Light light_ = Light::kSteady;
  detail::LightOrder order_;
  Clock::time_point spreading_since_;
};

}  // namespace sfumato::viewer
