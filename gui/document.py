"""An open scenario and its history. The scenario's text is the only state that the forms have."""

from __future__ import annotations

from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QUndoCommand, QUndoStack

from ..models.common import Setting
from ..models.declarations import declarations, validate
from ..models.errors import InputError
from ..models.units import in_time_units
from ..scenarios.examples import FOLDER as EXAMPLES
from ..scenarios.kinds import kind_named
from ..scenarios.scenario import Scenario, read, spec_of
from ..scenarios.wording import Units


class Document(QObject):
    changed = Signal()  # the scenario is another one
    saved = Signal()

    def __init__(self, scenario: Scenario, path: Path | None = None) -> None:
        super().__init__()
        # An untitled copy has no `path`, while its scenario keeps the one that its data paths start from.
        self.scenario, self.path = scenario, path
        self.kind = kind_named(scenario.get("model.kind"))
        self.history = QUndoStack(self)
        self.units = Units(Setting.model_construct(horizon=100))
        self._read_units()

    @classmethod
    def open(cls, source: str | Path) -> Document:
        """Bad values open, to be mended in the form. A file that no form can show raises InputError."""
        scenario = read(source)
        try:
            spec_of(scenario)
        except InputError as error:
            if error.place in ("", "format", "model", "model.kind"):
                raise
        bundled = scenario.path is not None and scenario.path.resolve().parent == EXAMPLES.resolve()
        return cls(scenario, None if bundled else scenario.path)

    @property
    def title(self) -> str:
        return str(self.get("title") or (self.path.stem if self.path else declarations(Setting)["title"].default))

    @property
    def drawn(self) -> bool:
        """Whether its model is a diagram, whose names are the user's own."""
        return any(one.editor == "compartments" for one in declarations(self.kind.Model).values())

    @property
    def has_equations(self) -> bool:
        """Whether its model can be fitted to data."""
        from ..scenarios.equation_study import EquationStudy  # late, as it loads the solvers

        return issubclass(self.kind, EquationStudy)

    @property
    def modified(self) -> bool:
        return not self.history.isClean()

    @property
    def folder(self) -> Path:
        """Where the scenario's relative paths start."""
        return self.scenario.path.parent if self.scenario.path else Path.cwd()

    def get(self, key: str) -> Any:
        return self.scenario.get(key)

    def edit(self, values: Mapping[str, Any], name: str, gesture: object = None) -> None:
        """Set dotted keys, None removing one. Edits in a row with the same `gesture` undo as one."""
        if any(repr(self.get(key)) != repr(value) for key, value in values.items()):  # 1 == 1.0 == True
            self.history.push(_Edit(self, self.scenario.with_values(values), name, gesture))

    def apply(self, scenario: Scenario, name: str) -> None:
        """Take an edited scenario, as one step of the history."""
        if scenario.text != self.scenario.text:
            self.history.push(_Edit(self, scenario, name, None))

    def save(self, path: Path) -> None:
        self.scenario, self.path = self.scenario.save(path), path.absolute()
        self.history.setClean()
        self.saved.emit()

    def become(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self._read_units()
        self.changed.emit()

    def _read_units(self) -> None:
        given = {key: self.get(key) for key in declarations(Setting) if self.get(key) is not None}
        with suppress(InputError):  # the last good units serve while a bad value is mended
            self.units = Units(validate(Setting, in_time_units(given, {}), ""))


class _Edit(QUndoCommand):
    def __init__(self, document: Document, after: Scenario, name: str, gesture: object) -> None:
        super().__init__(name)
        self.document, self.before, self.after, self.gesture = document, document.scenario, after, gesture

    def id(self) -> int:
        return -1 if self.gesture is None else 1

    def mergeWith(self, other: QUndoCommand) -> bool:
        if not isinstance(other, _Edit) or other.gesture is not self.gesture:
            return False
        self.after = other.after
        return True

    def redo(self) -> None:
        self.document.become(self.after)

    def undo(self) -> None:
        self.document.become(self.before)
