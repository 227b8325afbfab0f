"""A scenario's inputs as tables, from their declarations."""

import datetime
from collections.abc import Iterator
from pathlib import PurePath
from typing import Any

from ..models.declarations import Lever, Section, declarations
from .result import Table
from .spec import Spec
from .wording import Units, number

_TITLES = {"setting": "Setting", "model": "Model", "policy": "Policy", "costs": "Costs", "limits": "Limits"}
_MODES = {"over_time": ", over time", "per_degree": ", for each number of contacts"}


def assumptions(spec: Spec, units: Units) -> list[Table]:
    tables = [
        Table(title, ["Quantity", "Symbol", "Value", "Unit"], list(_rows(getattr(spec, key), units)))
        for key, title in _TITLES.items()
    ]
    return [table for table in tables if table.rows]


def _rows(section: Section, units: Units) -> Iterator[list[str]]:
    for key, declared in declarations(type(section)).items():
        value = getattr(section, key)
        unset = (declared.advanced and key not in section.model_fields_set) or key in section.replaced
        if value is None or value in ([], {}, "") or key in ("title", "time_unit", "currency") or unset:
            continue
        if isinstance(value, Section):
            yield [declared.label, "", value.heading, ""]
            yield from _rows(value, units)
        else:
            value = PurePath(value).name if declared.editor == "file" else value
            if declared.editor == "spread" and isinstance(value, list):
                value = f"spread evenly from {shown(value[0])} to {shown(value[1])}"
            yield [declared.label, declared.symbol, shown(value), units.unit(declared.unit)]


def shown(value: Any) -> str:
    """An input in words, with every digit that a person would have typed."""
    match value:
        case Lever(value=None):
            low, high = value.bounds
            return f"chosen from {shown(low)} to {shown(high)}" + "".join(_MODES[mode] for mode in value.modes)
        case Lever():
            return shown(value.value)
        case bool():
            return "yes" if value else "no"
        case int() | float():
            return number(value, 8)
        case datetime.date():
            return f"{value.day} {value:%B %Y}"
        case dict():
            return shown([f"{key}: {shown(item)}" for key, item in value.items()])
        case list():
            return "; ".join(shown(item) for item in value[:30]) + "; …" * (len(value) > 30)
    return str(value)
