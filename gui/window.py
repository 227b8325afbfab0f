"""The main window: menus, files, and which scenario is in front."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QAction, QActionGroup, QCloseEvent, QDesktopServices, QIcon, QKeySequence, QUndoGroup
from PySide6.QtWidgets import QApplication, QMainWindow, QMenu, QStackedWidget, QWidget

from ..models.errors import InputError
from ..models.language import tr
from . import dialogs, theme
from .export import Export
from .preferences import Preferences
from .sidebar import Sidebar
from .start_page import StartPage
from .tasks import Ending
from .widgets import button, discard, literal, row
from .worker import Workers

# These bring in pyqtgraph, numpy and the models, which the start page must not wait for.
if TYPE_CHECKING:
    from .document import Document
    from .scenario_page import ScenarioPage

Keys = QKeySequence.StandardKey
SBML_SUFFIXES = (".xml", ".sbml")


class MainWindow(QMainWindow):
    def __init__(self, preferences: Preferences, workers: Workers) -> None:
        super().__init__()
        self.preferences, self.workers = preferences, workers
        self.pages: list[ScenarioPage] = []
        self.page: ScenarioPage | None = None  # None while the start page is in front
        self.exports: list[Export] = []
        self._closing = False  # once the exports have ended
        self._histories = QUndoGroup(self)
        self._restyle()
        self.setWindowIcon(QIcon(str(theme.ICON)))

        self.start, self.sidebar, self._stack = StartPage(), Sidebar(), QStackedWidget()
        self._stack.addWidget(self.start)
        self.setCentralWidget(QWidget())
        row(self.sidebar, self._stack, on=self.centralWidget(), gap=0)
        self._report = Path()
        self.open_report = button("Open the report", self._open_report, "link")
        self.statusBar().addPermanentWidget(self.open_report)
        self.statusBar().messageChanged.connect(self._status_changed)
        self.statusBar().hide()
        self._build_menus()

        self.start.chosen.connect(self.open)
        self.start.browse.connect(self.browse)
        self.sidebar.new.clicked.connect(self.new)
        self.sidebar.list.currentRowChanged.connect(lambda index: self.switch_to(self.pages[index]))
        workers.solver.replaced.connect(self._solver_replaced)
        QApplication.styleHints().colorSchemeChanged.connect(self._restyle)
        self.switch_to(None)
        self.resize(1366, 740)

    def _build_menus(self) -> None:
        def add(menu: QMenu, text: str, do: Callable[[], object], keys: Keys | str = "") -> QAction:
            action = menu.addAction(text)
            action.setShortcut(QKeySequence(keys))
            action.triggered.connect(lambda: do())
            return action

        file, edit, view, about = (self.menuBar().addMenu(name) for name in ("&File", "&Edit", "&View", "&Help"))
        add(file, "&New…", self.new, Keys.New)
        add(file, "&Open…", self.browse, Keys.Open)
        self.recent_menu = file.addMenu("Open &recent")
        add(file, tr("&Import SBML…"), self.browse_sbml)
        file.addSeparator()
        save = add(file, "&Save", self.save, Keys.Save)
        save_as = add(file, "Save &as…", partial(self.save, ask=True), "Ctrl+Shift+S")
        duplicate = add(file, "&Duplicate", self.duplicate, "Ctrl+D")
        export = add(file, "&Export report…", self.export, "Ctrl+E")
        export_sbml = add(file, tr("Export the &model as SBML…"), self.export_sbml)
        file.addSeparator()
        close = add(file, "&Close scenario", self.close_page, "Ctrl+W")
        add(file, "&Quit", self.close, "Ctrl+Q")
        self._need_a_page = [save, save_as, duplicate, export, export_sbml, close]
        self.sidebar.list.addActions([save, duplicate, close])

        undo, redo = self._histories.createUndoAction(self, "&Undo"), self._histories.createRedoAction(self, "&Redo")
        undo.setShortcuts(Keys.Undo)
        redo.setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])
        edit.addActions([undo, redo])
        edit.addSeparator()
        self.set_cluster = add(edit, "&Cluster…", self._choose_cluster)

        self.looks: dict[str, QAction] = {}
        group = QActionGroup(self)
        for name, text in (("system", "Follow the &system"), ("light", "&Light"), ("dark", "&Dark")):
            action = self.looks[name] = group.addAction(add(view, text, partial(self._set_appearance, name)))
            action.setCheckable(True)
            action.setChecked(name == self.preferences.appearance)
        view.addSeparator()
        self.compare = add(view, "&Compare methods", self._compare_methods, "Ctrl+M")
        self.compare.setCheckable(True)
        add(about, "&About Epilever", self._about)

    def new(self) -> None:
        self.switch_to(None)

    def browse(self) -> None:
        filters = tr("Scenarios and SBML models (*.toml *.xml *.sbml);;All files (*)")
        if path := dialogs.ask_open(self, "Open a scenario", self.preferences.folder, filters):
            self.open(path)

    def browse_sbml(self) -> None:
        filters = tr("SBML models (*.xml *.sbml);;All files (*)")
        if path := dialogs.ask_open(self, tr("Import an SBML model"), self.preferences.folder, filters):
            self.import_sbml(path)

    def import_sbml(self, path: Path) -> None:
        """As an untitled scenario, so that saving never replaces the SBML file."""
        from ..scenarios.sbml_import import import_notes, import_sbml
        from .document import Document

        try:
            scenario = import_sbml(path)
        except InputError as error:
            dialogs.tell(self, tr("This model cannot be imported.\n\n{error}", error=error))
            return
        self._add(Document(scenario))
        self._tell_notes(import_notes(scenario))

    def export_sbml(self) -> None:
        from ..scenarios.sbml_export import export_sbml

        if self.page is None:
            return
        self._finish_typing()
        document = self.page.document
        if path := dialogs.ask_save(self, tr("Export the model"), self._suggest(document, ".xml"), {".xml": "SBML"}):
            try:
                notes = export_sbml(document.scenario, path)
            except InputError as error:
                dialogs.tell(self, tr("The model was not exported.\n\n{error}", error=error))
                return
            self._announce(tr("Wrote {path}", path=path))
            self._tell_notes(notes)

    def _tell_notes(self, notes: list[str]) -> None:
        if notes:  # a box has no scroll bar, except for its details
            dialogs.tell(self, "\n\n".join(notes[:6]), "\n".join(notes[6:]), trouble=False)

    def open(self, source: str | Path) -> None:
        """Open a scenario file, an SBML model, or a copy of a bundled example."""
        from .document import Document

        if Path(source).suffix.lower() in SBML_SUFFIXES:
            self.import_sbml(Path(source))
            return
        try:
            document = Document.open(source)
        except InputError as error:
            self.preferences.forget(Path(source))
            self._list_recent()
            dialogs.tell(self, f"This scenario cannot be opened.\n\n{error}")
            return
        if document.path is not None:
            self.preferences.remember(document.path)
            for page in self.pages:
                if page.document.path and page.document.path.resolve() == document.path.resolve():
                    self.switch_to(page)
                    return
        self._add(document)

    def duplicate(self) -> None:
        from .document import Document

        if self.page is not None:
            self._finish_typing()
            copy = Document(self.page.document.scenario)
            copy.edit({"title": f"{copy.title} (copy)"}, "Title")
            self._add(copy)

    def _add(self, document: Document) -> None:
        from .scenario_page import ScenarioPage

        page = ScenarioPage(document, self.workers)
        page.analysis.cluster = self.preferences.cluster
        self.pages.append(page)
        self._stack.addWidget(page)
        self._histories.addStack(document.history)
        for signal in (document.changed, document.saved, document.history.cleanChanged):
            signal.connect(self._show_titles)
        page.answer.status.export.clicked.connect(self.export)
        self.switch_to(page)

    def switch_to(self, page: ScenarioPage | None) -> None:
        self._finish_typing()
        # There is one solver, and the scenario in front has it, unless a report is waiting for the other.
        leaving = self.page
        if (
            leaving is not None
            and leaving is not page
            and all(one.analysis is not leaving.analysis for one in self.exports)
        ):
            leaving.analysis.cancel()
        self.page = page
        self._stack.setCurrentWidget(page or self.start)
        for one in self.pages:
            one.document.history.setActive(one is page)
        if page is not None and page.analysis.state == "stopped":
            page.analysis.resume()
        for action in self._need_a_page:
            action.setEnabled(page is not None)
        self.sidebar.setVisible(bool(self.pages))
        self._list_recent()
        self._show_titles()

    def save(self, ask: bool = False) -> bool:
        """Whether the scenario in front was saved."""
        if self.page is None:
            return False
        self._finish_typing()
        document = self.page.document
        path = document.path
        if ask or path is None:
            path = dialogs.ask_save(self, "Save the scenario", self._suggest(document, ".toml"), {".toml": "Scenario"})
        if path is None:
            return False
        try:
            document.save(path)
        except InputError as error:
            dialogs.tell(self, f"The scenario was not saved.\n\n{error}")
            return False
        self.preferences.remember(path.absolute())
        self._list_recent()
        self._announce(f"Saved {path}")
        return True

    def export(self) -> None:
        from ..reports import FORMATS

        if (page := self.page) is None:
            return
        self._finish_typing()
        if page.analysis.error is not None and page.analysis.trial is None:
            dialogs.tell(
                self, f"There is no answer to report until this is mended.\n\n{page.answer.trouble.message.text()}"
            )
        elif path := dialogs.ask_save(self, "Export the report", self._suggest(page.document, [*FORMATS][0]), FORMATS):
            export = Export(page.analysis, path, self.workers.writer)
            export.ended.connect(partial(self._exported, export))
            self.exports.append(export)
            self._announce(f"Writing {path.name}…", seconds=0)
            export.start()

    def _exported(self, export: Export, ending: Ending) -> None:
        self.exports.remove(export)
        closing, self._closing = self._closing and not self.exports, self._closing and bool(self.exports)
        if ending.how == "done":
            self._report = export.path
            self._announce(f"Wrote {export.path}", seconds=30)
            self.open_report.show()
            if closing:
                self.close()
        else:
            self.statusBar().clearMessage()
            dialogs.tell(self, f"The report was not written.\n\n{ending.value}", ending.details)

    def close_page(self) -> None:
        if (page := self.page) is not None and self._may_lose(page):
            page.stop()
            self.pages.remove(page)
            self._histories.removeStack(page.document.history)
            self.switch_to(self.pages[-1] if self.pages else None)
            self._stack.removeWidget(page)
            discard(page)

    def closeEvent(self, event: QCloseEvent) -> None:
        if self.exports:
            self._closing = True
            self._announce("Epilever will close when the report is written.", seconds=0)
            event.ignore()
        elif all(self._may_lose(page) for page in self.pages):
            for page in self.pages:
                page.stop()
            self.preferences.settings.setValue("geometry", self.saveGeometry())
        else:
            event.ignore()

    def _may_lose(self, page: ScenarioPage) -> bool:
        self._finish_typing()
        if not page.document.modified:
            return True
        self.switch_to(page)
        answer = dialogs.ask_unsaved(self, page.document.title)
        return answer == "discard" or (answer == "save" and self.save())

    def _finish_typing(self) -> None:
        """A value counts when its field is left, which a shortcut does not do by itself."""
        if (focused := self.focusWidget()) is not None and self._stack.isAncestorOf(focused):
            focused.clearFocus()

    def _suggest(self, document: Document, suffix: str) -> Path:
        if document.path is not None:
            return document.path.with_suffix(suffix)
        name = "-".join(re.findall(r"\w+", document.title.lower()))[:60] or "scenario"
        return self.preferences.folder / f"{name}{suffix}"

    def _show_titles(self) -> None:
        document = self.page and self.page.document
        self.compare.setEnabled(bool(document and len(document.kind.methods) > 1))
        self.compare.setChecked(bool(document and document.get("simulation.compare_methods")))
        documents = [page.document for page in self.pages]
        entries = [("• " * one.modified + one.title, str(one.path or "Not saved yet")) for one in documents]
        self.sidebar.display(entries, self.pages.index(self.page) if self.page in self.pages else -1)
        document = self.page.document if self.page else None
        name = f"{document.path.name if document.path else 'Untitled'}[*] – " if document else "[*]"
        self.setWindowTitle(f"{name}Epilever")
        self.setWindowModified(document is not None and document.modified)

    def _list_recent(self) -> None:
        recent = self.preferences.recent
        self.start.list_recent(recent)
        for action in self.recent_menu.actions():
            self.recent_menu.removeAction(action)
            action.deleteLater()  # not at once: it may be the one that was just chosen
        for path in recent:
            self.recent_menu.addAction(literal(str(path)), partial(self.open, path))
        self.recent_menu.setEnabled(bool(recent))

    def _announce(self, text: str, seconds: int = 6) -> None:
        self.statusBar().showMessage(text, 1000 * seconds)

    def _status_changed(self, text: str) -> None:
        self.open_report.hide()
        self.statusBar().setVisible(bool(text))  # on a small screen the plots need its room

    def _solver_replaced(self) -> None:
        self._announce("The solver was slow to stop, so it was restarted. Nothing was lost.")

    def _open_report(self) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(self._report))

    def _compare_methods(self) -> None:
        if self.page is not None:
            self.page.document.edit({"simulation.compare_methods": self.compare.isChecked() or None}, "Compare methods")

    def _choose_cluster(self) -> None:
        if (address := dialogs.ask_cluster(self, self.preferences.cluster)) is not None:
            self.preferences.cluster = address
            for page in self.pages:
                page.analysis.cluster = address
            if self.page is not None and self.page.analysis.on_individuals:
                self.page.analysis.solve()

    def _set_appearance(self, name: str) -> None:
        self.preferences.appearance = name
        self._restyle()

    def _restyle(self) -> None:
        system = theme.DARK if QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark else theme.LIGHT
        if isinstance(app := QApplication.instance(), QApplication):
            theme.apply(app, {"light": theme.LIGHT, "dark": theme.DARK}.get(self.preferences.appearance, system))

    def _about(self) -> None:
        from importlib.metadata import PackageNotFoundError, version

        try:
            name = f"Epilever {version('epilever')}"
        except PackageNotFoundError:  # run from a checkout
            name = "Epilever"
        dialogs.tell(self, f"{name}\n\nFinds the best epidemic policy, checks it, and writes it up.", trouble=False)
