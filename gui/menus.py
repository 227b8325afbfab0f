"""The menu bar, and the commands that only it gives."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction, QActionGroup, QKeySequence, QUndoGroup
from PySide6.QtWidgets import QMenu

from ..models.language import tr
from . import dialogs
from .widgets import literal

if TYPE_CHECKING:
    from .scenario_page import ScenarioPage
    from .window import MainWindow

Keys = QKeySequence.StandardKey


class Menus:
    def __init__(self, window: MainWindow, histories: QUndoGroup) -> None:
        self._window = window
        self._need_a_page: list[QAction] = []
        bar = window.menuBar()
        self._file(bar.addMenu(tr("&File")))
        self._edit(bar.addMenu(tr("&Edit")), histories)
        self._compare(bar.addMenu(tr("&Compare")))
        self._view(bar.addMenu(tr("&View")))
        _add(bar.addMenu(tr("&Help")), tr("&About Epilever"), self._about)

    def _file(self, menu: QMenu) -> None:
        window, files = self._window, self._window.files
        _add(menu, tr("&New…"), window.new, Keys.New)
        _add(menu, tr("&Open…"), files.browse, Keys.Open)
        self.recent = menu.addMenu(tr("Open &recent"))
        _add(menu, tr("&Import SBML…"), files.browse_sbml)
        menu.addSeparator()
        save = self._for_page(menu, tr("&Save"), lambda _: files.save(), Keys.Save)
        self._for_page(menu, tr("Save &as…"), lambda _: files.save(ask=True), "Ctrl+Shift+S")
        duplicate = self._for_page(menu, tr("&Duplicate"), window.duplicate, "Ctrl+D")
        self._for_page(menu, tr("&Export report…"), lambda _: window.reporting.export(), "Ctrl+E")
        self._for_page(menu, tr("Export the &model as SBML…"), lambda _: files.export_sbml())
        menu.addSeparator()
        close = self._for_page(menu, tr("&Close scenario"), window.close_page, "Ctrl+W")
        _add(menu, tr("&Quit"), window.close, "Ctrl+Q")
        window.sidebar.list.addActions([save, duplicate, close])

    def _edit(self, menu: QMenu, histories: QUndoGroup) -> None:
        undo, redo = histories.createUndoAction(menu, tr("&Undo")), histories.createRedoAction(menu, tr("&Redo"))
        undo.setShortcuts(Keys.Undo)
        redo.setShortcuts([QKeySequence("Ctrl+Shift+Z"), QKeySequence("Ctrl+Y")])
        menu.addActions([undo, redo])
        menu.addSeparator()
        self.note = _add(menu, tr("&Note on the source…"), self._note, "Ctrl+Shift+N")
        self._need_a_page.append(self.note)
        self.cluster = _add(menu, tr("&Cluster…"), self._choose_cluster)

    def _compare(self, menu: QMenu) -> None:
        add = partial(self._for_page, menu)
        add(tr("Add an &option"), lambda page: page.options.add_option(), "Ctrl+Shift+A")
        menu.addSeparator()
        self.frontier = add(tr("Trade-off &frontier"), lambda page: page.comparing.toggle_frontier())
        self.frontier.setToolTip(tr("The fewest cases that each budget can buy, with no price on a case."))
        self.sweep = add(tr("&Sweep…"), lambda page: page.comparing.sweep())
        self.sweep.setToolTip(tr("How the answer moves with any one or two numbers."))
        self.late = add(tr("Cost of starting &late"), lambda page: page.comparing.late_start())
        self.late.setToolTip(tr("What the best policy costs after each delay."))
        menu.addSeparator()
        self.methods = add(tr("Compare &methods"), self._compare_methods, "Ctrl+M")
        for action in (self.frontier, self.methods):
            action.setCheckable(True)
        self._window.sidebar.offer([self.frontier, self.sweep, self.late])

    def _view(self, menu: QMenu) -> None:
        self.looks: dict[str, QAction] = {}
        group = QActionGroup(menu)
        for name, text in (("system", tr("Follow the &system")), ("light", tr("&Light")), ("dark", tr("&Dark"))):
            action = self.looks[name] = group.addAction(_add(menu, text, partial(self._set_appearance, name)))
            action.setCheckable(True)
            action.setChecked(name == self._window.preferences.appearance)

    def _for_page(self, menu: QMenu, text: str, do: Callable[[ScenarioPage], object], keys: Keys | str = "") -> QAction:
        self._need_a_page.append(_add(menu, text, lambda: (page := self._window.front()) and do(page), keys))
        return self._need_a_page[-1]

    def refresh(self, page: ScenarioPage | None) -> None:
        for action in self._need_a_page:
            action.setEnabled(page is not None)
        self.methods.setEnabled(page is not None and len(page.document.kind.methods) > 1)
        self.methods.setChecked(page is not None and bool(page.document.get("simulation.compare_methods")))
        self.frontier.setChecked(page is not None and page.comparing.has_frontier)

    def list_recent(self, recent: list[Path]) -> None:
        for action in self.recent.actions():
            self.recent.removeAction(action)
            action.deleteLater()  # not at once: it may be the one that was just chosen
        for path in recent:
            self.recent.addAction(literal(str(path)), partial(self._window.open, path))
        self.recent.setEnabled(bool(recent))

    def _note(self) -> None:
        from .field_marks import marks_around

        if marks := marks_around(self._window.focusWidget()):
            marks.write.trigger()
        else:
            self._window.announce(tr("First click the field whose source you want to note."))

    def _compare_methods(self, page: ScenarioPage) -> None:
        key = "simulation.compare_methods"
        page.document.edit({key: not page.document.get(key) or None}, tr("Compare methods"))

    def _choose_cluster(self) -> None:
        window = self._window
        if (address := dialogs.ask_cluster(window, window.preferences.cluster)) is not None:
            window.preferences.cluster = address
            for page in window.pages:
                page.analysis.cluster = address
            if window.page is not None and window.page.analysis.on_individuals:
                window.page.analysis.solve()

    def _set_appearance(self, name: str) -> None:
        self._window.preferences.appearance = name
        self._window.restyle()

    def _about(self) -> None:
        from importlib.metadata import PackageNotFoundError, version

        try:
            name = f"Epilever {version('epilever')}"
        except PackageNotFoundError:  # run from a checkout
            name = "Epilever"
        about = tr("Finds the best epidemic policy, checks it, and writes it up.")
        dialogs.tell(self._window, f"{name}\n\n{about}", trouble=False)


def _add(menu: QMenu, text: str, do: Callable[[], object], keys: Keys | str = "") -> QAction:
    action = menu.addAction(text)
    action.setShortcut(QKeySequence(keys))
    action.triggered.connect(lambda: do())
    return action
