#include "window.h"

#include "bars.h"
#include "sidebar.h"

namespace sfumato::viewer {
namespace {

constexpr QSize kFirstSize{1400, 880};
constexpr int kSidebarEms = 29;

QStringList local_files(const QMimeData& data) {
  QStringList files;
  for (const QUrl& url : data.urls()) {
    if (url.isLocalFile()) files << url.toLocalFile();
  }
  return files;
}

QSplitter* plain(QSplitter* splitter) {
  splitter->setChildrenCollapsible(false);
  splitter->setHandleWidth(3);
  return splitter;
}

}  // namespace

Window::Window() {
  const int sidebar_width = kSidebarEms * fontMetrics().horizontalAdvance('m');
  plain(sidebar_)->addWidget(make_scene_list(session, add_commands(*this)));
  sidebar_->addWidget(make_inspector(session, files));
  sidebar_->setStretchFactor(1, 1);
  sidebar_->setSizes({15 * fontMetrics().height(), 1});
  sidebar_->setMinimumWidth(sidebar_width);

  pages_->addWidget(make_welcome(files));
  pages_->addWidget(make_views());
  auto* middle = new QWidget;
  (new QVBoxLayout(middle))->addWidget(pages_);
  middle->layout()->setContentsMargins({});
  add_banner(middle, session, files.task);
  QSplitter* whole = plain(new QSplitter);
  whole->addWidget(middle);
  whole->addWidget(sidebar_);
  whole->setStretchFactor(0, 1);
  whole->setSizes({1, sidebar_width});
  setCentralWidget(whole);
  fill_status_bar(*statusBar(), session, files.task);

  setAcceptDrops(true);
  setContextMenuPolicy(Qt::NoContextMenu);
  if (!restoreGeometry(QSettings().value("geometry").toByteArray()))
    resize(kFirstSize.boundedTo(screen()->availableSize() * 0.95));
  qApp->installEventFilter(this);
  session.changed.listen(this, [this] { refresh(); });
  session.started.listen(this, [this] { picture->setFocus(); });
  session.changed();
}

// The widgets use the session, so they go first.
Window::~Window() {
  qApp->removeEventFilter(this);
  session.changed = {};
  delete takeCentralWidget();
}

QWidget* Window::make_views() {
  using Pane = SliceView::Pane;
  for (const Pane pane : {Pane::kAxial, Pane::kCoronal, Pane::kSagittal, Pane::kOblique}) {
    SliceView* slice = slices_.emplace_back(new SliceView(session, pane));
    plain(slice_row_)->addWidget(slice);
    slice->maximize_asked.listen(this, [this, slice] {
      Panes panes = panes_;
      panes.alone = panes.alone == nullptr ? slice : nullptr;
      set_panes(panes);
    });
  }
  slice_row_->setSizes({1000, 1000, 1000, 1000});
  QSplitter* views = plain(new QSplitter(Qt::Vertical));
  views->addWidget(picture);
  views->addWidget(slice_row_);
  views->setSizes({6000, 4000});
  auto* page = new QWidget;
  auto* column = new QVBoxLayout(page);
  column->setContentsMargins({});
  column->setSpacing(0);
  column->addWidget(views, 1);
  column->addWidget(make_timeline(session));
  return page;
}

void Window::set_panes(const Panes& panes) {
  if (panes.oblique && !panes_.oblique) slices_.back()->reset();
  panes_ = panes;
  session.changed();
}

void Window::reset_slices() {
  for (SliceView* slice : slices_) slice->reset();
}

void Window::refresh() {
  const bool is_open = session.document.is_open();
  const QString title = is_open ? files.name() + (session.document.is_modified() ? "*" : "") + " — Sfumato" : "Sfumato";
  if (title != windowTitle()) setWindowTitle(title);
  const bool has_slices = panes_.slices && session.scan() != nullptr;
  if (!has_slices) panes_.alone = nullptr;
  pages_->setCurrentIndex(is_open ? 1 : 0);
  sidebar_->setVisible(is_open && panes_.sidebar);
  picture->setVisible(panes_.alone == nullptr);
  slice_row_->setVisible(has_slices);
  for (SliceView* slice : slices_)
    slice->setVisible(panes_.alone != nullptr ? slice == panes_.alone : slice != slices_.back() || panes_.oblique);
}

// Whatever one press of a button or a key leads to is one step to undo. A colour dialog is one step as a whole.
bool Window::eventFilter(QObject* watched, QEvent* event) {
  const QEvent::Type type = event->type();
  const bool is_press = type == QEvent::MouseButtonPress || type == QEvent::MouseButtonDblClick ||
                        type == QEvent::KeyPress || type == QEvent::Shortcut;
  if (is_press && QApplication::activeModalWidget() == nullptr) session.document.end_gesture();
  return QMainWindow::eventFilter(watched, event);
}

void Window::closeEvent(QCloseEvent* event) {
  event->setAccepted(files.may_discard());
  if (event->isAccepted()) QSettings().setValue("geometry", saveGeometry());
}

void Window::dragEnterEvent(QDragEnterEvent* event) {
  if (local_files(*event->mimeData()).isEmpty()) return;
  event->setDropAction(Qt::CopyAction);  // Never a move, after which the source would delete the file.
  event->accept();
}

void Window::dropEvent(QDropEvent* event) {
  const QStringList inputs = local_files(*event->mimeData());
  const bool adds =
      sidebar_->isVisible() && sidebar_->rect().contains(sidebar_->mapFrom(this, event->position().toPoint()));
  event->setDropAction(Qt::CopyAction);
  event->accept();
  // Later, so that the program they came from does not wait on a question.
  post(this, [=, this] { adds ? files.add(inputs) : files.open(inputs); });
}

}  // namespace sfumato::viewer
