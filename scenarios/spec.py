"""The validated content of a scenario file."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..models.common import FORMAT, Limits, Setting
from ..models.declarations import Declaration, Section, declarations, validate
from ..models.errors import InputError, quote, suggest
from ..models.groups import Groups
from ..models.observations import MAX_UNKNOWNS, Observation, Unknown
from .kinds import KINDS, kind_named

if TYPE_CHECKING:
    from .study import Study

TABLES = ("model", "policy", "costs", "limits", "simulation")


@dataclass(frozen=True)
class Spec:
    kind: type[Study]
    folder: Path
    setting: Setting
    model: Any  # the kind's own sections
    policy: Any
    costs: Any
    limits: Limits
    simulation: Any
    data: tuple[Observation, ...]
    unknowns: dict[str, Unknown]  # by dotted key; until they are estimated, `model` holds the middle of each range
    written: dict[str, Any]  # the model's table

    def with_estimates(self, values: dict[str, float]) -> Spec:
        return replace(self, model=validate(self.kind.Model, _filled(self.written, "model", values), "model"))


def _unknowns(table: dict[str, Any], place: str) -> Iterator[tuple[str, Unknown]]:
    for key, value in table.items():
        if isinstance(value, dict) and isinstance(value.get("fit"), bool):
            yield f"{place}.{key}", validate(Unknown, value, f"{place}.{key}")
        elif isinstance(value, dict):
            yield from _unknowns(value, f"{place}.{key}")


def _filled(value: Any, place: str, numbers: dict[str, float]) -> Any:
    if place in numbers or not isinstance(value, dict) or not numbers:
        return numbers.get(place, value)
    return {key: _filled(inner, f"{place}.{key}", numbers) for key, inner in value.items()}


def _observations(data: Any, unknowns: dict[str, Unknown]) -> tuple[Observation, ...]:
    if not isinstance(data, list):
        raise InputError("data", "start each observed series with the line [[data]].")
    if unknowns and not data:
        raise InputError(next(iter(unknowns)), "there is nothing to fit it to: add a [[data]] table.")
    if data and not 0 < len(unknowns) <= MAX_UNKNOWNS:
        wanted = f"give 1 to {MAX_UNKNOWNS} of the model's numbers as {{ min = …, max = …, fit = true }}"
        raise InputError("data", f"{len(unknowns)} numbers are to be fitted: {wanted}.")
    return tuple(validate(Observation, one, f"data.{number}") for number, one in enumerate(data, 1))


def read_spec(data: dict[str, Any], folder: Path) -> Spec:
    _check_format(data.get("format"))
    for key, value in data.items():
        if key not in (*TABLES, "format", "data", *Setting.model_fields):
            raise InputError(key, f"unknown key. {suggest(key, (*Setting.model_fields, *TABLES, 'data'))}")
        if key in TABLES and not isinstance(value, dict):
            raise InputError(key, f"{quote(value)} is not a table: start it with the line [{key}].")
    kind = kind_named(data.get("model", {}).get("kind"))
    tables = {name: dict(data.get(name, {})) for name in TABLES}
    del tables["model"]["kind"]
    written, unknowns = tables["model"], dict(_unknowns(tables["model"], "model"))
    tables["model"] = _filled(written, "model", {key: (one.min + one.max) / 2 for key, one in unknowns.items()})
    setting = validate(Setting, {key: data[key] for key in Setting.model_fields if key in data}, "")
    sections: Any = {name: validate(section, tables[name], name) for name, section in kind.sections().items()}
    method = sections["simulation"].method
    if method is not None and method not in kind.methods:
        raise InputError(
            "simulation.method", f"this model has no method {quote(method)}. It has: {', '.join(kind.methods)}."
        )
    observed = _observations(data.get("data", []), unknowns)
    return Spec(kind, folder, setting, **sections, data=observed, unknowns=unknowns, written=written)


def _check_format(version: Any) -> None:
    if version is None:
        raise InputError("format", f'missing: a scenario starts with the line "format = {FORMAT}".')
    if type(version) is not int or version < 1:
        raise InputError("format", f"{quote(version)} is not a format number; this release reads format {FORMAT}.")
    if version > FORMAT:
        raise InputError(
            "format", f"the file is in format {version}, and this release reads up to {FORMAT}. Update Epilever."
        )


def walk(section: type[Section], data: Any, place: str) -> Iterator[tuple[str, Declaration, Any]]:
    """Each declared key of a table, valid or not, with its declaration and the value written for it."""
    for key, declaration in declarations(section).items():
        value = data.get(key) if isinstance(data, dict) else None
        yield f"{place}.{key}".lstrip("."), declaration, value
        if isinstance(value, dict) and (variant := declaration.variants.get(str(value.get("kind")))):
            yield from walk(variant, value, f"{place}.{key}")


def file_keys(data: dict[str, Any]) -> list[str]:
    """The dotted keys whose values are paths to data files."""
    model = data.get("model")
    if not isinstance(model, dict) or str(model.get("kind")) not in KINDS:
        return []
    fields = [*walk(kind_named(model["kind"]).sections()["model"], model, "model")]
    fields += walk(Groups, model.get("groups"), "model.groups")
    for number, one in enumerate(data["data"] if isinstance(data.get("data"), list) else (), 1):
        fields += walk(Observation, one, f"data.{number}")
    return [key for key, declared, value in fields if declared.editor == "file" and value and isinstance(value, str)]
