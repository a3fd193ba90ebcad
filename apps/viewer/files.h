#pragma once

#include "session.h"
#include "task.h"

namespace sfumato::viewer {

// Opens, saves and exports, and follows the files on disk. Whatever fails leaves the scene as it was.
class Files : public QObject {
 public:
  Files(Session& session, QWidget* window);

  // Each asks first if there are unsaved changes.
  void open(const QStringList& inputs);
  void reload();
  bool may_discard();

  void add(const QStringList& inputs);
  bool save();
  bool save_as();
  void export_pictures(bool sequence);
  void export_structure(bool mesh);

  // Empty if the user cancels.
  QStringList choose_files(const QString& title, const QString& filter = {});
  QStringList choose_folder();
  QStringList choose_sequence();

  [[nodiscard]] QString name() const;
  static QList<QStringList> recent();
  static QString name_of(const QStringList& inputs);

  Task task;

 private:
  void load(const QStringList& inputs);
  bool save_to(const QString& path);
  QString choose_output(const QString& title, const QStringList& filters, const QString& ending);
  bool is_safe_to_write(const std::vector<std::filesystem::path>& outputs, const std::vector<int>& frames);
  void remember(const QStringList& inputs);
  void look_at_disk();
  [[nodiscard]] std::function<void(const std::string&)> warner() const;

  Session& session_;
  QWidget* window_;
  QStringList inputs_;
  QString scene_file_;  // Where Save writes; empty until there is one.
  QString folder_;
  QTimer watch_;
  QDateTime last_look_;
  QHash<QString, QString> seen_, shown_;  // Each file's size and time: at the last look, and as it was loaded.
};

}  // namespace sfumato::viewer
