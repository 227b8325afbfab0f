"""The strip above the answer: how far solving has come, or how far the answer can be trusted."""

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QProgressBar, QWidget

from ..scenarios.result import Result
from .analysis import Analysis, Trial
from .typed import as_text
from .widgets import Elided, button, label, row, set_role, tooltip

QUIET_MS = 300  # most solves end sooner, and a progress bar for those would only flicker


class StatusStrip(QWidget):
    slowed = Signal()  # solving now takes long enough to notice

    def __init__(self, analysis: Analysis) -> None:
        super().__init__()
        self.analysis, self.slow = analysis, False
        self.badge = label(role="quiet", wrap=False)
        self.doing = Elided("small")
        self.bar = QProgressBar(textVisible=False)
        self.bar.setFixedWidth(110)
        self.bar.setAccessibleName("Progress")
        self.cancel = button("Cancel", analysis.cancel)
        self.again = button("Solve again", analysis.solve)
        self.export = button("Export report…", role="primary")
        self.individuals = button("Test on individuals", analysis.toggle_individuals)
        # These take the export button's place: a bar of their own would push the plot from under the pointer.
        self.keep = button("Keep this", analysis.keep_trial)
        self.back = button("Back to the best", analysis.resume, "primary")
        self.trying = label(role="heading", wrap=False)
        self.trying.setToolTip("Your scenario is unchanged until you keep this policy.")
        progress = (self.badge, self.bar, self.cancel, self.again, self.doing)
        row(*progress, None, self.trying, self.keep, self.back, self.individuals, self.export, on=self, gap=8)
        self._quiet = QTimer(self, interval=QUIET_MS, singleShot=True)
        self._quiet.timeout.connect(self._slowed)
        self._seen: Result | None = None
        analysis.progressed.connect(self._progress)

    def refresh(self) -> None:
        analysis = self.analysis
        solving = analysis.state == "solving"
        if not solving:
            self.slow = False
            self._quiet.stop()
            self.bar.setRange(0, 0)
        elif not self.slow and (not self._quiet.isActive() or analysis.shown is not self._seen):
            self._quiet.start()  # afresh with each result, so that a drag that keeps up is not called slow
        self._seen = analysis.shown
        text, role = self._verdict()
        self.badge.setText(text)
        set_role(self.badge, role)
        if not self.slow or analysis.worker.warming:
            self.doing.setText("Preparing the solver. The first start takes longest." if self.slow else "")
        for part in (self.bar, self.cancel):
            part.setVisible(self.slow)
        self.again.setVisible(analysis.state in ("stopped", "failed"))
        trial = analysis.trial
        for control in (self.trying, self.keep, self.back):
            control.setVisible(trial is not None)
        self.individuals.setVisible(trial is None and not self.slow and "agents" in analysis.document.kind.methods[1:])
        self.individuals.setText("Back to the equations" if analysis.on_individuals else "Test on individuals")
        self.export.setVisible(trial is None)
        self.export.setEnabled(analysis.error is None)
        if trial is not None:
            self._word_trial(trial)

    def _word_trial(self, trial: Trial) -> None:
        """Two bare numbers do not say which is which, so a map's are named where there is room."""
        self.trying.setText(f"Trying {as_text(trial.x)}" + f" and {as_text(trial.y)}" * bool(trial.marker.y_key))
        plots = self.analysis.result.plots if self.analysis.result and trial.marker.y_key else []
        if plot := next((one for one in plots if one.marker == trial.marker), None):
            across, down = (axis.label.partition(" (")[0] for axis in (plot.x, plot.y))
            named = f"{across} {as_text(trial.x)} · {down} {as_text(trial.y)}"
            others = self.sizeHint().width() - self.trying.sizeHint().width()
            if others + self.trying.fontMetrics().horizontalAdvance(named) < self.width():
                self.trying.setText(named)

    def _verdict(self) -> tuple[str, str]:
        analysis, result = self.analysis, self.analysis.shown
        if analysis.stale or result is None:
            if analysis.state == "solving":
                return "Solving…", "quiet"
            reason = "Cancelled" if analysis.state == "stopped" else "Not solved"
            return reason + (": this answer is out of date" if result else ""), "warn"
        if analysis.state == "stopped" and analysis.on_individuals:
            return "Cancelled: these are the runs so far", "warn"
        if result.status == "infeasible":
            return "✗ The limits are not kept", "bad"
        if result.status == "doubtful":
            failed = ", ".join(check.name for check in result.checks if not check.passed)
            return "Doubtful" + f": failed {failed}" * bool(failed), "warn"
        if analysis.trial is not None:
            return "A trial, not the optimum", "quiet"
        count = len(result.checks)
        return {1: "✓ The check passed", 2: "✓ Both checks passed"}.get(count, f"✓ All {count} checks passed"), "good"

    def _slowed(self) -> None:
        self.slow = True
        self.slowed.emit()

    def _progress(self, done: float, doing: str) -> None:
        self.bar.setRange(0, 100)
        self.bar.setValue(round(100 * done))
        self.doing.setText(doing if self.slow else "")
        self.doing.setToolTip(tooltip(doing))
