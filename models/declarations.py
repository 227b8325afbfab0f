"""A parameter is declared once. Validation, forms, report tables and the reference all read that declaration."""

from __future__ import annotations

import datetime
import types
from dataclasses import dataclass, field, replace
from functools import cache
from typing import Annotated, Any, ClassVar, Literal, Self, TypeVar, Union, get_args, get_origin

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)
from pydantic_core import ErrorDetails

from .errors import InputError, quote, suggest
from .language import later, tr

LARGEST = 1e15  # beyond this, products of the user's numbers overflow
MAX_PHASES = 12
_MODES = {
    "over_time": later("this lever cannot be chosen over time."),
    "per_degree": later("this lever cannot be chosen per degree."),
    "per_group": later("this lever cannot be chosen per group."),
}
_RESTRICTIONS = {"phases", "levels", "every"}


@dataclass(frozen=True)
class Declaration:
    label: str
    help: str
    symbol: str = ""
    unit: str = ""  # may hold {time}, {times} and {money}; "share" is a fraction of 1
    moment: bool = False  # a point in time, which may be given as a date
    least: float | None = None
    above: float | None = None  # an open lower bound
    most: float | None = None
    usual: tuple[float, float] | None = None  # a slider's span, and a lever's first range; else 0 to the horizon
    instead_of: str = ""  # the key that this one is another way to give
    replaces: tuple[str, ...] = ()  # the keys that have no meaning, and may not be given, once this one is
    unset: str = later("Not set")  # what a form calls leaving a lever out
    advanced: bool = False  # folded away in the form until it is set
    modes: tuple[str, ...] = ()  # a lever's options beyond one value, such as "over_time"
    whole_table: bool = False  # the section's own keys are this field's
    example: Any = None  # what a form fills in when the key is needed and has no default
    editor: str = ""  # the kind of form field; follows from the type unless given
    # The rest is read from the class that holds the declaration.
    key: str = ""
    default: Any = None
    required: bool = False
    choices: tuple[str, ...] = ()
    variants: dict[str, type[Section]] = field(default_factory=dict)  # tables told apart by their `kind`

    @property
    def allowed(self) -> str:
        """The allowed range in words."""
        share = tr("a share") if self.unit == "share" else tr("a number")
        noun = tr("a whole number") if self.editor == "integer" else share
        parts = {"noun": noun, "above": self.above, "least": self.least, "most": self.most}
        if self.above is not None and self.most is not None:
            return tr("{noun} above {above:,.12g}, up to {most:,.12g}", **parts)
        if self.above is not None:
            return tr("{noun} above {above:,.12g}", **parts)
        if self.least is not None and self.most is not None:
            return tr("{noun} from {least:,.12g} to {most:,.12g}", **parts)
        return noun if self.least is None else tr("{noun} of at least {least:,.12g}", **parts)

    def check(self, number: float) -> None:
        check_size(number)
        if (
            (self.least is not None and number < self.least)
            or (self.above is not None and number <= self.above)
            or (self.most is not None and number > self.most)
        ):
            cause = tr("{number:.12g} is out of range: give {allowed}.", number=number, allowed=self.allowed)
            if self.unit == "share" and 1 < number <= 100:
                cause += " " + tr("For {number:g}%, write {share}.", number=number, share=f"{number / 100:g}")
            raise InputError("", cause)


def check_size(number: float) -> None:
    if abs(number) > LARGEST:
        raise InputError("", tr("{number} is too large: the limit is {limit:g}.", number=quote(number), limit=LARGEST))


def declare(label: str, help: str, *, default: Any = ..., **details: Any) -> Any:
    """A field of a Section; `details` are those of Declaration."""
    info = Field(default, validate_default=True)
    info.metadata.append(Declaration(label, help, **details))
    return info


