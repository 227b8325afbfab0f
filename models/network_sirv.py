"""An SIR outbreak with vaccination on a large contact network (Ferreyra, Jonckheere and Pinasco, 2021)."""

from typing import Literal, Self

import numpy as np
from pydantic import model_validator

from .arrays import Floats
from .declarations import Lever, Section, declare
from .equations import Equations
from .errors import InputError
from .expressions import evaluate, parse
from .networks import Degrees, Network

MAX_STOP_TIMES = 150


class Model(Section):
    r0: float | None = declare(
        "Basic reproduction number", "Cases caused by a typical early case. Sets the transmission rate.",
        symbol="R₀", default=None, least=0, usual=(0.5, 6), instead_of="transmission_rate",
    )  # fmt: skip
    infectious_period: float | None = declare(
        "Infectious period", "How long a case is infectious, on average. Sets the recovery rate.", symbol="1/γ",
        unit="{times}", default=None, least=1e-6, usual=(1, 21), instead_of="recovery_rate",
    )  # fmt: skip
    transmission_rate: float | None = declare(
        "Transmission rate", "The rate at which a case infects each one of their contacts.", symbol="r",
        unit="per {time}", default=None, least=0, usual=(0, 0.5),
    )  # fmt: skip
    recovery_rate: float | None = declare(
        "Recovery rate", "One over the infectious period.", symbol="γ", unit="per {time}", default=None, above=0,
        usual=(0.02, 1),
    )  # fmt: skip
    initial_infected: float = declare(
        "Infectious at the start", "The share of people who are infectious at time 0.", symbol="ε", unit="share",
        above=0, most=1, usual=(0.0001, 0.05),
    )  # fmt: skip
    network: Network = declare("Contact network", "How many contacts people have.")

    def rates(self, degrees: Degrees) -> tuple[float, float]:
        """The transmission and recovery rates, whichever way they were given."""
        recovery = self.recovery_rate or 1 / (self.infectious_period or 1)
        if self.r0 is None:
            return self.transmission_rate or 0.0, recovery
        ceiling = degrees.mean_excess
        if self.r0 >= ceiling:
            raise InputError(
                "model.r0",
                f"{self.r0:g} is out of reach on this network: even if every contact were infected, R₀ would be "
                f"{ceiling:.3g}. Give a lower R₀, or more contacts.",
            )
        return recovery * self.r0 / (ceiling - self.r0), recovery

    def reproduction_number(self, degrees: Degrees) -> float:
        transmission, recovery = self.rates(degrees)
        return transmission / (transmission + recovery) * degrees.mean_excess


class Policy(Section):
    rate: Lever = declare(
        "Vaccination rate", "The rate at which each susceptible person is vaccinated, before the weight.",
        symbol="ν", unit="per {time}", default=0, least=0, usual=(0, 0.05), modes=("over_time",),
    )  # fmt: skip
    weight: str = declare(
        "Whom to favour", 'Multiplies the rate for people with k contacts: "1" treats all alike, "k" favours the '
        'well connected, "k >= 10" takes hubs only.', symbol="ξ(k)", default="1", editor="expression",
    )  # fmt: skip
    start_time: Lever = declare(
        "Start time", "When vaccination begins.", symbol="t₀", unit="{times}", default=0, least=0
    )
    stop_time: Lever | None = declare(
        "Stop time", "When vaccination ends; the horizon if left out.", symbol="t₁", unit="{times}", default=None,
        least=0, modes=("per_degree",),
    )  # fmt: skip
    decided_by: Literal["planner", "individuals"] = declare(
        "Who decides", "A planner minds everyone's cost. Individuals mind their own, and each stops when a dose is no "
        "longer worth its price.", default="planner",
    )  # fmt: skip

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        parse(self.weight, "weight", names=["k"])
        if self.stop_time is not None and self.stop_time.bounds[1] < self.start_time.bounds[0]:
            raise InputError(
                "stop_time",
                f"{self.stop_time.bounds[1]:g} is before the start time, {self.start_time.bounds[0]:g}.",
            )
        if self.decided_by == "individuals":
            if self.stop_time is not None and not self.stop_time.decided:
                raise InputError("stop_time", "individuals choose when to stop: give a range, or leave it out.")
            for key in ("rate", "start_time"):
                if getattr(self, key).decided:
                    raise InputError(key, "individuals choose only when to stop: give a fixed value.")
        return self

    def stop(self, horizon: float) -> Lever:
        """The stop time, with its default filled in. Individuals always choose by their own degree."""
        stop, free = self.stop_time, self.decided_by == "individuals"
        if not free and not (stop and stop.per_degree):
            return stop or Lever(value=horizon)
        low, high = stop.bounds if stop else (0.0, horizon)
        # Before the start the cost is flat, and a search that strayed there would stay.
        return Lever(min=min(max(low, self.start_time.bounds[0]), high), max=high, per_degree=True)

    def weights(self, k: Floats) -> Floats:
        weights = evaluate(parse(self.weight, "policy.weight", names=["k"]), {"k": k}) * np.ones_like(k)
        for degree, weight in zip(k, weights, strict=True):
            if not 0 <= weight < 1e12:
                raise InputError(
                    "policy.weight",
                    f'"{self.weight}" gives {weight:g} at k = {degree:g}: a weight must be finite and not negative.',
                )
        return weights


