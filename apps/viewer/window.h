#pragma once

#include "files.h"
#include "picture_view.h"
#include "slice_view.h"

namespace sfumato::viewer {

// Lays out the views and the sidebar. Its commands are in commands.cc.
class Window : public QMainWindow {
 public:
  Window();
  ~Window() override;

  struct Panes {
    bool sidebar = true, slices = true, oblique = false;
    const QWidget* alone = nullptr;  // A slice view that has the whole room.
  };
  [[nodiscard]] const Panes& panes() const { return panes_; }
  void set_panes(const Panes& panes);
  void reset_slices();

  Session session;
  Files files{session, this};
  PictureView* const picture = new PictureView(session);

 private:
  void closeEvent(QCloseEvent* event) override;
  void dragEnterEvent(QDragEnterEvent* event) override;
  void dropEvent(QDropEvent* event) override;
  bool eventFilter(QObject* watched, QEvent* event) override;

  QWidget* make_views();
  void refresh();

  Panes panes_;
  QStackedWidget* pages_ = new QStackedWidget;
  QSplitter* sidebar_ = new QSplitter(Qt::Vertical);
  QSplitter* slice_row_ = new QSplitter;
  std::vector<SliceView*> slices_;
};

// Fills the menu bar and adds the tool bar. Returns the menu that adds things to the scene.
QMenu* add_commands(Window& window);

// If SFUMATO_VIEWER_TRACE names a file, keeps a description of the window there, for tests and benchmarks.
void trace_if_asked(Window& window);

}  // namespace sfumato::viewer
