"""A networkx graph as a contact file, so that a scenario stays plain text wherever it is run or saved."""

import gzip
import hashlib
from collections import Counter
from pathlib import Path
from typing import Any, Protocol
from xml.sax.saxutils import quoteattr

import platformdirs

from ..models.errors import InputError, quote
from .files import write_atomically


class GraphLike(Protocol):
    @property
    def nodes(self) -> Any: ...

    @property
    def edges(self) -> Any: ...


def _store() -> Path:
    return platformdirs.user_cache_path("epilever", appauthor=False) / "networks"


def is_stored(path: Path) -> bool:
    return path.parent == _store()


def store_graph(graph: GraphLike) -> Path:
    """As GEXF in the user's cache folder, named by its content."""
    names = {node: str(node).strip() for node in graph.nodes}
    for name, count in Counter(names.values()).items():
        if count > 1 or not name:
            raise InputError("model.network", f"each node needs a name of its own, and {count} read {quote(name)}.")
    ids = {node: quoteattr(name) for node, name in names.items()}
    nodes = "".join(f"<node id={name}/>\n" for name in ids.values())
    edges = "".join(
        f"<edge source={ids[one]} target={ids[other]} weight={quoteattr(str(weight))}/>\n"
        for one, other, weight in graph.edges(data="weight", default=1)
    )
    content = f"<gexf><graph>\n<nodes>\n{nodes}</nodes>\n<edges>\n{edges}</edges>\n</graph></gexf>\n".encode()
    path = _store() / f"network-{hashlib.sha256(content).hexdigest()[:16]}.gexf.gz"
    path.parent.mkdir(parents=True, exist_ok=True)
    write_atomically(path, gzip.compress(content, compresslevel=1, mtime=0))
    return path
