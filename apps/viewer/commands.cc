#include "edits.h"
#include "fields.h"
#include "sfumato/renderer.h"
#include "theme.h"
#include "window.h"

namespace sfumato::viewer {
namespace {

using Condition = std::function<bool()>;

// An action, and when it can be used.
class Command {
 public:
  Command(Window& window, QMenu* menu, const QString& text, const QString& keys, const std::function<void()>& act)
      : session_(window.session), action_(menu->addAction(text)) {
    action_->setShortcuts(QKeySequence::listFromString(keys));
    QObject::connect(action_, &QAction::triggered, act);
  }

  Command& when(const Condition& is_possible) {
    session_.changed.listen(action_, [action = action_, is_possible] { action->setEnabled(is_possible()); });
    return *this;
  }

  Command& checked(const Condition& is_on) {
    action_->setCheckable(true);
    session_.changed.listen(action_, [action = action_, is_on] { action->setChecked(is_on()); });
    return *this;
  }

  Command& titled(const std::function<QString()>& title) {
    session_.changed.listen(action_, [action = action_, title] { action->setText(title()); });
    return *this;
  }

  // Without a name, the button is the icon alone.
  Command& on(QToolBar* bar, const QString& icon, const QString& name = {}) {
    const QString text = action_->text().remove('&');
    action_->setIcon(theme::icon(icon));
    action_->setIconVisibleInMenu(false);
    action_->setIconText(name.isEmpty() ? text : name);
    action_->setToolTip(QString("%1 (%2)").arg(text, action_->shortcut().toString(QKeySequence::NativeText)));
    if (name.isEmpty()) action_->setPriority(QAction::LowPriority);
    bar->addAction(action_);
    bar->widgetForAction(action_)->setObjectName(action_->iconText() + " tool");
    return *this;
  }

 private:
  Session& session_;
  QAction* action_;
};

using Sheet = std::vector<std::pair<QString, QString>>;

const Sheet kPictureGestures{{"Orbit", "Drag"},
                             {"Pan", "Shift+drag, middle drag"},
                             {"Zoom", "Wheel, right drag"},
                             {"Move a light", "Ctrl+drag"},
                             {"Select a part, or the next", "Click"}};
const Sheet kSliceGestures{{"Move the cursor", "Click, drag"},
                           {"Next slice", "Wheel, Up, Down"},
                           {"Window and level", "Right drag"},
                           {"Pan", "Shift+drag, middle drag"},
                           {"Zoom", "Ctrl+wheel"},
                           {"Tilt the oblique slice", "Ctrl+drag"},
                           {"Fill the window", "Double-click"}};
const Sheet kNumberGestures{{"Slide", "Drag"}, {"Slide finely", "Shift+drag"}, {"Type", "Click"}};

// The keys are read from the menus, so the sheet cannot fall behind them.
void show_shortcuts(Window& window) {
  constexpr int kRowsInColumn = 20;
  std::vector<std::pair<QString, Sheet>> sections{
      {"In the 3D picture", kPictureGestures}, {"In a slice", kSliceGestures}, {"On a number", kNumberGestures}};
  for (const QAction* menu : window.menuBar()->actions()) {
    Sheet rows;
    for (const QAction* action : menu->menu()->actions()) {
      if (!action->shortcut().isEmpty())
        rows.emplace_back(action->iconText().remove("…"), action->shortcut().toString(QKeySequence::NativeText));
    }
    if (!rows.empty()) sections.emplace_back(menu->text().remove('&'), rows);
  }
  QDialog sheet(&window);
  sheet.setWindowTitle("Shortcuts");
  auto* grid = new QGridLayout(&sheet);
  grid->setContentsMargins(20, 14, 20, 18);
  grid->setHorizontalSpacing(18);
  int row = 0;
  int column = 0;
  for (const auto& [heading, rows] : sections) {
    if (row + std::ssize(rows) > kRowsInColumn + 4) std::tie(row, column) = std::pair(0, column + 2);
    grid->addWidget(make_label(heading, "heading"), row++, column);
    for (const auto& [what, keys] : rows) {
      grid->addWidget(make_label(what), row, column);
      grid->addWidget(make_label(keys + "    ", "faint"), row++, column + 1);
    }
    ++row;
  }
  sheet.exec();
}

class Commands {
 public:
  explicit Commands(Window& window) : window_(window), bar_(window.addToolBar("Tools")) {
    bar_->setMovable(false);
    if (auto* more = bar_->findChild<QToolButton*>()) more->setIcon(theme::icon("unfold"));  // Qt's own is black.
    bar_->setIconSize({18, 18});
    bar_->setToolButtonStyle(Qt::ToolButtonTextBesideIcon);
    window.session.changed.listen(bar_, [bar = bar_, is_open = is_open_] { bar->setVisible(is_open()); });
  }

