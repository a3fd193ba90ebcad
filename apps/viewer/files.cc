#include "files.h"

#include <set>

#include "loading.h"
#include "sfumato/error.h"
#include "sfumato/renderer.h"

namespace sfumato::viewer {
namespace {

namespace fs = std::filesystem;

constexpr int kMostRecent = 10;
constexpr int kWatchMilliseconds = 500;

constexpr const char* kOpenFilter =
    "All files (*);;Scenes (*.json *.jsonc);;Volumes (*.vdb);;"
    "Scans (*.dcm *.nii *.nii.gz *.nrrd *.nhdr *.mha *.mhd *.tif *.tiff *.mrc *.map *.vtk *.vti *.npy);;"
    "Meshes (*.obj *.ply *.stl *.gltf *.glb)";

bool is_scene_file(const QString& input) {
  return input.endsWith(".json", Qt::CaseInsensitive) || input.endsWith(".jsonc", Qt::CaseInsensitive);
}

QString absolute(const QString& input) {
  return input.startsWith("demo:") ? input : QFileInfo(input).absoluteFilePath();
}

QString stamp_of(const QString& path) {
  const QFileInfo file(path);
  return file.exists() ? QString("%1 %2").arg(file.size()).arg(file.lastModified().toMSecsSinceEpoch()) : QString();
}

// So that links and ".." do not hide that two names are one file.
fs::path real_path(const fs::path& path) {
  std::error_code ignored;
  return fs::weakly_canonical(fs::absolute(path, ignored), ignored);
}

}  // namespace

Files::Files(Session& session, QWidget* window) : session_(session), window_(window), folder_(QDir::currentPath()) {
  task.failed.listen(this, [this](const QString& fault) { session_.fail(fault); });
  watch_.callOnTimeout([this] { look_at_disk(); });
  watch_.start(kWatchMilliseconds);
}

QString Files::name_of(const QStringList& inputs) {
  if (inputs.isEmpty()) return {};
  const QString first = QFileInfo(QDir::cleanPath(absolute(inputs.first()))).fileName();
  return inputs.size() == 1 ? first : QString("%1 and %2 more").arg(first).arg(inputs.size() - 1);
}

QString Files::name() const { return name_of(inputs_); }

QList<QStringList> Files::recent() {
  QList<QStringList> recent;
  for (const QString& entry : QSettings().value("recent").toStringList()) recent << entry.split('\n');
  return recent;
}

void Files::remember(const QStringList& inputs) {
  inputs_ = inputs;
  scene_file_ = inputs.size() == 1 && is_scene_file(inputs.first()) ? inputs.first() : QString();
  if (inputs.first().startsWith("demo:")) return;
  folder_ = QFileInfo(QDir::cleanPath(absolute(inputs.first()))).path();
  QStringList whole;
  for (const QString& input : inputs) whole << absolute(input);
  QSettings settings;
  QStringList entries = settings.value("recent").toStringList();
  entries.prepend(whole.join('\n'));
  entries.removeDuplicates();
  settings.setValue("recent", entries.mid(0, kMostRecent));
}

// A workbench may outlive the window, on a thread that was left to run out.
Warn Files::warner() const {
  return [session = QPointer(&session_)](const std::string& warning) {
    post(qApp, [=] {
      if (session) session->message(Severity::kWarning, QString::fromStdString(warning));
    });
  };
}

void Files::open(const QStringList& inputs) {
  if (!inputs.isEmpty() && may_discard()) load(inputs);
}

void Files::reload() { open(QStringList(inputs_)); }

void Files::load(const QStringList& inputs) {
  last_look_ = QDateTime::currentDateTime();
  QHash<QString, QString> stamps;
  for (const QString& input : inputs) stamps[input] = stamp_of(input);
  task.start("Reading " + name_of(inputs), [=, this, warn = warner()](Task::Link& link) {
    const Loaded loaded = load_scene(inputs, warn, [&](const QString& step) { return link.report(step); });
    link.then([=, this] {
      remember(inputs);
      seen_ = shown_ = stamps;
      session_.start(Scene::from_json(loaded.text), loaded.workbench, loaded.frame, loaded.staged);
    });
  });
}

void Files::add(const QStringList& inputs) {
  if (inputs.isEmpty()) return;
  if (!session_.document.is_open()) return load(inputs);
  const Document::Snapshot scene = session_.document.now();
  task.start(
      "Reading " + name_of(inputs), [=, this, frame = session_.document.frame(), warn = warner()](Task::Link& link) {
        const Loaded loaded =
            load_additions(inputs, *scene, frame, warn, [&](const QString& step) { return link.report(step); });
        link.then([=, this] { session_.extend(loaded.additions, loaded.workbench, loaded.frame, loaded.staged); });
      });
}

bool Files::may_discard() {
  if (!session_.document.is_modified()) return true;
  QMessageBox question(QMessageBox::NoIcon, "Unsaved Changes", QString("Save the changes to %1?").arg(name()),
                       QMessageBox::Save | QMessageBox::Discard | QMessageBox::Cancel, window_);
  question.setTextFormat(Qt::PlainText);
  question.button(QMessageBox::Discard)->setText("&Don't Save");
  question.button(QMessageBox::Discard)->setObjectName("Don't Save");
  const int answer = question.exec();
  return answer == QMessageBox::Discard || (answer == QMessageBox::Save && save());
}

QStringList Files::choose_files(const QString& title, const QString& filter) {
  return QFileDialog::getOpenFileNames(window_, title, folder_, filter.isEmpty() ? kOpenFilter : filter);
}

QStringList Files::choose_folder() {
  const QString folder = QFileDialog::getExistingDirectory(window_, "Open a DICOM Folder", folder_);
  return folder.isEmpty() ? QStringList() : QStringList{folder};
}

QStringList Files::choose_sequence() {
  QString file = QFileDialog::getOpenFileName(window_, "Open Any Frame of a Sequence", folder_, kOpenFilter);
  if (file.isEmpty()) return {};
  const QRegularExpressionMatch number = QRegularExpression(R"((\d+)[^\d/]*$)").match(file);
  if (!number.hasMatch()) return {file};
  const bool is_padded = number.captured(1).startsWith('0');
  return {file.replace(number.capturedStart(1), number.capturedLength(1),
                       is_padded ? QString(number.capturedLength(1), '#') : "$F")};
}

// Each filter has one ending, which a name without any is given.
QString Files::choose_output(const QString& title, const QStringList& filters, const QString& ending) {
  const auto suffix_of = [](const QString& filter) { return filter.section("(*.", 1).chopped(1); };
  QString stem = name().remove("demo:").section(QRegularExpression(R"([.:#%$]| and \d+ more$)"), 0, 0);
  while (stem.endsWith('_')) stem.chop(1);
  QFileDialog dialog(window_, title, folder_);
  dialog.setAcceptMode(QFileDialog::AcceptSave);
  dialog.setNameFilters(filters);
  dialog.setDefaultSuffix(suffix_of(filters.first()));
  dialog.selectFile(stem + ending + '.' + dialog.defaultSuffix());
  connect(&dialog, &QFileDialog::filterSelected,
          [&](const QString& filter) { dialog.setDefaultSuffix(suffix_of(filter)); });
  return dialog.exec() == QDialog::Accepted ? dialog.selectedFiles().value(0) : QString();
}

bool Files::is_safe_to_write(const std::vector<fs::path>& outputs, const std::vector<int>& frames) {
  std::set<fs::path> inputs;
  try {
    for (const int frame : frames) {
      for (const fs::path& file : session_.document.now()->scene.input_files(frame)) inputs.insert(real_path(file));
    }
  } catch (const InputError& error) {
    session_.fail(error.what());
    return false;
  }
  const auto taken =
      std::ranges::find_if(outputs, [&](const fs::path& path) { return inputs.contains(real_path(path)); });
  if (taken != outputs.end())
    session_.fail(QString::fromStdString(taken->string()) + ": the scene reads this file; choose another name");
  return taken == outputs.end();
}

bool Files::save() { return scene_file_.isEmpty() ? save_as() : save_to(scene_file_); }

bool Files::save_as() {
  const QString path = choose_output("Save the Scene", {"Scenes (*.json)"}, {});
  return !path.isEmpty() && save_to(is_scene_file(path) ? path : path + ".json");
}

bool Files::save_to(const QString& path) {
  if (!is_safe_to_write({path.toStdString()}, {session_.document.frame()})) return false;
  try {
    session_.scene_to_save().save(path.toStdString());
  } catch (const std::exception& error) {
    session_.fail(error.what());
    return false;
  }
  remember({path});
  seen_[path] = shown_[path] = stamp_of(path);
  session_.document.mark_saved();
  session_.changed();
  return true;
}

// Through the public Renderer, so that the files are those that `render` would write.
void Files::export_pictures(bool sequence) {
  QString name = choose_output(sequence ? "Export the Sequence" : "Export the Picture",
                               {"PNG (*.png)", "OpenEXR (*.exr)"}, sequence ? ".####" : "");
  if (name.isEmpty()) return;
  if (sequence && path_for_frame(name.toStdString(), 1) == path_for_frame(name.toStdString(), 2))
    name.insert(name.lastIndexOf('.'), ".####");
  const std::vector<int> frames = sequence ? session_.facts().frames : std::vector{session_.document.frame()};
  std::vector<fs::path> outputs;
  outputs.reserve(frames.size());
  for (const int frame : frames) outputs.push_back(path_for_frame(name.toStdString(), frame));
  if (frames.empty() || !is_safe_to_write(outputs, frames)) return;
  session_.set_playing(false);
  task.start("Exporting", [=, this, scene = session_.scene_to_save()](Task::Link& link) {
    check_picture_path(outputs.front());
    Renderer renderer;
    for (std::size_t i = 0; i < frames.size(); ++i) {
      const QString label = sequence ? QString("Exporting frame %1").arg(frames[i]) : "Exporting";
      const auto progress = [&](double done) {
        return link.report(label, (static_cast<double>(i) + done) / static_cast<double>(frames.size()));
      };
      save_picture(renderer.render(scene, frames[i], {.progress = progress}), outputs[i]);
    }
    link.then([this, name] { session_.message(Severity::kNote, "Exported " + name); });
  });
}

void Files::export_structure(bool mesh) {
  const QString name =
      mesh ? choose_output("Export the Mesh", {"STL (*.stl)", "PLY (*.ply)", "OBJ (*.obj)"}, "-structure")
           : choose_output("Export the Mask", {"NIfTI (*.nii.gz)", "NRRD (*.nrrd)"}, "-mask");
  if (name.isEmpty() || !is_safe_to_write({name.toStdString()}, {session_.document.frame()})) return;
  session_.loop.run([session = &session_, name](detail::Workbench& workbench, const detail::Staged&) {
    workbench.save_structure(name.toStdString());
    post(session, [=] { session->message(Severity::kNote, "Exported " + name); });
  });
}

// By looking, since network drives send no notice. A file counts as changed once it has stopped changing.
void Files::look_at_disk() {
  if (!session_.document.is_open() || task.is_running() || QApplication::mouseButtons() != Qt::NoButton) return;
  QStringList paths = inputs_.filter(QRegularExpression(R"(\.jsonc?$)", QRegularExpression::CaseInsensitiveOption));
  const qsizetype scene_files = paths.size();
  try {
    for (const fs::path& file : session_.document.now()->scene.input_files(session_.document.frame()))
      paths << QString::fromStdString(file.string());
  } catch (const InputError&) {
    return;  // Drawing has told of it, or will.
  }
  if (!session_.facts().frames.empty() && paths.size() > scene_files) paths << QFileInfo(paths[scene_files]).path();
  const QDateTime since = std::exchange(last_look_, QDateTime::currentDateTime()).addMSecs(-kWatchMilliseconds);
  bool scene_changed = false;
  bool data_changed = false;
  for (qsizetype i = 0; i < paths.size(); ++i) {
    const QString stamp = stamp_of(paths[i]);
    // One that is new here and has just been written may have been read before that.
    if (!shown_.contains(paths[i])) shown_[paths[i]] = QFileInfo(paths[i]).lastModified() < since ? stamp : QString();
    if (std::exchange(seen_[paths[i]], stamp) != stamp || stamp.isEmpty()) continue;
    if (std::exchange(shown_[paths[i]], stamp) != stamp) (i < scene_files ? scene_changed : data_changed) = true;
  }
  if (data_changed) session_.redraw();
  if (scene_changed && !session_.document.is_modified()) return load(QStringList(inputs_));
  if (scene_changed)
    session_.message(Severity::kWarning,
                     name() + " has changed on disk. File > Reload takes that in place of your changes.");
}

}  // namespace sfumato::viewer
