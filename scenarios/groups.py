"""Groups, from the scenario and its files."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ..models.groups import Groups, Mixing
from .plots import Plot


def read_groups(groups: Groups, folder: Path) -> Mixing:
    sizes, contacts = (
        np.loadtxt(folder / one, delimiter=",", ndmin=2) if isinstance(one, str) else np.array(one, dtype=float)
        for one in (groups.sizes, groups.contacts)
    )
    sizes = sizes.reshape(len(sizes), -1)[:, -1].copy()
    return Mixing(tuple(groups.names or (str(i + 1) for i in range(len(sizes)))), sizes, contacts)


def group_pictures(mixing: Mixing) -> list[Plot]:
    return []


def group_warnings(mixing: Mixing) -> Iterator[str]:
    yield from ()