  void file_menu() {
    Files& files = window_.files;
    Session& session = window_.session;
    begin("&File");
    add("&Open…", "Ctrl+O", [&files] { files.open(files.choose_files("Open")); }).on(bar_, "open");
    add("Open a &DICOM Folder…", "Ctrl+Shift+O", [&files] { files.open(files.choose_folder()); });
    add("Open a Se&quence…", {}, [&files] { files.open(files.choose_sequence()); });
    QMenu* recent = menu_->addMenu("Open &Recent");
    QObject::connect(menu_, &QMenu::aboutToShow, [&files, recent] {
      recent->clear();
      for (const QStringList& inputs : Files::recent())
        recent->addAction(Files::name_of(inputs).replace('&', "&&"), [&files, inputs] { files.open(inputs); });
      recent->setEnabled(!recent->isEmpty());
    });
    QMenu* demos = menu_->addMenu("Open a De&mo");
    for (const std::string& demo : detail::demos())
      demos->addAction(QString::fromStdString(demo), [&files, demo] { files.open({QString::fromStdString(demo)}); });
    add("Re&load", "Ctrl+R; F5", [&files] { files.reload(); }).when(is_open_);
    menu_->addSeparator();
    add("&Save", "Ctrl+S", [&files] { files.save(); }).when(is_open_).on(bar_, "save");
    add("Save &As…", "Ctrl+Shift+S", [&files] { files.save_as(); }).when(is_open_);
    menu_->addSeparator();
    const Condition has_light = [&session] { return session.facts().light.has_value(); };
    add("&Export the Picture…", "Ctrl+E", [&files] { files.export_pictures(false); }).when(is_open_);
    add("Export the Seque&nce…", "Ctrl+Shift+E", [&files] { files.export_pictures(true); }).when(has_frames_);
    add("Export the Mas&k…", "Ctrl+M", [&files] { files.export_structure(false); }).when(has_light);
    add("Export the Mes&h…", "Ctrl+Shift+M", [&files] { files.export_structure(true); }).when(has_light);
    menu_->addSeparator();
    add("Qui&t", "Ctrl+Q; Ctrl+W", [window = &window_] { window->close(); });
  }

  void edit_menu() {
    Session& session = window_.session;
    Document& document = session.document;
    begin("&Edit");
    add("&Undo", "Ctrl+Z", [&document] { document.undo(); })
        .when([&document] { return !document.undo_label().isEmpty(); })
        .titled([&document] { return "&Undo " + document.undo_label(); })
        .on(bar_, "undo");
    add("&Redo", "Ctrl+Shift+Z; Ctrl+Y", [&document] { document.redo(); })
        .when([&document] { return !document.redo_label().isEmpty(); })
        .titled([&document] { return "&Redo " + document.redo_label(); })
        .on(bar_, "redo");
    menu_->addSeparator();
    const Condition has_item = [&session] { return !session.selection().list().isEmpty(); };
    const Condition has_part = [&session] { return session.selection().part.has_value(); };
    add("&Duplicate", "Ctrl+D", [&session] { duplicate_selected(session); }).when(has_item);
    add("Re&move", "Del", [&session] { remove_selected(session); }).when(has_item);
    menu_->addSeparator();
    add("&Fade the Part", "G", [&session] { fade_selected_part(session); }).when(has_part);
    add("&Hide the Part", "H", [&session] { hide_selected_part(session); }).when(has_part);
    add("&Show All Parts", "Shift+H", [&session] { show_all_parts(session); }).when([&session] {
      return !session.facts().meshes.empty();
    });
  }

  QMenu* add_menu() {
    Files& files = window_.files;
    Session& session = window_.session;
    begin("&Add");
    add("&Volume, Scan or Mesh…", "Ctrl+I", [&files] { files.add(files.choose_files("Add to the Scene")); });
    add("D&ICOM Folder…", {}, [&files] { files.add(files.choose_folder()); });
    add("&Fog", {}, [&session] { add_fog(session); }).when(is_open_);
    menu_->addSeparator();
    for (const auto& light : {std::pair{"&Sun", "sun"}, {"&Point Light", "point"}, {"Spo&t Light", "spot"}})
      add(light.first, {}, [&session, light] { add_light(session, light.second); }).when(is_open_);
    add("&Daylight", {}, [&session] { add_environment(session, {{"daylight", QJsonObject()}}); }).when(is_open_);
    add("&Environment Map…", {}, [&files, &session] {
      for (const QString& file : files.choose_files("Add an Environment Map", "Environment maps (*.hdr *.exr)"))
        add_environment(session, {{"file", file}});
    }).when(is_open_);
    return menu_;
  }

