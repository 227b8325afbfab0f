"""The validated content of a scenario file."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from copy import copy
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..models.common import FORMAT, Limits, Setting
from ..models.comparisons import MAX_OPTIONS, MAX_SWEEPS, Frontier, Option, Sweep
from ..models.declarations import Declaration, Section, T, declarations, validate
from ..models.distributions import MAX_DISTRIBUTIONS, SHAPES, Distribution, Uncertainty
from ..models.errors import InputError, quote, suggest
from ..models.groups import Groups
from ..models.language import tr
from ..models.observations import MAX_UNKNOWNS, Observation, Unknown
from ..models.units import in_time_units
from .kinds import KINDS, kind_named

if TYPE_CHECKING:
    from .study import Study

TABLES = ("model", "policy", "costs", "limits", "simulation", "uncertainty")
_EXTRAS = ("data", "options", "option", "frontier", "sweeps", "notes")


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
    uncertainty: Uncertainty
    data: tuple[Observation, ...]
    unknowns: dict[str, Unknown]  # by dotted key; until they are estimated, `model` holds the middle of each range
    distributions: dict[str, Distribution]  # by dotted key; the sections hold their central values
    written: dict[str, Any]  # the tables that may hold such numbers
    file: dict[str, Any]  # all of it, with any option's changes made and units converted
    numbers: dict[str, float]  # the values that those have here
    typed: dict[str, Any]  # the whole file, with its units and dates
    options: tuple[Option, ...]
    option: str | None  # the one that the tables above describe; None for the base
    frontier: Frontier | None
    sweeps: tuple[Sweep, ...]
    notes: dict[str, str]  # the user's own, on sources, by dotted key
    today: float = 0.0  # the last observation, if the plan starts there
    past: dict[str, float] = field(default_factory=dict)  # each lever until then

    @property
    def uncertain(self) -> bool:
        return bool(self.distributions or (self.data and self.uncertainty.from_fit))

    def with_numbers(self, values: dict[str, float]) -> Spec:
        """With other values for some of the unknown and uncertain numbers."""
        numbers, sections = self.numbers | values, self.kind.sections()
        tables: Any = {
            name: validate(sections[name], _filled(table, name, numbers), name) for name, table in self.written.items()
        }
        return replace(self, numbers=numbers, **tables)

    def holds(self, key: str) -> bool:
        """Whether the file has this dotted key."""
        value: Any = self.file
        for part in key.split("."):
            value = value.get(part) if isinstance(value, dict) else None
        return value is not None

    def allowed(self, key: str) -> tuple[float, float]:
        """The declared range of a number."""
        if not (declared := declaration_of(self, key)):
            return -math.inf, math.inf
        least = declared.least if declared.above is None else declared.above
        return -math.inf if least is None else least, math.inf if declared.most is None else declared.most


def _marked(table: dict[str, Any], place: str, mark: str, by: type) -> Iterator[tuple[str, dict[str, Any]]]:
    """The tables that stand for a number, which are those with a key `mark` of this type."""
    for key, value in table.items():
        if isinstance(value, dict) and isinstance(value.get(mark), by):
            yield f"{place}.{key}", value
        elif isinstance(value, dict):
            yield from _marked(value, f"{place}.{key}", mark, by)


def _distributions(written: dict[str, Any]) -> dict[str, Distribution]:
    found = {}
    for key, table in (one for name in written for one in _marked(written[name], name, "distribution", str)):
        if (shape := table["distribution"]) not in SHAPES:
            cause = tr("{name} is not a distribution. {hint}", name=quote(shape), hint=suggest(shape, SHAPES))
            raise InputError(f"{key}.distribution", cause)
        found[key] = validate(SHAPES[shape], table, key)
        if len(found) > MAX_DISTRIBUTIONS:
            raise InputError(key, tr("at most {most} numbers may be distributions.", most=MAX_DISTRIBUTIONS))
    return found


def _filled(value: Any, place: str, numbers: dict[str, float]) -> Any:
    if place in numbers or not isinstance(value, dict) or not numbers:
        return numbers.get(place, value)
    return {key: _filled(inner, f"{place}.{key}", numbers) for key, inner in value.items()}


def _observations(data: Any, unknowns: dict[str, Unknown]) -> tuple[Observation, ...]:
    if not isinstance(data, list):
        raise InputError("data", tr("start each observed series with the line [[data]]."))
    if unknowns and not data:
        raise InputError(next(iter(unknowns)), tr("there is nothing to fit it to: add a [[data]] table."))
    if data and not 0 < len(unknowns) <= MAX_UNKNOWNS:
        cause = tr(
            "{count} numbers are to be fitted: give 1 to {limit} of the model's numbers as {{ min = …, max = …, fit = "
            "true }}.",
            count=len(unknowns),
            limit=MAX_UNKNOWNS,
        )
        raise InputError("data", cause)
    return tuple(validate(Observation, one, f"data.{number}") for number, one in enumerate(data, 1))


def _listed(table: type[T], data: dict[str, Any], key: str, most: int) -> tuple[T, ...]:
    if not isinstance(tables := data.get(key, []), list):
        raise InputError(key, tr("start each one with the line [[{key}]].", key=key))
    if len(tables) > most:
        raise InputError(key, tr("{count} are too many: the limit is {most}.", count=len(tables), most=most))
    return tuple(validate(table, one, f"{key}.{number}") for number, one in enumerate(tables, 1))


def _options(data: dict[str, Any]) -> tuple[Option, ...]:
    options = _listed(Option, data, "options", MAX_OPTIONS)
    names = [one.name for one in options]
    for number, name in enumerate(names, 1):
        if name in names[: number - 1]:
            raise InputError(f"options.{number}.name", tr("two options are called {name}.", name=quote(name)))
    if "option" in data and data["option"] not in names:
        hint = suggest(str(data["option"]), names)
        raise InputError("option", tr("there is no option {name}. {hint}", name=quote(data["option"]), hint=hint))
    return options


def _notes(notes: Any) -> dict[str, str]:
    if not isinstance(notes, dict) or not all(isinstance(text, str) for text in notes.values()):
        raise InputError("notes", tr('write each note as "model.r0" = "its source", with both in quotes.'))
    return notes


def changed(data: dict[str, Any], values: Mapping[str, Any]) -> dict[str, Any]:
    """A parsed file with these dotted keys set, or removed by None. Only the tables on their way are copied."""
    data = dict(data)
    for key, value in values.items():
        *parents, last = key.split(".")
        table: Any = data
        for part in parents:
            if isinstance(table, list) and part not in map(str, range(1, len(table) + 1)):
                raise InputError(key, tr("the base has no such entry."))
            place: Any = int(part) - 1 if isinstance(table, list) else part
            inner = table[place] if isinstance(table, list) else table.get(place)
            table[place] = inner = copy(inner) if isinstance(inner, dict | list) else {}
            table = inner
        if isinstance(table, list):
            raise InputError(key, tr("a list is changed as a whole."))
        table.pop(last, None) if value is None else table.update({last: value})
    return data


def read_spec(data: dict[str, Any], folder: Path) -> Spec:
    _check_format(data.get("format"))
    for key, value in data.items():
        if key not in (*TABLES, "format", *_EXTRAS, *Setting.model_fields):
            raise InputError(
                key, tr("unknown key. {hint}", hint=suggest(key, (*Setting.model_fields, *TABLES, *_EXTRAS)))
            )
        if key in TABLES and not isinstance(value, dict):
            raise InputError(
                key, tr("{value} is not a table: start it with the line [{key}].", value=quote(value), key=key)
            )
    options = _options(data)
    if (chosen := data.get("option")) is not None:
        data = changed(data, next(one for one in options if one.name == chosen).values)
    kind = kind_named(data.get("model", {}).get("kind"))
    typed, data = data, in_time_units(data, kind.sections())
    tables = {name: dict(data.get(name, {})) for name in TABLES}
    del tables["model"]["kind"]
    written = {name: tables[name] for name in ("model", "costs")}
    unknowns = {key: validate(Unknown, table, key) for key, table in _marked(tables["model"], "model", "fit", bool)}
    distributions = _distributions(written)
    numbers = {key: (one.min + one.max) / 2 for key, one in unknowns.items()}
    numbers |= {key: one.centre for key, one in distributions.items()}
    tables |= {name: _filled(table, name, numbers) for name, table in written.items()}
    setting = validate(Setting, {key: data[key] for key in Setting.model_fields if key in data}, "")
    sections: Any = {name: validate(section, tables[name], name) for name, section in kind.sections().items()}
    method = sections["simulation"].method
    if method is not None and method not in kind.methods:
        raise InputError(
            "simulation.method",
            tr(
                "this model has no method {method}. It has: {names}.",
                method=quote(method),
                names=", ".join(kind.methods),
            ),
        )
    observed = _observations(data.get("data", []), unknowns)
    if setting.plan_from_today and not observed:
        raise InputError("plan_from_today", tr("today is the last observation, so this needs data."))
    spec = Spec(
        kind, folder, setting, **sections, data=observed, unknowns=unknowns, distributions=distributions,
        written=written, file=data, numbers=numbers, options=options, option=chosen,
        frontier=validate(Frontier, data["frontier"], "frontier") if "frontier" in data else None,
        sweeps=_listed(Sweep, data, "sweeps", MAX_SWEEPS), notes=_notes(data.get("notes", {})), typed=typed,
    )  # fmt: skip
    for key, one in distributions.items():
        for end in one.ends:
            spec.with_numbers({key: end})
    return spec


def _check_format(version: Any) -> None:
    if version is None:
        raise InputError("format", tr('missing: a scenario starts with the line "format = {format}".', format=FORMAT))
    if type(version) is not int or version < 1:
        raise InputError(
            "format",
            tr(
                "{version} is not a format number; this release reads format {format}.",
                version=quote(version),
                format=FORMAT,
            ),
        )
    if version > FORMAT:
        raise InputError(
            "format",
            tr(
                "the file is in format {version}, and this release reads up to {format}. Update Epilever.",
                version=version,
                format=FORMAT,
            ),
        )


def walk(section: type[Section], data: Any, place: str) -> Iterator[tuple[str, Declaration, Any]]:
    """Each declared key of a table, valid or not, with its declaration and the value written for it."""
    for key, declaration in declarations(section).items():
        value = data.get(key) if isinstance(data, dict) else None
        yield f"{place}.{key}".lstrip("."), declaration, value
        if isinstance(value, dict) and (variant := declaration.variants.get(str(value.get("kind")))):
            yield from walk(variant, value, f"{place}.{key}")


def declaration_of(spec: Spec, key: str) -> Declaration | None:
    """None for a name of the user's own."""
    name = key.partition(".")[0] if "." in key else ""
    section = (spec.kind.sections() | {"": Setting}).get(name, Section)
    return next((one for place, one, _ in walk(section, spec.file.get(name), name) if place == key), None)


def name_of(spec: Spec, key: str) -> str:
    """What a form calls a number."""
    if key.startswith("model.compartments."):
        return tr("{name} at the start", name=key.rpartition(".")[2])
    return tr(declared.label) if (declared := declaration_of(spec, key)) else key.rpartition(".")[2]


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
