"""Starts the application."""

import os
import signal
import sys
import traceback
from importlib import import_module
from types import TracebackType

from PySide6.QtCore import QByteArray, QLibraryInfo, QLocale, QSettings, QTimer, QTranslator
from PySide6.QtWidgets import QApplication

from ..models.language import LANGUAGES, current, use_language
from . import dialogs
from .preferences import Preferences
from .window import MainWindow
from .worker import Workers


def launch(source: str | None = None) -> int:
    """Show the window, with a scenario file or bundled example if one is named. Returns the exit status."""
    app = QApplication(sys.argv[:1])
    prepare(app)
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Python would not see Ctrl+C inside Qt's loop
    preferences, workers = Preferences(QSettings("Epilever", "Epilever")), Workers()
    speak(app, preferences.language)
    window = MainWindow(preferences, workers)
    _report_errors_in(window)
    _show(window)
    try:
        workers.solver.start()
        # The pause lets the start page be painted first.
        QTimer.singleShot(100, window, _load_the_rest if source is None else lambda: window.open(source))
        return app.exec()
    finally:
        workers.close()


def prepare(app: QApplication) -> None:
    app.setApplicationName("Epilever")
    app.setStyle("Fusion")
    font = app.font()
    font.setPixelSize(12)  # as the sizes of the style sheet, it grows with the screen's scale
    app.setFont(font)


def speak(app: QApplication, preferred: str) -> None:
    """Set the language, Qt's own buttons and dialogs included. Widgets that exist keep their words."""
    forced = os.environ.get("EPILEVER_LANGUAGE", "")
    use_language(forced if forced in LANGUAGES else preferred, QLocale.system().name())
    translator = QTranslator(app)
    if translator.load(f"qtbase_{current.code}", QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)):
        app.installTranslator(translator)


def _show(window: MainWindow) -> None:
    geometry, room = window.preferences.settings.value("geometry"), window.screen().availableSize()
    if isinstance(geometry, QByteArray) and window.restoreGeometry(geometry):
        window.show()
    elif room.width() < 1500 or room.height() < 900:
        window.resize(room)
        window.showMaximized()
    else:
        window.resize(1440, 860)
        window.show()


def _load_the_rest() -> None:
    """Import what the first scenario needs while the user is still choosing it."""
    import_module(".scenario_page", __package__)
    kinds = import_module("..scenarios.kinds", __package__)
    QTimer.singleShot(0, lambda: kinds.kind_named(next(iter(kinds.KINDS))))


def _report_errors_in(window: MainWindow) -> None:
    def report(kind: type[BaseException], error: BaseException, trace: TracebackType | None) -> None:
        sys.__excepthook__(kind, error, trace)
        if QApplication.activeModalWidget() is None:  # an error that repeats must not pile up dialogs
            details = "".join(traceback.format_exception(error))
            dialogs.tell(window, "Epilever met an error of its own. Your scenarios are still open.", details)

    sys.excepthook = report
