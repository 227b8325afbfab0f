"""The last answer to each model, from which the search after a small edit may start.

An answer is kept only if no start ended on a close rival, and it serves only while the numbers stay near those that it
was found for. Otherwise a string of edits could follow one local optimum long after another had become better.
"""

from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np

from ..models.arrays import Floats
from ..models.system import System
from .policy import Policy
from .problem import Problem

_SMALL = 0.15

_ANSWERS: WeakKeyDictionary[System, tuple[object, Floats, list[Policy]]] = WeakKeyDictionary()


def _question(problem: Problem) -> object:
    return problem.start, problem.horizon, tuple(problem.choices), tuple(problem.channels)


def remember(problem: Problem, policies: list[Policy]) -> None:
    _ANSWERS[problem.system] = _question(problem), problem.parameters, policies


def recall(problem: Problem) -> list[Policy]:
    """The kept policies, with this problem's numbers."""
    question, parameters, policies = _ANSWERS.get(problem.system, (None, problem.parameters, []))
    if question != _question(problem) or (np.abs(problem.parameters - parameters) > _SMALL * np.abs(parameters)).any():
        return []
    chosen = np.isin(np.arange(len(parameters)), [choice.index for choice in problem.choices])
    return [replace(one, parameters=np.where(chosen, one.parameters, problem.parameters)) for one in policies]


def forget() -> None:
    _ANSWERS.clear()
