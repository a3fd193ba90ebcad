#include <clocale>
#include <cstdio>

#include "theme.h"
#include "window.h"

namespace {

constexpr int kBadUsage = 2;

// Qt would print a page about its plugins, and abort.
void refuse_display(QtMsgType type, const QMessageLogContext&, const QString&) {
  if (type != QtFatalMsg) return;
  std::fputs("sfumato: there is no display to open a window on; use `sfumato render` to write a picture instead\n",
             stderr);
  std::_Exit(kBadUsage);
}

}  // namespace

int main(int argc, char** argv) {
  QStringList inputs;
  for (int i = 1; i < argc; ++i) inputs << QString::fromLocal8Bit(argv[i]);
  if (inputs.value(0) == "--") inputs.removeFirst();

  int no_arguments = 1;  // Or Qt would take a file called "-style" for its own.
  const QtMessageHandler usual = qInstallMessageHandler(refuse_display);
  const QApplication application(no_arguments, argv);
  qInstallMessageHandler(usual);
  std::setlocale(LC_NUMERIC, "C");  // Qt takes the user's, and readers would then want decimal commas.
  QApplication::setOrganizationName("sfumato");
  QApplication::setApplicationName("sfumato");
  QApplication::setDesktopFileName("sfumato");
  QApplication::setWindowIcon(QIcon::fromTheme("sfumato", sfumato::viewer::theme::icon("medium")));
  sfumato::viewer::theme::apply();

  sfumato::viewer::Window window;
  trace_if_asked(window);
  window.show();
  window.files.open(inputs);
  const int status = QApplication::exec();
  QSettings().sync();
  std::_Exit(status);  // A reader or a light pass that is still running cannot be stopped, and need not be waited for.
}
