"""The tabs under the main plot: the other plots, the checks and the tables."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QLabel, QTabWidget

from ..scenarios.plots import Plot
from ..scenarios.result import Result
from .plot_view import PlotView
from .text_views import Checks, Grid
from .widgets import column, discard, frame, label, literal, scrolling


class Details(QTabWidget):
    plot_added = Signal(object)  # its PlotView

    def __init__(self) -> None:
        super().__init__()
        self.plots: dict[str, PlotView] = {}
        self.checks = Checks()
        self.tables: list[tuple[QLabel, Grid]] = []
        self._result: Result | None = None
        self._picked = False  # until the user picks a tab, a plot with a marker comes to the front
        checks, tables = frame("paper"), frame("paper")
        column(self.checks, None, on=checks, margin=8)
        self._tables = column(gap=8)
        column(self._tables, None, on=tables, margin=8)
        self._checks_page, self._tables_page = scrolling(checks), scrolling(tables)
        self.addTab(self._checks_page, "Checks")
        self.addTab(self._tables_page, "Tables")
        self.tabBarClicked.connect(self._pick)
        self.currentChanged.connect(self._fill)

    def display(
        self, result: Result, plots: list[Plot], trial: tuple[float, float] | None, final: bool, fade: bool
    ) -> None:
        """Until a result is `final`, a plot that it lacks may still come: its tab stays, and may `fade`."""
        arrived = any(plot.title not in self.plots for plot in plots)
        for index, plot in enumerate(plots):
            if plot.title not in self.plots:
                view = self.plots[plot.title] = PlotView(titled=False, height=135)
                view.setContentsMargins(0, 6, 0, 0)
                self.insertTab(min(index, self.count() - 2), view, literal(plot.title))
                self.plot_added.emit(view)
            self.plots[plot.title].display(plot, trial)
        if arrived and not self._picked:
            self.setCurrentWidget(self.plots[next((plot for plot in plots if plot.marker), plots[0]).title])
        titles = {plot.title for plot in plots}
        for title, view in list(self.plots.items()):
            view.veil.cover(title not in titles and fade)
            if final and title not in titles:
                self.removeTab(self.indexOf(view))
                discard(self.plots.pop(title))
        self._result = result
        self._fill()

    def _pick(self) -> None:
        self._picked = True

    def _fill(self) -> None:
        if self._result is not None and self.currentWidget() is self._checks_page:
            self.checks.display_checks(self._result.checks)
        elif self._result is not None and self.currentWidget() is self._tables_page:
            tables = [*self._result.tables, *self._result.description.assumptions]
            while len(self.tables) > len(tables):
                for part in self.tables.pop():
                    discard(part)
            while len(self.tables) < len(tables):
                self.tables.append((label(role="figure"), Grid(headed=True)))
                for part in self.tables[-1]:
                    self._tables.addWidget(part)
            for (title, grid), table in zip(self.tables, tables, strict=True):
                title.setText(table.title)
                grid.display([table.headings, *table.rows])
