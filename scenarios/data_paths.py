"""The data files that a scenario names, in its base and in its options."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any

import tomlkit

from ..models.comparisons import Option
from ..models.declarations import validate
from ..models.errors import InputError
from .spec import changed, file_keys


def _named(data: dict[str, Any]) -> Iterator[tuple[str, str]]:
    """The last part of each key that holds a path, and that path."""
    variants = [data]
    for option in data["options"] if isinstance(data.get("options"), list) else ():
        with suppress(InputError):  # a scenario can be saved while an option is being mended
            variants.append(changed(data, validate(Option, option, "").values))
    for variant in variants:
        for key in file_keys(variant):
            value: Any = variant
            for part in key.split("."):
                value = value[int(part) - 1] if isinstance(value, list) else value[part]
            yield part, value


def data_paths(data: dict[str, Any]) -> list[str]:
    """Each once, as written."""
    return list(dict.fromkeys(path for _, path in _named(data)))


def with_paths(text: str, paths: Mapping[str, str]) -> str:
    """A scenario's text with other paths in place of these."""
    if all(old == new for old, new in paths.items()):
        return text
    document = tomlkit.parse(text)
    named = set(_named(document.unwrap()))

    def visit(table: Any) -> None:
        for key, value in list(table.items()) if isinstance(table, dict) else enumerate(table):
            if isinstance(value, dict | list):
                visit(value)
            elif isinstance(value, str) and value in paths and (str(key).rpartition(".")[2], value) in named:
                table[key] = paths[value]

    visit(document)
    return tomlkit.dumps(document)
