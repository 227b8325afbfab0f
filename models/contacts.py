"""A measured contact network: who meets whom."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import InputError, quote
from .networks import MAX_DEGREE, Degrees


@dataclass(frozen=True, eq=False)
class Contacts:
    names: tuple[str, ...]
    pairs: NDArray[np.int32]  # a row for each undirected pair, as positions in `names`, the lower first
    self_links: int = 0  # dropped
    repeated: int = 0  # links that named a pair again, either way round

    @classmethod
    def of(cls, names: Sequence[str], ends: ArrayLike) -> Self:
        """From links as they were recorded: the positions of their two ends, one link after another."""
        links = np.asarray(ends, dtype=np.int64).reshape(-1, 2)
        low, high = links.min(axis=1), links.max(axis=1)
        keys = np.sort((low * len(names) + high)[low != high])
        distinct = keys[np.diff(keys, prepend=-1) != 0]  # np.unique hashes, which is many times slower
        pairs = np.column_stack(np.divmod(distinct, max(len(names), 1))).astype(np.int32)
        pairs.flags.writeable = False  # runs share one copy
        return cls(tuple(names), pairs, len(links) - len(keys), len(keys) - len(distinct))

    def degrees(self) -> Degrees:
        """People with no contact count too."""
        if not len(self.pairs):
            raise InputError("", "it holds no contact between two different people.")
        counts = np.bincount(self.pairs.ravel(), minlength=len(self.names))
        if counts.max() > MAX_DEGREE:
            busiest = quote(self.names[counts.argmax()])
            raise InputError("", f"{busiest} has {counts.max():,} contacts: the limit is {MAX_DEGREE:,}.")
        return Degrees.of(np.bincount(counts).astype(float))
