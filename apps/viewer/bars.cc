#include "bars.h"

#include "fields.h"
#include "theme.h"
#include "values.h"

namespace sfumato::viewer {
namespace {

class Banner : public QFrame {
 public:
  explicit Banner(QWidget* parent) : QFrame(parent), text_(make_label({})) {
    setObjectName("banner");
    text_->setObjectName("message");
    text_->setWordWrap(true);
    text_->setTextInteractionFlags(Qt::TextSelectableByMouse);
    text_->setFocusPolicy(Qt::NoFocus);
    auto* row = new QHBoxLayout(this);
    row->setContentsMargins(12, 6, 6, 6);
    row->addWidget(text_, 1);
    row->addWidget(make_icon_button("remove", "Dismiss", [this] { hide(); }), 0, Qt::AlignTop);
    expiry_.setSingleShot(true);
    expiry_.callOnTimeout([this] { hide(); });
    parent->installEventFilter(this);
    hide();
  }

  void tell(Severity severity, const QString& message) {
    constexpr int kMostLines = 4;
    if (isHidden() || severity != Severity::kWarning || severity_ != severity) lines_.clear();
    severity_ = severity;
    lines_ << message;
    text_->setText(lines_.mid(std::max<qsizetype>(0, lines_.size() - kMostLines)).join('\n'));
    const char* color = severity == Severity::kError     ? "#6b2a2e"
                        : severity == Severity::kWarning ? "#5c4a22"
                                                         : "#33363e";
    setStyleSheet(QString("#banner { border-radius: 6px; background: %1; }").arg(color));
    place();
    show();
    raise();
    expiry_.stop();
    if (severity != Severity::kError) expiry_.start(severity == Severity::kWarning ? 12000 : 5000);
  }

 private:
  bool eventFilter(QObject*, QEvent* event) override {
    if (event->type() == QEvent::Resize) place();
    return false;
  }

  void place() {
    const int wanted = text_->fontMetrics().size(0, text_->text()).width() + 70;
    const int width = std::min({wanted, 760, parentWidget()->width() - 24});
    setGeometry((parentWidget()->width() - width) / 2, 10, width, heightForWidth(width));
  }

