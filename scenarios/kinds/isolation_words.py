"""The isolation answer in words."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from ...control.isolation import has_waves, wave_excess
from ...models.isolation_regime import Regime
from ...solvers.waves import onset
from ..result import Table
from ..wording import Units, number, percent

if TYPE_CHECKING:
    from .isolation import Isolation

_EDGE = 1e-4  # a reproduction number this near to 1 is on the threshold


class RateUnits(Units):
    """For costs that are per unit of time."""

    def money(self, per_head: float) -> str:
        return f"{super().money(per_head)} per {self.setting.time_unit}"

    def money_scale(self, per_head: float) -> tuple[float, str]:
        factor, unit = super().money_scale(per_head)
        return factor, f"{unit} per {self.setting.time_unit}"


def advised_duration(study: Isolation) -> str:
    """Rounding must not carry the advice past the onset of waves."""
    regime, duration = study.regime, study.regime.duration
    if duration and has_waves(regime._replace(duration=float(f"{duration:.2e}"))) and not has_waves(regime):
        digit = 10.0 ** (math.floor(math.log10(duration)) - 2)
        duration = digit * math.floor(duration / digit)
    return study.units.duration(duration)


def _after(study: Isolation, delay: float) -> str:
    return f"{study.units.duration(delay)} after they turn infectious" if delay else "as they turn infectious"


def _least_probability(regime: Regime) -> float | None:
    """That contains the outbreak at this delay and duration."""
    removed = regime._replace(probability=1.0).caught * (1 - regime.leak)
    return regime.needed / removed if 0 < regime.needed <= removed else None if regime.needed else 0.0


def answer(study: Isolation) -> str:
    regime, duration = study.regime, advised_duration(study)
    decided = {choice.lever for choice in study.problem.choices}
    if regime.at_large > 1 - 1e-9:
        if decided and study.spec.policy.detection_probability.bounds[1]:
            return f"Do not isolate: it would save no more than it costs. The outbreak {_fate(study)}."
        return f"With nobody isolated, the outbreak {_fate(study)}."
    if not decided:
        return f"With isolation for {duration}, the outbreak {_fate(study)}."
    advice = f"Isolate each case for {duration}"
    if decided != {"duration"}:
        advice = f"Find {percent(regime.probability)} of cases {_after(study, regime.delay)}, and isolate them for "
        advice += duration
    return f"{advice}. The outbreak then {_fate(study)}."


def _fate(study: Isolation) -> str:
    regime, units = study.regime, study.units
    if abs(regime.r_effective - 1) < _EDGE:
        return "is only just held in check"
    if regime.contained:
        return "dies out"
    if has_waves(regime):
        return "keeps coming back in waves"
    level = f"{units.people(regime.rest[1])} {'people' if units.setting.population else 'of people'}"
    if _near_waves(regime):
        return f"stays at about {level} infectious, on the edge of lasting waves"
    return f"stays, and settles at {level} infectious"


def _near_waves(regime: Regime) -> bool:
    return not has_waves(regime) and wave_excess(regime) > -0.05


def findings(study: Isolation) -> Iterator[str]:
    regime, duration = study.regime, study.units.duration
    if not regime.needed:
        yield "The outbreak would die out even without isolation."
    elif regime.caught <= regime.needed and regime.r_effective > 1 + _EDGE:
        yield f"No duration can contain the outbreak with this detection. {_better_detection(study)}"
    elif regime.critical_duration is not None:
        yield f"With this detection, isolation for more than {duration(regime.critical_duration)} ends the outbreak."
    first = onset(regime)
    if first and not first.duration:
        yield "With this detection, even the shortest isolation brings lasting waves."
    elif first and first.duration <= max(3 * study.spec.policy.duration.bounds[1], 30 / regime.gamma):
        period = duration(first.period)
        yield f"Lasting waves begin at {duration(first.duration)} of isolation, with a period of {period}."


def _better_detection(study: Isolation) -> str:
    """What would contain it at the chosen duration, or else at a long one."""
    regime, units = study.regime, study.units
    how = f"With isolation for {advised_duration(study)}" if regime.timed else "To contain it"
    if regime.critical_probability is None:
        regime, how = regime._replace(timed=False), "Even with very long isolation"
    ways = []
    if (probability := _least_probability(regime)) is not None:
        ways.append(f"find more than {percent(probability)} of cases")
    if delay := regime.critical_delay:
        ways.append(f"take less than {units.duration(delay)}")
    if ways:
        return f"{how}, detection must {', or '.join(ways)}."
    least = regime.critical_probability or 0.0
    return (
        f"{how}, detection must be both surer and faster: more than {percent(least)} of cases found at once, or every "
        f"case within {units.duration(-math.log(least) / regime.gamma)}."
    )


def warnings(study: Isolation) -> Iterator[str]:
    regime, decided = study.regime, {choice.lever for choice in study.problem.choices}
    if abs(regime.r_effective - 1) < 0.02 and regime.needed:
        yield (
            f"The reproduction number is {number(regime.r_effective, 4)}, so there is almost no margin: a small error "
            "in the inputs decides whether the outbreak ends."
        )
    if study.long_run and decided and regime.r_effective < 1 + _EDGE:
        yield (
            "An outbreak that ends costs nothing in the long run, however slowly it ends. To choose among the "
            "policies that end it, count the costs up to the horizon instead."
        )
    if _near_waves(regime):
        yield "So near the onset of waves, the first waves fade very slowly. Shorter isolation damps them sooner."
    if not regime.timed and regime.caught and regime.gamma * regime.duration < 1:
        yield (
            "Release is set to cured, which assumes that isolation shorter than the infectious period still cures. "
            "Timed release is more realistic here."
        )
    if regime.mixing < 1:
        yield (
            f"The answer counts the {percent(1 - regime.mixing)} of people who are isolated for good. The thresholds "
            "in the exported summary are for a population without them."
        )


def thresholds(study: Isolation) -> Table:
    regime, duration = study.regime, study.units.duration
    probability, delay, least = _least_probability(regime), regime.critical_delay, regime.critical_duration
    limits = [
        "no duration is enough" if regime.caught <= regime.needed else "any",
        "even 100% is not enough" if probability is None else f"above {percent(probability)}",
        "even no delay is too slow" if delay is None else f"below {duration(delay)}",
    ]
    if least is not None:
        limits[0] = f"above {duration(least)}"
    chosen = [advised_duration(study), percent(regime.probability), duration(regime.delay)]
    rows = [
        [study.lever_label(lever), value, limit if regime.needed else "any"]
        for lever, value, limit in zip(study.problem.equations.levers, chosen, limits, strict=True)
    ]
    return Table("What ends the outbreak", ["Lever", "This policy", "Needed, with the other two held"], rows)
