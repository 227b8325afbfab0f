"""One run of a vaccination game, person by person: its three layers drawn, and everyone's risk."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from ...solvers.game import EXPOSED, INFECTIOUS, RECOVERED, Town
from ...solvers.game_crowd import GameCrowd
from ...solvers.layout import MOST_DRAWN, layout, links_of
from ..drawing import Drawing, Panel
from ..result import Result, Table
from ..wording import number
from .game_people import under

if TYPE_CHECKING:
    from .game import Game

_CANDIDATES = 21  # runs from which a typical one is picked
_MOST_LISTED = 10_000  # people
_FRAMES = 400
_HEALTH = [
    ("Susceptible", "sky"), ("Vaccinated", "green"), ("Latent", "orange"), ("Infectious", "red"), ("Immune", "grey")
]  # fmt: skip
_OPINIONS = [("Firmly against", "red"), ("Against", "orange"), ("For", "sky"), ("Firmly for", "blue")]


def with_layers(study: Game, result: Result) -> Result:
    crowd, simulation = under(study.crowd, study.chosen, study.spec), study.spec.simulation
    people = crowd.contact.people
    if people > _MOST_LISTED:
        return replace(result, summary=result.summary | {"people": None})
    study.monitor.restart("Following one run")
    count = min(simulation.runs, _CANDIDATES if people <= MOST_DRAWN else 1)
    outcomes, series = crowd.run(simulation.seed, 0, count)
    run = int(np.argsort(outcomes[:, 0], kind="stable")[count // 2])
    peak = int(series[run, 0].argmax())
    steps = {*range(0, crowd.steps, -(-crowd.steps // _FRAMES)), peak, crowd.steps} if people <= MOST_DRAWN else {peak}
    towns = {
        step: Town._make(one.copy() for one in town)
        for step, town in enumerate(crowd.history(simulation.seed, run))
        if step in steps
    }
    names = list(
        crowd.contact.names or (crowd.social and crowd.social.names) or (f"Person {i + 1}" for i in range(people))
    )
    risks = {name: getattr(towns[peak], name) for name in ("hazard", "exposure", "risk")}
    words = [[number(values[i]) for values in risks.values()] for i in range(people)]
    rows = [[names[i], *words[i]] for i in np.argsort(-risks["risk"], kind="stable")[:10]]
    when = study.units.moment(peak)
    table = Table(
        f"Most at risk at the peak of run {run + 1}, on {when}", ["Person", "Hazard", "Exposure", "Risk"], rows
    )
    drawings = []
    if people <= MOST_DRAWN:
        caption = f"Run {run + 1}" + f", which has the median peak of the first {count}" * (count > 1)
        caption += ". One dot is one person. The vaccinated are green while they are susceptible."
        notes = ["On {}: hazard {}, exposure {}, risk {}".format(when, *own) for own in words]
        moments = [f"{study.spec.setting.time_unit.capitalize()} {step:,}" for step in towns]
        top, last = list(towns).index(peak), len(towns) - 1
        stills = sorted({0, *([top // 2, top] if 1 < top < last else [last // 3, 2 * last // 3]), last})
        drawings = [Drawing("Layers", caption, names, moments, _panels(study, crowd, run, towns), stills, notes)]
    summary = result.summary | {"people": {"run": run + 1, "time": peak, "names": names} | risks}
    return replace(result, summary=summary, tables=[*result.tables, table], drawings=drawings)


def _panels(study: Game, crowd: GameCrowd, run: int, towns: dict[int, Town]) -> list[Panel]:
    layers = crowd.layers(study.spec.simulation.seed, run)
    state, vaccinated, opinion, risk = (
        np.array([getattr(town, name) for town in towns.values()])
        for name in ("state", "vaccinated", "opinion", "risk")
    )
    health = np.select([state == EXPOSED, state == INFECTIOUS, state == RECOVERED], [2, 3, 4], vaccinated.astype(int))
    low, high = (float(f"{share * (risk.max() or 1):.1g}") for share in (0.25, 0.6))
    levels = [("None", "grey"), (f"≤{low:g}", "sky"), (f"≤{high:g}", "orange"), (f">{high:g}", "red")]
    places, links = layout(layers.contact, study.monitor.tick), links_of(layers.social)
    social = layout(layers.social, study.monitor.tick) if crowd.social else places
    return [
        Panel("Contact", places, links_of(layers.contact), health.astype(np.uint8), _HEALTH),
        Panel("Opinion", social, links, np.searchsorted([-2, -1, 1], opinion).astype(np.uint8), _OPINIONS),
        Panel("Risk", social, links, np.searchsorted([0, low, high], risk).astype(np.uint8), levels),
    ]
