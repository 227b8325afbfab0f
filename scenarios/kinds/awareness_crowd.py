"""A campaign, set up for individuals."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

import numpy as np

from ...control.policy import Policy
from ...models.arrays import Floats
from ...models.awareness_sis import gauss_nodes
from ...models.declarations import ends
from ...solvers.awareness_agents import BYTES_PER_PERSON, AwarenessCrowd, Campaign
from ...solvers.ensemble import check_population

if TYPE_CHECKING:
    from .awareness import Awareness

_LEVELS = 32  # of willingness: more than the equations ever take


def crowd(study: Awareness, policy: Policy, times: Floats) -> AwarenessCrowd:
    model, costs, people = study.spec.model, study.spec.costs, study.head_count
    check_population(people, BYTES_PER_PERSON)
    value = {name: float(policy.parameters[at.start]) for name, at in study.problem.system.parameter_rows.items()}
    if policy.schedules:
        knots, signals = policy.schedules[0].edges[:-1], policy.schedules[0].levels
    else:
        knots, signals = np.zeros(1), np.array([value["signal" if "signal" in value else "initial_signal"]])
    (transmission, recovery), (least, most) = model.rates, ends(model.initial_awareness)
    willingness, shares = gauss_nodes(model.willingness, _LEVELS)
    campaign = Campaign(
        people, max(round(model.initial_infected * people), 1), round(model.stubborn_share * people),
        float(transmission), float(recovery), model.protection == "both", float(least), float(most),
        float(model.compliance), float(model.peer_influence),
        aim=math.log(transmission / recovery) + value.get("margin", 0.0) * (model.reproduction_number > 1),
        prevalence_gain=value.get("prevalence_gain", 0.0), awareness_gain=value.get("awareness_gain", 0.0),
        signal_gain=value.get("signal_gain", 0.0),
        illness_cost=float(costs.infection), awareness_cost=float(costs.awareness), signal_cost=float(costs.signal),
        willingness=np.append(willingness, 0.0), up_to=np.cumsum(shares),
        knots=np.array(knots, float), signals=np.array(signals, float),
    )  # fmt: skip
    batch = int(min(1 + 1e6 / (people * (1 + (transmission + recovery) * times[-1])), 50))
    return AwarenessCrowd(campaign, times, batch, BYTES_PER_PERSON * people)
