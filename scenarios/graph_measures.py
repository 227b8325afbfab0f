"""A graph's measures as a table, a plot and a part of the summary."""

from typing import Any

import numpy as np

from ..models.arrays import Floats
from ..solvers.centrality import Measures
from .plots import Axis, Line, Plot
from .result import Table
from .wording import number

_MOST_CENTRAL = 5
_MOST_POINTS = 1500


def _columns(measures: Measures) -> dict[str, Any]:
    return {name: getattr(measures, name) for name in ("degree", "clustering", "betweenness", "closeness")}


def summary(measures: Measures) -> dict[str, Any]:
    people = len(measures.degree)
    sizes = {"people": people, "links": int(measures.degree.sum()) // 2}
    samples = {"clustering_sample": len(measures.clustering), "path_sources": measures.sources}
    means = {f"mean_{name}": float(one.mean()) for name, one in _columns(measures).items()}
    return sizes | means | {"max_degree": int(measures.degree.max())} | samples


def tables(measures: Measures, subject: str, names: list[str] | None) -> list[Table]:
    """With `names`, the most central people too."""
    people, sources, sample = len(measures.degree), measures.sources, len(measures.clustering)
    paths = "Exact" if sources == people else f"Estimated from {sources:,} sampled sources"
    rows = [
        _row("Contacts (degree)", measures.degree.astype(float), "Exact"),
        _row("Clustering", measures.clustering, "Exact" if sample == people else f"Of {sample:,} sampled people"),
        # From a few sources the mean is sound, but one person's value is mostly luck.
        _row("Betweenness", measures.betweenness, paths, spread=sources == people),
        _row("Closeness", measures.closeness, paths, spread=sources == people),
    ]
    title = f"{subject}: {people:,} people and {measures.degree.sum() // 2:,} links"
    made = [Table(title, ["Measure", "Mean", "Median", "Highest", "How"], rows)]
    if names and sources == people:
        top = np.argsort(-measures.betweenness, kind="stable")[:_MOST_CENTRAL]
        rows = [
            [names[i], *(number(one[i]) for one in (measures.degree, measures.betweenness, measures.closeness))]
            for i in top
        ]
        made.append(Table("The most central people", ["Person", "Contacts", "Betweenness", "Closeness"], rows))
    return made


def _row(label: str, values: Floats, how: str, spread: bool = True) -> list[str]:
    others = [number(float(np.median(values))), number(values.max())] if spread else ["–", "–"]
    return [label, number(values.mean()), *others, how]


def centrality_plot(measures: Measures) -> Plot:
    people = len(measures.degree)
    shown = np.random.default_rng(0).choice(people, min(people, _MOST_POINTS), replace=False)
    caption = "Each dot is a person" + f", for {len(shown):,} picked at random" * (len(shown) < people)
    caption += ". Betweenness is the share of shortest paths between others that pass through them"
    caption += f", here estimated from {measures.sources:,} sampled sources" * (measures.sources < people)
    contacts = Axis("Number of contacts", span=(measures.degree[shown].min() - 1, measures.degree[shown].max() + 1))
    dots = Line("", measures.degree[shown].astype(float), measures.betweenness[shown], style="points")
    return Plot("Centrality", contacts, Axis("Betweenness"), [dots], caption + ".")


def notes(measures: Measures) -> list[str]:
    """A few words about each person."""
    return [
        f"Contacts: {degree:,}\nBetweenness: {number(betweenness, 2)}"
        for degree, betweenness in zip(measures.degree, measures.betweenness, strict=True)
    ]
