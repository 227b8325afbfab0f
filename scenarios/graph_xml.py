"""GEXF and GraphML. Both list nodes by `id` and edges by `source` and `target`, so one pass reads either."""

from array import array
from xml.parsers.expat import ErrorString

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser, ParseError

from ..models.contacts import Contacts
from ..models.errors import InputError, quote


def read_graph_xml(text: str) -> Contacts:
    graph = _Graph()
    parser = DefusedXMLParser(target=graph)
    expat, content = parser.parser, text.lstrip()
    skipped = text.count("\n", 0, len(text) - len(content))  # XML allows nothing before its declaration
    try:
        parser.feed(content)
        parser.close()
    except DefusedXmlException:
        cause = "it declares XML entities, which are refused because they can be unsafe."
    except ParseError as error:
        cause = f"the XML is broken or cut short ({ErrorString(error.code)})."
    except InputError as error:
        cause = error.cause
    else:
        return graph.contacts()
    raise InputError("", cause, f"line {expat.CurrentLineNumber + skipped}")


class _Graph:
    """Takes the parser's elements as they pass: a tree of a large file would not fit in memory."""

    def __init__(self) -> None:
        self.people: dict[str, int] = {}
        self.declared: set[str] = set()
        self.ends = array("i")
        self.namespace: str | None = None
        self.graphs = 0
        self.in_node = False

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        namespace, _, name = tag.rpartition("}")
        if self.namespace is None:
            if name not in ("gexf", "graphml"):
                raise InputError("", f"this XML is neither GEXF nor GraphML: it starts with <{name[:40]}>.")
            self.namespace = namespace
        if namespace != self.namespace:  # colours, shapes and other programs' extensions
            return
        self.graphs += name == "graph"
        if self.graphs > 1 or name == "hyperedge" or (name == "node" and self.in_node):
            raise InputError("", "it holds several graphs, nested nodes or hyperedges. Export one plain graph.")
        if name == "node":
            self.in_node = True
            self.declared.add(self._person(name, attributes, "id"))
        elif name == "edge":
            self.ends.extend(self.people[self._person(name, attributes, end)] for end in ("source", "target"))

    def end(self, tag: str) -> None:
        if tag.rpartition("}")[::2] == (self.namespace, "node"):
            self.in_node = False

    def _person(self, element: str, attributes: dict[str, str], key: str) -> str:
        if not (name := attributes.get(key, "").strip()):
            raise InputError("", f'this <{element}> has no "{key}".')
        self.people.setdefault(name, len(self.people))
        return name

    def contacts(self) -> Contacts:
        # Checked last, because GraphML may give an edge before its nodes.
        if self.declared and (stranger := next((name for name in self.people if name not in self.declared), None)):
            raise InputError("", f"an edge leads to {quote(stranger)}, who is not among the nodes.")
        return Contacts.of(list(self.people), self.ends)
