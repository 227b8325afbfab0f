"""The first screen: questions, each with a worked example behind it."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QSize, Qt, Signal
from PySide6.QtSvgWidgets import QSvgWidget
from PySide6.QtWidgets import QFrame, QGridLayout, QPushButton

from ..scenarios.examples import QUESTIONS, examples
from .theme import ICON
from .widgets import button, clear, column, frame, label, row, scrolling, tooltip


class Card(QPushButton):
    """A button with a heading and a few wrapped lines."""

    def __init__(self, heading: str, about: str, large: bool) -> None:
        super().__init__()
        self.setProperty("role", "card")
        self.setAccessibleName(heading)
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        texts = label(heading, "answer" if large else "heading"), label(about, "muted")
        self._layout = column(*texts, None, on=self, margin=20 if large else 12)
        policy = self.sizePolicy()
        policy.setVerticalPolicy(policy.Policy.Preferred)
        self.setSizePolicy(policy)

    def sizeHint(self) -> QSize:
        return self._layout.sizeHint()


class StartPage(QFrame):
    chosen = Signal(object)  # the Path of an example or a recent file
    browse = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.cards: dict[str, Card] = {}  # by example
        logo = QSvgWidget(str(ICON))
        logo.setFixedSize(60, 60)
        lead = label("Find the best epidemic policy, see why it is the best, and write it up.", "lead")
        page = column(row(logo, column(label("Epilever", "brand"), lead, gap=0), gap=16), gap=12)
        bundled = {example.name: example for example in examples()}
        questions = {name: question for question, name in QUESTIONS.items()}
        others = {name: example.title for name, example in bundled.items() if name not in questions}
        for heading, titles in (("Start from a question", questions), ("More examples", others)):
            grid = QGridLayout()
            for index, (name, title) in enumerate(titles.items()):
                card = self.cards[name] = Card(title, bundled[name].about, large=titles is questions)
                card.clicked.connect(lambda _=False, path=bundled[name].path: self.chosen.emit(path))
                grid.addWidget(card, *divmod(index, 2))
                grid.setColumnStretch(index % 2, 1)
            if titles:
                page.addSpacing(10)
                page.addWidget(label(heading, "heading"))
                page.addLayout(grid)

        self.open = button("Open a scenario…", self.browse.emit)
        self.recent: list[QPushButton] = []
        self._recent = column(gap=0)
        page.addSpacing(10)
        page.addLayout(row(label("Your scenarios", "heading", wrap=False), None, self.open))
        page.addLayout(self._recent)
        middle, content = frame(), frame("panel")
        middle.setMaximumWidth(860)
        column(None, page, None, None, on=middle)
        row(None, middle, None, on=content, margin=24).setStretchFactor(middle, 100)
        column(scrolling(content), on=self)

    def list_recent(self, paths: list[Path]) -> None:
        clear(self._recent)
        self.recent = []
        for path in paths:
            link = button(path.name, partial(self.chosen.emit, path), "link")
            link.setToolTip(tooltip(str(path)))
            line, folder = frame(), label(str(path.parent), "small", wrap=False)
            folder.setMinimumWidth(1)
            row(link, folder, None, on=line, gap=12)
            self.recent.append(link)
            self._recent.addWidget(line)
        if not paths:
            self._recent.addWidget(label("Scenarios that you open or save are listed here.", "muted"))
