"""Contact networks, as the equations see them: the share of people with each number of contacts."""

import math
from dataclasses import dataclass
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from .arrays import Floats
from .declarations import Section, declare
from .errors import InputError

MAX_DEGREE = 5000
TAIL = 1e-9  # the share of people that an endless distribution may lose


@dataclass(frozen=True)
class Degrees:
    """The degrees that occur, and the share of people with each."""

    k: Floats
    share: Floats

    @classmethod
    def of(cls, weights: Floats) -> Self:
        """From a weight for each of the degrees 0, 1, 2, …"""
        k = np.flatnonzero(weights)
        return cls(k.astype(float), weights[k] / weights.sum())

    @property
    def mean(self) -> float:
        return float(self.k @ self.share)

    @property
    def mean_excess(self) -> float:
        """The further contacts of a person reached through a contact."""
        return float(self.k * (self.k - 1) @ self.share) / self.mean


def _poisson(mean: float) -> Floats:
    k = np.arange(MAX_DEGREE + 1)
    log_factorial = np.concatenate([[0.0], np.cumsum(np.log(k[1:]))])
    shares = np.exp(k * math.log(mean) - mean - log_factorial)
    tail = np.minimum(np.cumsum(shares), np.cumsum(shares[::-1])[::-1])
    return np.where((tail >= TAIL / 2) | (k == 1) & (mean < 1), shares, 0.0)


def _mean_field() -> float:
    return declare(
        "Mean contacts", "The mean number of contacts of a person.", unit="contacts", least=1e-3, most=2000,
        usual=(1, 40), example=8,
    )  # fmt: skip


def _degree_field(label: str, help: str, example: int) -> int:
    return declare(label, help, unit="contacts", least=1, most=MAX_DEGREE, usual=(1, 100), example=example)


class Poisson(Section):
    heading = "Random mixing (Poisson)"
    kind: Literal["poisson"]
    mean: float = _mean_field()

    def degrees(self) -> Degrees:
        return Degrees.of(_poisson(self.mean))


class Regular(Section):
    heading = "Everyone alike (regular)"
    kind: Literal["regular"]
    degree: int = _degree_field("Contacts", "The number of contacts of every person.", 8)

    def degrees(self) -> Degrees:
        return Degrees(np.array([float(self.degree)]), np.ones(1))


class Bimodal(Section):
    heading = "Two groups (bimodal)"
    kind: Literal["bimodal"]
    poisson_share: float = declare(
        "Share in the first group", "Their contacts are Poisson.", unit="share", least=0, most=1, example=0.8
    )
    mean: float = _mean_field()
    degree: int = _degree_field("Contacts of the rest", "Everyone in the second group has this many.", 25)

    def degrees(self) -> Degrees:
        shares = self.poisson_share * _poisson(self.mean)
        shares[self.degree] += 1 - self.poisson_share
        return Degrees.of(shares)


class PowerLaw(Section):
    heading = "A few hubs (power law)"
    kind: Literal["power-law"]
    exponent: float = declare("Exponent", "Larger values make hubs rarer.", least=0, most=20, usual=(1, 4), example=1.5)
    cutoff: float = declare(
        "Cut-off", "Beyond this, the shares fall off exponentially.", unit="contacts", least=0.1, usual=(5, 200),
        example=100,
    )  # fmt: skip
    max_degree: int = _degree_field("Most contacts", "Nobody has more.", 50)

    def degrees(self) -> Degrees:
        k = np.arange(1.0, self.max_degree + 1)
        return Degrees.of(np.concatenate([[0.0], k**-self.exponent * np.exp(-k / self.cutoff)]))


class Histogram(Section):
    heading = "From a survey (histogram)"
    kind: Literal["histogram"]
    shares: list[float] | dict[str, float] = declare(
        "Shares by contacts",
        "Shares or head counts: a list for 0, 1, 2, … contacts, or a table such as { 2 = 0.7, 10 = 0.3 }.",
        least=0, editor="histogram", example={"2": 0.3, "6": 0.5, "20": 0.2},
    )  # fmt: skip

    @model_validator(mode="after")
    def _usable(self) -> Self:
        self.degrees()
        return self

    def degrees(self) -> Degrees:
        weights = np.zeros(MAX_DEGREE + 1)
        for key, share in self.shares.items() if isinstance(self.shares, dict) else enumerate(self.shares):
            if not (str(key).isdecimal() and len(str(key)) < 9 and int(key) <= MAX_DEGREE):
                raise InputError("shares", f'"{key}" is not a number of contacts from 0 to {MAX_DEGREE:,}.')
            weights[int(key)] += share
        if not weights[1:].any():
            raise InputError("shares", "nobody has a contact: give some degree above 0 a share above 0.")
        return Degrees.of(weights)


class NetworkFile(Section):
    heading = "My own contact file"
    kind: Literal["file"]
    path: str = declare(
        "Contact file", "GEXF, GraphML, or a list of pairs (CSV, TSV or spaces), plain or gzipped.", editor="file",
        example="",
    )  # fmt: skip
    columns: list[int | str] | None = declare(
        "Columns", "In a list of pairs, the two columns that name the people: counted from 1, or by heading.",
        default=None, editor="columns",
    )  # fmt: skip
    header: bool | None = declare(
        "First row is a heading", "Worked out from the file when left unset.", default=None, advanced=True
    )

    @model_validator(mode="after")
    def _two_columns(self) -> Self:
        if self.columns is not None:
            if len(self.columns) != 2 or self.columns[0] == self.columns[1]:
                raise InputError("columns", f"{self.columns} is not two different columns, such as [1, 2].")
            if any(isinstance(column, int) and column < 1 for column in self.columns):
                raise InputError("columns", f"{self.columns} is out of range: columns are counted from 1.")
        return self


Network = Annotated[Poisson | Regular | Bimodal | PowerLaw | Histogram | NetworkFile, Field(discriminator="kind")]
