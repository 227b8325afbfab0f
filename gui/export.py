"""Writes reports in the background, and only ever of an answer that is up to date."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from . import tasks
from .tasks import Ending
from .worker import Job, Worker

if TYPE_CHECKING:
    from .analysis import Analysis


class Export(QObject):
    """One report on its way. If its scenario is still being solved, it waits for that."""

    ended = Signal(object)  # an Ending

    def __init__(self, analysis: Analysis, path: Path, writer: Worker) -> None:
        super().__init__()
        self.analysis, self.path, self._writer = analysis, path, writer

    def start(self) -> None:
        if not self.analysis.cut_short:  # solving again would throw away the runs that the user chose to stop at
            self.analysis.resume()
        self.analysis.changed.connect(self._proceed)
        self._proceed()

    def _proceed(self) -> None:
        analysis = self.analysis
        if analysis.complete or analysis.state != "solving":
            analysis.changed.disconnect(self._proceed)
            if analysis.complete or analysis.cut_short:
                self._writer.submit(Job(tasks.export, (analysis.result, self.path), self.ended.emit))
            else:
                self.ended.emit(Ending("stopped", "The scenario has not been solved."))
