"""The lines in which a drawn model is typed: one for each compartment, flow, parameter or definition."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QWidget

from ..models.errors import InputError
from ..scenarios import model_edits as edits
from ..scenarios import option_edits
from .expression_input import ExpressionInput
from .field_marks import FieldMarks
from .fields import Field, Known
from .inputs import Entry, Menu
from .typed import as_text, read_number
from .widgets import button, column, discard, follow_in_tab_order, label, row

NAME_WIDTH = 120


def rename(field: Field, old: str, new: str) -> bool:
    """A name that cannot be used is explained in the field."""
    document = field.document
    try:
        if new != old:
            for option in option_edits.names(document.whole):  # one may have names of its own
                edits.check_new(option_edits.applied(document.whole, option), new)
        document.revise(edits.rename(document.whole, old, new), f"Rename {old}", document.option)
    except InputError as error:
        field.complain(error.cause)
        return False
    return True


def start_typing(entry: Entry) -> None:
    entry.setFocus()
    entry.selectAll()


class Line(QWidget):
    def __init__(self, field: Field) -> None:
        super().__init__()
        self.field, self.document = field, field.document

    def display(self, key: Any) -> None:
        raise NotImplementedError


class Row(Line):
    """A line that can be removed."""

    def __init__(self, field: Field) -> None:
        super().__init__(field)
        self.remove = button("Remove", self.delete, "link")
        self.remove.setMinimumHeight(24)  # level with the entries

    def lay_out(self, *parts: QWidget, wide: QWidget) -> None:
        layout = row(*parts, self.remove, gap=8)
        self.lines = column(layout, on=self, gap=2)
        layout.setStretchFactor(wide, 1)
        for part in (*parts, self.remove):
            layout.setAlignment(part, Qt.AlignmentFlag.AlignTop)

    def delete(self) -> None:
        raise NotImplementedError


class Rows(QWidget):
    """Rows are reused in order, so the one being typed in outlives each edit."""

    def __init__(self, make: Callable[[], Line], heading: QWidget | None = None) -> None:
        super().__init__()
        self.rows: list[Any] = []
        self._make, self._list = make, column(*[heading] if heading else [], on=self, gap=4)

    def display(self, keys: Sequence[Any]) -> None:
        self.setVisible(bool(keys))
        while len(self.rows) > len(keys):
            discard(self.rows.pop())
        while len(self.rows) < len(keys):
            self.rows.append(self._make())
            self._list.addWidget(self.rows[-1])
            self.rows[-1].show()
            follow_in_tab_order(self.rows[-1].field)
        for line, key in zip(self.rows, keys, strict=True):
            line.display(key)


class NamedRow(Row):
    """An entry of one of the tables that give names."""

    renamed = Signal(str)
    table = noun = ""

    def __init__(self, field: Field) -> None:
        super().__init__(field)
        self.key = ""
        self.name = Entry(f"Name of the {self.noun}")
        self.name.setFixedWidth(NAME_WIDTH)
        self.name.entered.connect(self._rename)
        self.marks = FieldMarks(self.document, self)

    def lay_out(self, *parts: QWidget, wide: QWidget) -> None:
        super().lay_out(*parts, self.marks.pencil, wide=wide)
        self.marks.pencil.setMinimumHeight(self.remove.minimumHeight())
        self.lines.addWidget(self.marks)

    @property
    def written(self) -> str:
        return as_text(edits.table(self.document.scenario, self.table).get(self.key))

    def display(self, key: str) -> None:
        self.key = key
        self.name.display(key)
        self.marks.display(f"{self.table}.{key}", key)
        self.remove.setAccessibleName(f"Remove {key}")

    def delete(self) -> None:
        self.document.apply(edits.remove(self.document.scenario, self.table, self.key), f"Remove {self.key}")

    def set(self, value: Any) -> None:
        self.document.edit({f"{self.table}.{self.key}": value}, self.key)

    def set_numbers(self, text: str) -> None:
        """One number, or one for each group."""
        numbers = [read_number(part) for part in re.split(r"[;\t]|,\s", text.strip("[] ")) if part.strip()]
        self.set(numbers if len(numbers) > 1 else numbers[0] if numbers else 0)

    def _rename(self, text: str) -> None:
        if rename(self.field, self.key, text.strip()):
            self.renamed.emit(text.strip())


class ParameterRow(NamedRow):
    table, noun = edits.PARAMETERS, "parameter"

    def __init__(self, field: Field) -> None:
        super().__init__(field)
        self.value = Entry("Value")
        self.value.entered.connect(self.set_numbers)
        self.lay_out(self.name, self.value, wide=self.value)

    def display(self, key: str) -> None:
        super().display(key)
        self.value.setAccessibleName(f"Value of {key}")
        self.value.display(self.written)


class DefinitionRow(NamedRow):
    table, noun = edits.DEFINITIONS, "definition"

    def __init__(self, field: Field) -> None:
        super().__init__(field)
        self.value = ExpressionInput(self.document, "Expression")
        self.value.entry.entered.connect(lambda text: self.set(text.strip()))
        self.lay_out(self.name, self.value, wide=self.value)

    def display(self, key: str) -> None:
        super().display(key)
        self.value.entry.setAccessibleName(f"Definition of {key}")
        self.value.display(self.written)


class CompartmentRow(NamedRow):
    table, noun = edits.COMPARTMENTS, "compartment"

    def __init__(self, field: Field) -> None:
        super().__init__(field)
        self.value, self.infected = Entry("Initial value"), QCheckBox("Infected")
        self.value.entered.connect(self.set_numbers)
        self.infected.clicked.connect(self._mark)
        self.infected.setMinimumHeight(24)
        self.lay_out(self.name, self.value, self.infected, wide=self.value)

    def display(self, key: str) -> None:
        super().display(key)
        self.value.setAccessibleName(f"Initial value of {key}")
        self.value.display(self.written)
        self.infected.setChecked(key in edits.listed(self.document.scenario, edits.INFECTED))

    def _mark(self, infected: bool) -> None:
        self.document.apply(edits.mark_infected(self.document.scenario, self.key, infected), "Infected")


class FlowRow(Row):
    END_WIDTH = 100

    def __init__(self, field: Field) -> None:
        super().__init__(field)
        self.index = 0
        self.ends = {"from": Menu("From", []), "to": Menu("To", [])}
        for end, menu in self.ends.items():
            menu.setFixedWidth(self.END_WIDTH)
            menu.picked.connect(partial(self._set, end))
        self.rate = ExpressionInput(self.document, "Rate", "such as gamma * I")
        self.rate.entry.entered.connect(lambda text: self._set("rate", text.strip() or "0"))
        self.lay_out(*self.ends.values(), self.rate, wide=self.rate)

    def display(self, key: int) -> None:
        self.index, flow = key, edits.flows(self.document.scenario)[key]
        names = [(name, name) for name in edits.table(self.document.scenario, edits.COMPARTMENTS)]
        for (end, menu), outside in zip(self.ends.items(), ("(birth)", "(death)"), strict=True):
            menu.offer([*names, (outside, None)])
            menu.display(flow.get(end))
        self.rate.display(as_text(flow.get("rate")))
        self.remove.setAccessibleName(f"Remove flow {key + 1}")

    def delete(self) -> None:
        self.document.apply(edits.remove_flow(self.document.scenario, self.index), "Remove a flow")

    def _set(self, key: str, value: str | None) -> None:
        self.document.apply(edits.change_flow(self.document.scenario, self.index, key, value), "Change a flow")


def headings(*columns: tuple[str, int], numbers: bool = False) -> QWidget:
    """Each is a text and its column's width; 0 takes the rest. Over `numbers`, they keep to the right."""
    made, texts = QWidget(), [label(text, "small", wrap=False) for text, _ in columns]
    for text, (_, width) in zip(texts, columns, strict=True):
        if width:
            text.setFixedWidth(width)
        if width and numbers:
            text.setAlignment(Qt.AlignmentFlag.AlignRight)
    row(*texts, on=made, gap=8)
    return made


class ParametersField(Field):
    nests = True

    line: type[NamedRow] = ParameterRow

    def build(self) -> None:
        self.list = Rows(partial(self.line, self))
        self.add = button(f"+ Add a {self.line.noun}", self._add, "link")
        self.heading.addWidget(self.add)
        self.body.addWidget(self.list)

    def display(self, value: Any, known: Known) -> None:
        self.list.display(list(edits.table(self.document.scenario, self.key)))

    def _add(self) -> None:
        name = edits.unused_name(self.document.scenario, self.line.noun)
        self.document.apply(edits.add(self.document.scenario, self.key, name), f"Add a {self.line.noun}")
        start_typing(self.list.rows[-1].name)


class DefinitionsField(ParametersField):
    line = DefinitionRow
