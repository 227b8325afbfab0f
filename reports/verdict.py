"""How far a result can be trusted, and its key figures, in the words that every format shares."""

from ..scenarios.result import Result, Table
from ..scenarios.wording import listed


def alert(result: Result) -> str:
    """What must be read before the answer; empty when all is well."""
    return {
        "ok": "",
        "doubtful": "This result is doubtful: a check failed. Do not act on it as it stands.",
        "infeasible": "This scenario is infeasible: its limits cannot be kept.",
    }[result.status]


def confidence(result: Result) -> str:
    total, failed = len(result.checks), [check.name for check in result.checks if not check.passed]
    if failed:
        return f"{len(failed)} of {total} check{'s' * (total > 1)} failed: {listed(failed)}."
    if not total:
        return "No checks were made."
    names = listed([check.name for check in result.checks])
    return (
        f"{'The one check' if total == 1 else 'Both checks' if total == 2 else f'All {total} checks'} passed: {names}."
    )


def key_figures(result: Result) -> Table:
    """With the columns for doing nothing only where there is something to compare."""
    if not any(figure.without for figure in result.figures):
        return Table("Key figures", ["", "Outcome"], [[figure.label, figure.value] for figure in result.figures])
    rows = [[figure.label, figure.value, figure.without, figure.change] for figure in result.figures]
    return Table("Key figures", ["", "With this policy", "Doing nothing", "Change"], rows)