  void tools_menu() {
    Session& session = window_.session;
    const auto tool = [&](const QString& name, const QString& key, Tool which, const Condition& is_possible) {
      add(name, key, [&session, which] { session.set_tool(which); })
          .when(is_possible)
          .checked([&session, which] { return session.tool() == which; })
          .on(bar_, QString(name).remove('&').toLower(), QString(name).remove('&'));
    };
    begin("&Tools");
    bar_->addSeparator();
    tool("&Orbit", "O", Tool::kOrbit, is_open_);
    tool("&Light", "L", Tool::kLight, is_open_);
    tool("&Move", "M", Tool::kMove, is_open_);
    bar_->addSeparator();
    tool("&Ruler", "R", Tool::kRuler, has_scan_);
    tool("&Source", "S", Tool::kSource, has_scan_);
    tool("&Block", "B", Tool::kBlock, has_scan_);
    tool("&Paint", "P", Tool::kPaint, has_scan_);
    menu_->addSeparator();
    add("&Cancel or Deselect", "Esc", [&session, task = &window_.files.task] {
      if (task->is_running()) return task->cancel();
      session.select({session.selection().key});
      session.set_tool(Tool::kOrbit);
    });
    menu_->addSeparator();
    add("Pla&y", "Space", [&session] { session.set_playing(!session.is_playing()); })
        .when(has_frames_)
        .checked([&session] { return session.is_playing(); });
    add("Pre&vious Frame", "Left", [&session] { session.step_frame(-1); }).when(has_frames_);
    add("&Next Frame", "Right", [&session] { session.step_frame(1); }).when(has_frames_);
  }

  void view_menu() {
    Window& window = window_;
    Session& session = window.session;
    begin("&View");
    bar_->addSeparator();
    add("&Frame All", "F; Home",
        [&window] {
          window.session.frame_all();
          window.reset_slices();
        })
        .when(is_open_)
        .on(bar_, "frame", "Frame All");
    for (int side = 0; side < 6; ++side) {
      const auto view = [&session, side] { return named_views(session.world_up(), is_patient(session))[side]; };
      add({}, QString::number(side + 1), [&session, view] { session.look_along(view()); })
          .when(is_open_)
          .titled([&session, view] { return is_patient(session) ? view().patient_name : view().name; });
    }
    const Condition is_flat = [&session] { return session.eye().ortho_height.has_value(); };
    add("&Orthographic", "0", [&session, is_flat] { session.set_eye(with_projection(session.eye(), !is_flat())); })
        .when(is_open_)
        .checked(is_flat);
    menu_->addSeparator();
    add("&Wipe Against the Reference", "W", [&session] { session.set_wipe(!session.wipes()); })
        .when(is_open_)
        .checked([&session] { return session.wipes(); })
        .on(bar_, "wipe", "Wipe");
    add("&Picture Takes the View's Size", {},
        [&session] {
          const QSize size = session.picture_size();
          const bool frees = session.has_own_size();
          session.edit("Change the Size", {{"image.width", frees ? QJsonValue() : size.width()},
                                           {"image.height", frees ? QJsonValue() : size.height()}});
        })
        .when(is_open_)
        .checked([&session] { return !session.has_own_size(); });
    menu_->addSeparator();
    const auto pane = [&](const QString& name, const QString& keys, bool Window::Panes::*shown) {
      return add(name, keys,
                 [&window, shown] {
                   Window::Panes panes = window.panes();
                   panes.*shown = !(panes.*shown);
                   panes.alone = nullptr;
                   window.set_panes(panes);
                 })
          .checked([&window, shown] { return window.panes().*shown; });
    };
    pane("&Slices", "V", &Window::Panes::slices).when(has_scan_).on(bar_, "scan", "Slices");
    pane("Ob&lique Slice", "Shift+V", &Window::Panes::oblique).when(has_scan_).on(bar_, "oblique", "Oblique");
    pane("Side&bar", "N", &Window::Panes::sidebar).when(is_open_);
    add("F&ull Screen", "F11", [&window] { window.setWindowState(window.windowState() ^ Qt::WindowFullScreen); });
  }

  void help_menu() {
    Window& window = window_;
    begin("&Help");
    add("&Shortcuts", "F1; ?", [&window] { show_shortcuts(window); });
    add("&About Sfumato", {}, [&window] {
      QMessageBox::about(&window, "About Sfumato",
                         QString("Sfumato %1 renders clouds, scans and see-through meshes without a graphics "
                                 "card.\n\nIt is not a medical device.")
                             .arg(version()));
    });
  }

 private:
  static bool is_patient(const Session& session) { return session.scan() != nullptr && session.scan()->anatomical; }

  void begin(const QString& title) { menu_ = window_.menuBar()->addMenu(title); }
  Command add(const QString& text, const QString& keys, const std::function<void()>& act) {
    return {window_, menu_, text, keys, act};
  }

  Window& window_;
  QToolBar* bar_;
  QMenu* menu_ = nullptr;
  Condition is_open_ = [session = &window_.session] { return session->document.is_open(); };
  Condition has_scan_ = [session = &window_.session] { return session->scan() != nullptr; };
  Condition has_frames_ = [session = &window_.session] { return session->facts().frames.size() > 1; };
};

}  // namespace

QMenu* add_commands(Window& window) {
  Commands commands(window);
  commands.file_menu();
  commands.edit_menu();
  QMenu* add = commands.add_menu();
  commands.tools_menu();
  commands.view_menu();
  commands.help_menu();
  return add;
}

}  // namespace sfumato::viewer