  QLabel* text_;
  QStringList lines_;
  Severity severity_ = Severity::kNote;
  QTimer expiry_;
};

QString hint_for(const Session& session) {
  if (!session.document.is_open()) return {};
  switch (session.tool()) {
    case Tool::kLight:
      return "Drag to move the selected light, or click another's handle. Alt+drag orbits.";
    case Tool::kMove:
      return "Drag to move what is selected. Alt+drag orbits.";
    case Tool::kRuler:
      return "Drag in a slice to measure.";
    case Tool::kSource:
      return "Click inside a structure to place a source. Click a source in a slice to remove it.";
    case Tool::kBlock:
      return "Click where the light leaks. Click a block in a slice to remove it.";
    case Tool::kPaint:
      return "Drag in a slice to paint a source, or with Shift a block.";
    case Tool::kOrbit:
      break;
  }
  return "Drag to orbit, Shift+drag to pan, wheel to zoom. Ctrl+drag moves a light.";
}

void show_progress(QProgressBar& bar, std::optional<double> fraction) {
  constexpr int kSteps = 200;
  bar.setRange(0, fraction ? kSteps : 0);
  bar.setValue(static_cast<int>(kSteps * fraction.value_or(0)));
}

QProgressBar* make_progress_bar() {
  auto* bar = new QProgressBar;
  bar->setTextVisible(false);
  bar->setFixedWidth(130);
  return bar;
}

}  // namespace

QWidget* make_timeline(Session& session) {
  QToolButton* play =
      make_icon_button("play", "Play or pause (Space)", [&session] { session.set_playing(!session.is_playing()); });
  play->setObjectName("Play");
  auto* slider = new QSlider(Qt::Horizontal);
  slider->setObjectName("timeline");
  slider->setFocusPolicy(Qt::NoFocus);
  slider->setPageStep(1);
  QLabel* label = make_label({});
  label->setAlignment(Qt::AlignRight | Qt::AlignVCenter);
  auto* whole = new QWidget;
  auto* row = new QHBoxLayout(whole);
  row->setContentsMargins(6, 4, 10, 4);
  row->addWidget(play);
  row->addWidget(slider, 1);
  row->addWidget(label);
  QObject::connect(slider, &QSlider::valueChanged, [&session](int index) {
    const std::vector<int>& frames = session.facts().frames;
    if (index < std::ssize(frames)) session.document.set_frame(frames[index]);
  });
  session.changed.listen(whole, [=, &session] {
    const std::vector<int>& frames = session.facts().frames;
    whole->setVisible(frames.size() > 1);
    if (frames.size() < 2) return;
    const QSignalBlocker quiet(slider);
    slider->setRange(0, static_cast<int>(frames.size()) - 1);
    slider->setValue(static_cast<int>(std::ranges::lower_bound(frames, session.document.frame()) - frames.begin()));
    const auto text = [&](int frame) {
      return QString("Frame %1  (%2–%3)").arg(frame).arg(frames.front()).arg(frames.back());
    };
    label->setMinimumWidth(label->fontMetrics().horizontalAdvance(text(frames.back())) + 8);
    label->setText(text(session.document.frame()));
    play->setIcon(theme::icon(session.is_playing() ? "pause" : "play"));
  });
  return whole;
}

void fill_status_bar(QStatusBar& bar, Session& session, Task& task) {
  QLabel* hint = make_label({}, "faint");
  QLabel* readout = make_label({});
  QLabel* task_label = make_label({});
  QLabel* refining = make_label({}, "faint");
  QLabel* time = make_label({});
  readout->setObjectName("readout");
  task_label->setObjectName("task");
  time->setObjectName("frame time");
  time->setAlignment(Qt::AlignRight | Qt::AlignVCenter);
  time->setFixedWidth(time->fontMetrics().horizontalAdvance("Final  0000×0000  00000 ms"));
  hint->setSizePolicy(QSizePolicy::Ignored, QSizePolicy::Preferred);
  QProgressBar* task_bar = make_progress_bar();
  QToolButton* cancel = make_icon_button({}, "Stop (Esc)", [&task] { task.cancel(); });
  cancel->setText("Cancel");
  cancel->setObjectName("Cancel");
  QWidget* busy = side_by_side({task_label, task_bar, cancel});
  bar.setSizeGripEnabled(false);
  bar.setContentsMargins(8, 0, 8, 0);
  bar.setFixedHeight(bar.fontMetrics().height() + 14);
  bar.addPermanentWidget(hint, 1);
  for (QWidget* widget : std::initializer_list<QWidget*>{readout, busy, refining, time}) bar.addPermanentWidget(widget);
  busy->hide();

  session.changed.listen(hint, [&session, hint] { hint->setText(hint_for(session)); });
  session.readout.listen(readout, [readout](const QString& text) { readout->setText(text); });
  task.progress.listen(busy, [=](const QString& label, std::optional<double> fraction) {
    task_label->setText(label);
    show_progress(*task_bar, label.isEmpty() ? 0.0 : fraction);
    busy->setVisible(!label.isEmpty());
  });
  session.loop.progress.listen(refining, [refining](const QString& label, double done) {
    refining->setText(label.isEmpty() ? label : QString("%1 %2%").arg(label).arg(qRound(100 * done)));
  });
  session.loop.picture.listen(time, [time](const Shown& shown) {
    if (shown.kind != Shown::Kind::kDraft && shown.kind != Shown::Kind::kFinal) return;
    time->setText(QString("%1  %2×%3  %4 ms")
                      .arg(shown.kind == Shown::Kind::kDraft ? "Draft" : "Final")
                      .arg(shown.image.width())
                      .arg(shown.image.height())
                      .arg(qRound(shown.milliseconds)));
  });
}

void add_banner(QWidget* parent, Session& session, Task& task) {
  auto* banner = new Banner(parent);
  session.message.listen(banner, [banner](Severity severity, const QString& text) { banner->tell(severity, text); });
  task.progress.listen(banner, [banner](const QString& label, std::optional<double>) {
    if (label.startsWith("Reading")) banner->hide();
  });
}

QWidget* make_welcome(Files& files) {
  constexpr int kColumns = 3;
  constexpr int kMostRecent = 5;
  static const QHash<QString, QString> kIcons{
      {"cloud", "medium"}, {"fire", "fire"}, {"shafts", "light"}, {"city", "city"}, {"phantom", "scan"}};
  auto* page = new QWidget;
  auto* column = new QVBoxLayout(page);
  const auto add_centred = [&](QWidget* widget, int room_above) {
    column->addSpacing(room_above);
    column->addWidget(widget, 0, Qt::AlignHCenter);
  };
  column->addStretch(2);
  QLabel* title = make_label("Sfumato");
  title->setStyleSheet("font-size: 34pt; font-weight: 200;");
  add_centred(title, 0);
  add_centred(make_label("Drop a cloud, a scan, a mesh or a scene here.", "faint"), 0);
  add_centred(side_by_side({make_button("Open Files…", {}, [&files] { files.open(files.choose_files("Open")); }),
                            make_button("Open a DICOM Folder…", {}, [&files] { files.open(files.choose_folder()); })}),
              14);
  add_centred(make_label("Demos", "heading"), 28);
  auto* demos = new QWidget;
  auto* grid = new QGridLayout(demos);
  for (const std::string& demo : detail::demos()) {
    const QString input = QString::fromStdString(demo);
    const QString name = input.section(':', 1);
    QToolButton* button =
        make_icon_button(kIcons.value(name, "mesh"), "sfumato view " + input, [&files, input] { files.open({input}); });
    button->setObjectName(input);
    button->setText(title_of(name));
    button->setIconSize({40, 40});
    button->setToolButtonStyle(Qt::ToolButtonTextUnderIcon);
    button->setProperty("role", "card");
    grid->addWidget(button, grid->count() / kColumns, grid->count() % kColumns);
  }
  add_centred(demos, 0);
  const QList<QStringList> recent = Files::recent().mid(0, kMostRecent);
  if (!recent.isEmpty()) add_centred(make_label("Recent", "heading"), 18);
  for (const QStringList& inputs : recent) {
    QToolButton* button = make_icon_button({}, inputs.join('\n'), [&files, inputs] { files.open(inputs); });
    button->setObjectName("recent " + Files::name_of(inputs));
    button->setText(Files::name_of(inputs).replace('&', "&&"));
    add_centred(button, 0);
  }
  column->addStretch(3);
  return page;
}

}  // namespace sfumato::viewer
