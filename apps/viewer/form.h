#pragma once

#include "detail/keys.h"
#include "fields.h"
#include "session.h"

namespace sfumato::viewer {

using detail::Key;

// Rows of labelled fields about one entry of the scene, which follow the session.
class Form : public QWidget {
 public:
  // `keys` are those of the entry, which is "" for the scene as a whole.
  Form(Session& session, QString entry, std::vector<Key> keys);

  // Runs now, and whenever the session changes while the form is in sight.
  void follow(const std::function<void()>& refresh);

  void add_heading(const QString& text);
  void add_hint(const QString& text);
  void add_wide(QWidget* widget);
  // `after` goes in a narrow column of its own.
  void add_row(const QString& label, const QString& tip, QWidget* field, QWidget* after = nullptr);
  void add_row(QWidget* label, QWidget* field, QWidget* after);
  NumberField* make_number(const Scale& scale, const QString& unit, const std::function<std::optional<double>()>& get,
                           const std::function<void(double)>& set);
  void add_number(const QString& label, const QString& tip, const Scale& scale, const QString& unit,
                  const std::function<std::optional<double>()>& get, const std::function<void(double)>& set);
  void add_color(const QString& label, const QString& tip, const std::function<std::optional<Rgb>()>& get,
                 const std::function<void(Rgb)>& set);

  // Of a key of the entry, such as "curvature.radius".
  [[nodiscard]] QString path(const QString& key) const { return entry.isEmpty() ? key : entry + '.' + key; }
  [[nodiscard]] QJsonValue at(const QString& key) const { return session.document.at(path(key)); }
  [[nodiscard]] const Key* find(const QString& key) const;

  Session& session;
  const QString entry;
  const std::vector<Key> keys;

 private:
  void showEvent(QShowEvent* event) override;
  void refresh();

  QGridLayout* grid_;
  int rows_ = 0;
  std::vector<std::function<void()>> refreshers_;
};

// What applies to an entry, as the document has it now. Those of the whole scene are without the other entries.
std::vector<Key> keys_of_entry(const Document& document, const QString& entry);

}  // namespace sfumato::viewer
