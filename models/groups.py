"""Age or risk groups, and how they mix."""

from dataclasses import dataclass

from .arrays import Floats
from .declarations import Section, declare

MAX_GROUPS = 100


class Groups(Section):
    sizes: str | list[float] = declare(
        "Sizes", "The people in each group: a list, or a file whose last column holds them.", above=0, editor="file"
    )
    contacts: str | list[list[float]] = declare(
        "Contact matrix", "Row i, column j: the contacts that one person of group i has with group j.", least=0,
        editor="file",
    )  # fmt: skip
    names: list[str] | None = declare("Names", "Of the groups; numbered if left out.", default=None, editor="text")


@dataclass(frozen=True)
class Mixing:
    """The groups with their files read."""

    names: tuple[str, ...]
    sizes: Floats
    contacts: Floats