class Costs(Section):
    infection: float = declare(
        "Cost of illness", "The cost of one person being infectious for one unit of time.", symbol="c_I",
        unit="{money} per person-{time}", default=0, least=0, usual=(0, 500),
    )  # fmt: skip
    dose: float = declare(
        "Cost of a dose", "The cost of vaccinating one person.", symbol="c_V", unit="{money} per dose", default=0,
        least=0, usual=(0, 300),
    )  # fmt: skip
    effort: float = declare(
        "Cost of effort", "Charged on the rate times the susceptible, whatever their weight, while vaccinating.",
        symbol="c_E", unit="{money} per invitation", default=0, least=0, usual=(0, 100),
    )  # fmt: skip


def equations(model: Model, policy: Policy, costs: Costs, degrees: Degrees, horizon: float) -> Equations:
    transmission, recovery = model.rates(degrees)
    eq = Equations(horizon, index="k")
    eq.constant("k", degrees.k, symbol="k")
    eq.constant("xi", policy.weights(degrees.k))
    eq.parameters(p=degrees.share, m=degrees.mean, r=transmission, gamma=recovery, epsilon=model.initial_infected)
    eq.parameters(c_I=costs.infection, c_V=costs.dose, c_E=costs.effort)
    eq.lever("rate", policy.rate, idle=0, symbol="nu")
    eq.lever("start_time", policy.start_time, symbol="t_0")
    stop = policy.stop(horizon)
    classes = tuple(f"{k:g}" for k in degrees.k) if stop.per_degree else ()
    if len(classes) > MAX_STOP_TIMES:
        raise InputError(
            "policy.stop_time", f"the network has {len(classes):,} different degrees: the limit is {MAX_STOP_TIMES}."
        )
    eq.lever("stop_time", stop, symbol="t_1", classes=classes, shares=degrees.share if classes else None)

    eq.define("u", "rate * during(start_time, stop_time)", "the vaccination rate in force")
    eq.define("s", "(1 - epsilon) * p * a^k * exp(-xi * U)", "susceptible, with k contacts")
    eq.define("S", "sum(s)", "susceptible")
    eq.define("S_1", "sum(k * s) / a", "their contacts")
    eq.define("S_2", "sum(k * (k - 1) * s) / a^2", "their pairs of contacts")
    eq.define("doses", "sum(xi * u * s)", "doses per unit of time")
    eq.state("a", "1", "-r * phi", "a contact has not transmitted")
    eq.state("phi", "epsilon", "-(r + gamma) * phi + r * phi * S_2 / m", "and its other end is infectious")
    eq.state("U", "0", "u", "vaccination so far", size=len(classes) or 1)
    eq.state("I", "epsilon", "r * phi * S_1 - gamma * I", "infectious")
    eq.state("V", "0", "doses", "vaccinated")
    eq.define("R", "1 - S - I - V", "recovered")

    eq.series("S", "I", "R", "V")
    eq.watch(infected="I")
    if policy.decided_by == "individuals":
        eq.define("Lambda", "-k * log(a)", "the hazard that a person has met so far")
        eq.watch(hazard="Lambda")
    eq.running_cost("Illness", "c_I * I")
    eq.running_cost("Doses", "c_V * doses")
    eq.running_cost("Effort", "c_E * sum(u * s)" if classes else "c_E * u * S")
    return eq
