"""Observed series, and the numbers that are estimated from them."""

from typing import Literal, Self

from pydantic import model_validator

from .declarations import Section, Table, declare
from .errors import InputError

MAX_UNKNOWNS = 12


class Observation(Section):
    path: str = declare("Data file", "A table with headings: CSV or TSV, plain or gzipped.", editor="file")
    time: str = declare("Time column", "It holds times, or dates such as 2027-01-31 counted from the start date.")
    column: str = declare("Value column", "A blank is missing, not zero.")
    observes: str = declare("Observes", "What the values measure, in the model's terms.", editor="expression")
    counts: Literal["stock", "new"] = declare(
        "Counts", '"stock" is the expression at that time. "new" is the expression, a rate, added up since the row '
        "before.", default="stock",
    )  # fmt: skip
    noise: Literal["normal", "poisson", "negative-binomial"] = declare(
        "Noise", '"normal" is plain least squares. The others are for counts.', default="normal"
    )


class Unknown(Table):
    min: float
    max: float
    fit: Literal[True]

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.min >= self.max:
            raise InputError("", f"the range is empty or reversed: min {self.min:g} is not below max {self.max:g}.")
        return self
