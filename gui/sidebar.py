"""The list of open scenarios."""

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QFrame, QListWidget

from .widgets import button, column, label, tooltip

LONGEST = 90  # characters of a title
TEXT_WIDTH = 138  # pixels that are left for it


class Sidebar(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self.setProperty("role", "side")
        self.setFixedWidth(172)
        self.list = QListWidget()
        self.list.setProperty("role", "side")
        self.list.setAccessibleName("Open scenarios")
        self.list.setWordWrap(True)
        self.list.setTextElideMode(Qt.TextElideMode.ElideNone)
        self.list.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.list.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.new = button("+ New scenario")
        column(label("Scenarios", "heading"), self.list, self.new, on=self, gap=8, margin=9)

    def display(self, entries: list[tuple[str, str]], current: int) -> None:
        """Each entry is a title and where it is saved."""
        self.list.blockSignals(True)
        while self.list.count() > len(entries):
            self.list.takeItem(self.list.count() - 1)
        self.list.addItems([""] * (len(entries) - self.list.count()))
        for index, (title, where) in enumerate(entries):
            text = title if len(title) <= LONGEST else title[: LONGEST - 1] + "…"
            # Qt's own measure forgets the theme's padding, and so may lose the last line.
            room = self.list.fontMetrics().boundingRect(0, 0, TEXT_WIDTH, 0, Qt.TextFlag.TextWordWrap, text)
            self.list.item(index).setSizeHint(QSize(TEXT_WIDTH, room.height() + 14))
            self.list.item(index).setText(text)
            self.list.item(index).setToolTip(tooltip(where))
        self.list.setCurrentRow(current)
        self.list.blockSignals(False)