class Table(BaseModel):
    """A TOML table whose keys are all known."""

    model_config = ConfigDict(strict=True, frozen=True, allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _known_keys(cls, data: Any) -> Any:
        known = [info.alias or key for key, info in cls.model_fields.items()]
        for key in data if isinstance(data, dict) else ():
            if key not in known:
                raise InputError(str(key), tr("unknown key. {hint}", hint=suggest(str(key), known)))
        return data


class Lever(Table):
    """A number is fixed; a range is a decision."""

    value: float | None = None
    min: float | None = None
    max: float | None = None
    over_time: bool = False
    per_degree: bool = False
    per_group: bool = False
    idle: float | None = None  # its value when nothing is done
    # Schedules that a government can announce.
    phases: int | None = None
    levels: list[float] | None = None
    every: float | None = None

    @model_validator(mode="before")
    @classmethod
    def _from_number(cls, data: Any) -> Any:
        if isinstance(data, dict) and data.keys() & _RESTRICTIONS:
            levels = data.get("levels")
            usable = isinstance(levels, list) and all(isinstance(level, int | float) for level in levels)
            return {"over_time": True} | ({"min": min(levels), "max": max(levels)} if usable and levels else {}) | data
        if isinstance(data, dict | Lever):
            return data
        if isinstance(data, bool) or not isinstance(data, int | float):
            raise InputError(
                "", tr("{data} is not a lever: give a number, or {{ min = …, max = … }}.", data=quote(data))
            )
        return {"value": data}

    @model_validator(mode="after")
    def _one_form(self) -> Self:
        if self.value is not None:
            if self.min is not None or self.max is not None or self.modes:
                raise InputError("", tr("give either a fixed value, or a range with min and max."))
        elif self.min is None or self.max is None:
            raise InputError("", tr("a range needs both min and max."))
        elif self.min > self.max:
            raise InputError(
                "", tr("the range is reversed: min {min:g} is above max {max:g}.", min=self.min, max=self.max)
            )
        if self.restricted and not self.over_time:
            raise InputError("over_time", tr("phases, levels and every restrict a schedule: set it to true."))
        if self.phases is not None and not 1 <= self.phases <= MAX_PHASES:
            raise InputError(
                "phases",
                tr(
                    "{phases} is out of range: give a whole number from 1 to {limit}.",
                    phases=self.phases,
                    limit=MAX_PHASES,
                ),
            )
        if self.every is not None and self.every <= 0:
            raise InputError("every", tr("{every:g} is out of range: give a time above 0.", every=self.every))
        if self.levels is not None and not 1 <= len(self.levels) <= MAX_PHASES:
            raise InputError("levels", tr("give from 1 to {limit} levels.", limit=MAX_PHASES))
        for level in self.levels or ():
            if not self.bounds[0] <= level <= self.bounds[1]:
                raise InputError(
                    "levels",
                    tr(
                        "{level:g} is outside the range from {min:g} to {max:g}.",
                        level=level,
                        min=self.min,
                        max=self.max,
                    ),
                )
        return self

    @property
    def restricted(self) -> bool:
        return any(getattr(self, key) is not None for key in _RESTRICTIONS)

    @property
    def modes(self) -> tuple[str, ...]:
        return tuple(mode for mode in _MODES if getattr(self, mode))

    @property
    def decided(self) -> bool:
        return self.value is None

    @property
    def bounds(self) -> tuple[float, float]:
        given = [number for number in (self.value, self.min, self.max) if number is not None]
        return min(given), max(given)


def _number_or_pair(data: Any) -> Any:
    pair = data if isinstance(data, list) else [data, data]
    if len(pair) != 2 or any(isinstance(one, bool) or not isinstance(one, int | float) for one in pair):
        raise InputError("", tr("{data} is neither a number nor a pair such as [0, 1].", data=quote(data)))
    if pair[0] > pair[1]:
        raise InputError(
            "", tr("the spread is reversed: {low} is above {high}.", low=quote(pair[0]), high=quote(pair[1]))
        )
    return data


# One number for everyone, or the two ends of a uniform spread.
Spread = Annotated[float | list[float], BeforeValidator(_number_or_pair)]


def ends(spread: Spread) -> tuple[float, float]:
    return (spread[0], spread[1]) if isinstance(spread, list) else (spread, spread)


class Section(Table):
    """A table of the scenario file, made of declared fields."""

    heading: ClassVar[str] = ""  # the name of a variant in a menu

    @field_validator("*")
    @classmethod
    def _in_range(cls, value: Any, info: ValidationInfo) -> Any:
        if declaration := declarations(cls).get(info.field_name or ""):
            for number in _numbers(value):
                declaration.check(number)
            for mode in value.modes if isinstance(value, Lever) else ():
                if mode not in declaration.modes:
                    raise InputError(mode, tr(_MODES[mode]))
        return value

    @model_validator(mode="after")
    def _one_of_each_pair(self) -> Self:
        for key, declaration in declarations(type(self)).items():
            if other := declaration.instead_of:
                given = [getattr(self, name) is not None for name in (key, other)]
                if all(given):
                    raise InputError(key, tr("give either {other} or {key}, not both.", other=other, key=key))
                if not any(given):
                    raise InputError(other, tr("missing: give {other} or {key}.", other=other, key=key))
        return self

    @property
    def replaced(self) -> dict[str, str]:
        """The keys that have no meaning here, each with the one that takes its place."""
        given = [one for key, one in declarations(type(self)).items() if getattr(self, key) is not None]
        return {other: one.key for one in given for other in one.replaces}

    @model_validator(mode="after")
    def _nothing_replaced_is_given(self) -> Self:
        if clashes := [other for other in self.replaced if other in self.model_fields_set]:
            key, others = self.replaced[clashes[0]], ", ".join(clashes)
            raise InputError(
                key, tr("{key} replaces {others}: give one or the other, not both.", key=key, others=others)
            )
        return self


def _numbers(value: Any) -> list[float]:
    if isinstance(value, Lever):
        return list(value.bounds)
    if isinstance(value, dict | list):
        return [n for item in (value.values() if isinstance(value, dict) else value) for n in _numbers(item)]
    return [value] if isinstance(value, int | float) and not isinstance(value, bool) else []


_EDITORS = {float: "number", int: "integer", bool: "flag", str: "text", datetime.date: "date", Lever: "lever"}


def _alternatives(annotation: Any) -> list[Any]:
    if get_origin(annotation) is Annotated:
        return _alternatives(get_args(annotation)[0])
    if get_origin(annotation) in (Union, types.UnionType):
        return [one for part in get_args(annotation) for one in _alternatives(part)]
    return [] if annotation is types.NoneType else [annotation]


@cache
def declarations(section: type[Section]) -> dict[str, Declaration]:
    """The declared fields of a section, by key and in order."""
    found = {}
    for key, info in section.model_fields.items():
        for declared in (item for item in info.metadata if isinstance(item, Declaration)):
            options = _alternatives(info.annotation)
            choices = get_args(options[0]) if get_origin(options[0]) is Literal else ()
            tagged = [one for one in options if "kind" in getattr(one, "model_fields", ())]
            variants = {get_args(one.model_fields["kind"].annotation)[0]: one for one in tagged}
            editor = declared.editor or ("choice" if choices else "variant" if variants else _EDITORS[options[0]])
            required = info.is_required()
            default = None if required else info.default
            found[key] = replace(
                declared, key=key, default=default, required=required, choices=choices, variants=variants, editor=editor
            )
    return found


T = TypeVar("T", bound=Table)


def validate(table: type[T], data: Any, place: str) -> T:
    """Check `data`, found at the dotted key `place`, and word the first fault for a person."""
    try:
        return table.model_validate(data)
    except ValidationError as error:
        faults = error.errors()
    # Of a union's complaints, ours is the one that says most.
    fault = next((one for one in faults if one["type"] == "value_error"), faults[0])
    keys, inner = [place], data
    for part in fault["loc"]:
        # pydantic adds the names of a union's members, which are no keys of the file.
        if isinstance(inner, dict) and (part in inner or (part == fault["loc"][-1] and fault["type"] == "missing")):
            keys.append(str(part))
            inner = inner.get(part)
        elif isinstance(inner, list) and isinstance(part, int):
            keys.append(str(part + 1))
            inner = inner[part]
    ours = fault.get("ctx", {}).get("error")
    below, cause = (ours.place, ours.cause) if isinstance(ours, InputError) else _reword(fault)
    raise InputError(".".join(key for key in (*keys, below) if key), cause)


_EXPECTED = {
    "float_type": later("a number"),
    "finite_number": later("a finite number"),
    "int_type": later("a whole number"),
    "bool_type": later("true or false"),
    "string_type": later("text in quotes"),
    "date_type": later("a date such as 2027-01-31"),
    "list_type": later("a list in square brackets"),
    "dict_type": later("a table"),
    "model_type": later("a table"),
    "model_attributes_type": later("a table"),
}


def _reword(fault: ErrorDetails) -> tuple[str, str]:
    kind, given, context = fault["type"], fault["input"], fault.get("ctx", {})
    if kind in ("missing", "union_tag_not_found"):
        return "kind" * (kind != "missing"), tr("missing: this key is required.")
    if kind == "union_tag_invalid":
        hint = suggest(context["tag"], context["expected_tags"].split("'")[1::2])
        return "kind", tr("unknown kind {name}. {hint}", name=quote(context["tag"]), hint=hint)
    if kind == "literal_error":
        hint = suggest(str(given), context["expected"].split("'")[1::2])
        return "", tr("{given} is not a choice. {hint}", given=quote(given), hint=hint)
    if kind in _EXPECTED:
        return "", tr("{given} is not {expected}.", given=quote(given), expected=tr(_EXPECTED[kind]))
    reason = fault["msg"][0].lower() + fault["msg"][1:]
    return "", tr("{given} is not allowed: {reason}.", given=quote(given), reason=reason)
