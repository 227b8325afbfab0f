"""The answer: a sentence first, then why it is so."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame

from ..scenarios.result import Result
from . import dialogs
from .analysis import Analysis
from .details import Details
from .plot_view import PlotView
from .status_strip import StatusStrip
from .text_views import Figures
from .widgets import Banner, Veil, button, column, frame, label, say, scrolling


class Answer(QFrame):
    fault_sought = Signal()  # the user asks where the bad value is

    def __init__(self, analysis: Analysis) -> None:
        super().__init__()
        self.analysis = analysis
        self.setProperty("role", "paper")
        self.setMinimumWidth(480)
        self.status = StatusStrip(analysis)
        self.show_fault = button("Show me", self.fault_sought.emit)
        self.show_failure = button("Details", self._explain_failure)
        self.trouble = Banner("bad", self.show_fault, self.show_failure)

        self.sentence, self.findings, self.warnings = label(role="answer"), label(), label(role="warn")
        for text in (self.sentence, self.findings, self.warnings):
            text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.figures = Figures()
        self.main_plot = PlotView(height=150)
        self.details = Details()
        self.details.plot_added.connect(self._connect)
        self.details.enlarge.toggled.connect(self.refresh, Qt.ConnectionType.QueuedConnection)
        self._connect(self.main_plot)

        self.body = frame("paper")
        parts = (self.sentence, self.findings, self.warnings, self.figures, self.main_plot, self.details)
        layout = column(*parts, on=self.body, gap=8)
        layout.setContentsMargins(18, 0, 18, 8)
        layout.setStretchFactor(self.main_plot, 5)
        layout.setStretchFactor(self.details, 4)
        self.veil = Veil(self.body)
        self.page = scrolling(self.body)
        policy = self.page.sizePolicy()
        policy.setRetainSizeWhenHidden(True)
        self.page.setSizePolicy(policy)
        top = column(self.status, self.trouble)
        top.setContentsMargins(18, 8, 18, 0)
        column(top, self.page, on=self).setStretchFactor(self.page, 1)

        analysis.changed.connect(self.refresh)
        self.status.slowed.connect(self.refresh)
        self.refresh()

    def refresh(self) -> None:
        analysis, result = self.analysis, self.analysis.shown
        self.status.refresh()
        noticeable = self.status.slow or analysis.state != "solving"
        self.veil.cover(analysis.stale and noticeable)
        self._show_trouble()
        self.page.setVisible(result is not None)
        if result is not None:
            self._show(result, fade=noticeable and not analysis.stale)

    def _show(self, result: Result, fade: bool) -> None:
        analysis = self.analysis
        self.sentence.setText(result.answer)
        overview = not self.details.enlarge.isChecked()
        say(self.findings, " ".join(result.findings) * overview)
        say(self.warnings, "\n".join(result.warnings) * overview)
        self.figures.display(result.figures)
        self.figures.setVisible(overview and bool(result.figures))
        plots = {plot.title: plot for plot in result.plots}
        if analysis.tried and analysis.result:  # the optimum's curve stays, to show what the trial loses
            plots |= {plot.title: plot for plot in analysis.result.plots if plot.marker}
        trial = (analysis.trial.x, analysis.trial.y) if analysis.trial else None
        ordered = list(plots.values())
        self.main_plot.setVisible(overview and bool(ordered))
        if ordered:
            self.main_plot.display(ordered[0], trial)
            self.details.drop(ordered[0].title)
        self.details.display(result, ordered[1:], trial, final=analysis.complete and not trial, fade=fade)

    def _show_trouble(self) -> None:
        error, failure = self.analysis.error, self.analysis.failure
        self.show_failure.setVisible(bool(failure and failure.details))
        if failure is not None:
            self.trouble.say(f"{failure.value} Your scenario is safe.")
        elif error is None:
            self.trouble.say("")

    def show_error(self, name: str, has_field: bool) -> None:
        """Word the analysis's error, with the `name` that the form gives to its place."""
        self.show_fault.setVisible(has_field)
        if error := self.analysis.error:
            self.trouble.say(f"{name}: {error.cause}" if name else error.cause)

    def _explain_failure(self) -> None:
        if failure := self.analysis.failure:
            dialogs.tell(self, failure.value, failure.details)

    def _connect(self, view: PlotView) -> None:
        view.tried.connect(self.analysis.try_policy)
        view.time_zoomed.connect(self._zoom_time)

    def _zoom_time(self, stretch: tuple[float, float] | None) -> None:
        for view in (self.main_plot, *self.details.plots.values()):
            view.zoom_time(stretch)
