"""A vaccination game's policy, judged on runs that the search never saw."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from ...control.verdict import Check
from ...solvers.cluster import executor_for
from ..wording import listed, number
from .game_search import MARGIN, Score, Search, score
from .game_words import settings

if TYPE_CHECKING:
    from .game import Game

FEWEST_RUNS = 20  # with fewer, a standard error is itself a guess
_RIVALS = 0.1  # how far away they are, as a share of each range


def checks(study: Game, fresh: Score) -> Iterator[Check]:
    runs, search = study.spec.simulation.runs, study.search
    if search or study.limits:
        detail = f"Choosing a policy or judging a limit takes at least {FEWEST_RUNS} runs, and there are {runs:,}."
        yield Check("runs", runs >= FEWEST_RUNS, detail)
    if study.limits:
        parts = [
            f'"{limit.formula.text}" is {"kept" if excess <= 0 else "broken"} by {number(abs(excess), 2)} '
            f"± {number(2 * error, 2)}"
            for limit, excess, error in zip(study.limits, fresh.excess, fresh.excess_error, strict=True)
        ]
        yield Check("limits", not fresh.violation(0), f"On average over the runs, {listed(parts)}.")
    if search:
        ending = "closed in on the best" if search.finished else "met its time limit"
        yield Check("search", search.finished, f"The search tried {len(search.tried):,} policies and {ending}.")
        if search.finished and search.best:
            yield _agreement(search.best, fresh)
            yield _rivals(study, search, fresh)


def impossible(study: Game, fresh: Score, found: list[Check]) -> bool:
    """Whether a limit is broken beyond chance, by this policy and by every one that was tried."""
    tried = study.search.tried.values() if study.search else ()
    sound = all(check.passed for check in found if check.name != "limits")
    return sound and 0 < fresh.violation(-2) < math.inf and all(one.violation(0) for one in tried)


def _agreement(searched: Score, fresh: Score) -> Check:
    gap = max(
        abs(fresh.mean[name] - searched.mean[name]) / (math.hypot(fresh.error[name], searched.error[name]) + 1e-9)
        for name in ("peak_infected", "cost")
    )
    detail = f"Their peak and cost are within {number(gap, 2)} standard errors of the search's. Up to 4 is allowed."
    return Check("fresh runs", gap <= 4, detail)


def _rivals(study: Game, search: Search, fresh: Score) -> Check:
    near = {tuple(one.values()): one for one in search.around(fresh.levers, _RIVALS) if one != fresh.levers}
    study.monitor.restart("Trying nearby policies on the fresh runs")
    with executor_for(study.cluster) as executor:
        rivals = [score(study, executor, one, study.spec.simulation.runs, 0) for one in near.values()]
    for rival in rivals:
        if aim := search.aim:
            better = fresh.mean[aim] - rival.mean[aim] > 3 * math.hypot(fresh.error[aim], rival.error[aim]) + 1e-12
        else:
            better = search.effort(rival.levers) < search.effort(fresh.levers) - 1e-9
        # The winner had to keep a margin, so a rival is clearly better only with room beyond that margin.
        if not rival.violation(2 * MARGIN) and (better or fresh.violation(0)):
            return Check("rivals", False, f"On fresh runs, {settings(study, rival.levers)} does clearly better.")
    return Check("rivals", True, f"No policy a tenth of a range away ({len(rivals)} tried) does clearly better.")
