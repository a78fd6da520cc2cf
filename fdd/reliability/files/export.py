"""A tree's Bayesian network, in the formats of other tools."""

import re
import tempfile
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from fdd.errors import InputError
from fdd.reliability.limits import TooLarge
from fdd.reliability.model import Event, FaultTree
from fdd.reliability.splitting import narrowed
from fdd.reliability.tables import MAX_CELLS, cells, table_of

FORMATS = ("xdsl", "bif", "net")
_WIDEST_GATE = 3**9
# Words of the BIF and Hugin grammars.
_RESERVED = {"network", "variable", "probability", "property", "type", "discrete", "default"}
_RESERVED |= {"table", "net", "node", "potential", "data", "states", "label", "continuous"}


def network_text(tree: FaultTree, kind: str = "xdsl") -> str:
    """The network as GeNIe's "xdsl", as "bif", or as Hugin's "net".

    There is a node for each event. Only a gate too wide for one table gets further nodes.
    """
    if kind not in FORMATS:
        raise InputError(f"'{kind}' is no format for a network. Choose from: {', '.join(FORMATS)}.")
    events = narrowed(tree.events.values(), _WIDEST_GATE)
    sizes = {event.name: len(event.states) for event in events}
    if sum(cells(event, sizes) for event in events) > 10 * MAX_CELLS:
        raise TooLarge(f"The tables have over {10 * MAX_CELLS:,} entries, too many to export.")
    events = [replace(event, states=tuple(_identifiers(event.states))) for event in events]
    names, (title,) = _identifiers(sizes), _identifiers([tree.name])
    if kind == "xdsl":
        return _xdsl(events, dict(zip(sizes, names, strict=True)), sizes, title)
    import pyagrum

    from fdd.reliability.network import bayes_net

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, f"network.{kind}")
        pyagrum.saveBN(bayes_net(events, names, title), str(path))
        return path.read_text("utf-8")


def _identifiers(names: Iterable[str]) -> list[str]:
    """Distinct names of letters, digits and underscores, which every format can hold."""
    found: dict[str, None] = {}
    for name in names:
        letters = "".join(
            c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c)
        )
        plain = re.sub(r"\W", "_", letters, flags=re.ASCII)
        plain = plain if plain[:1].isalpha() and plain not in _RESERVED else f"x_{plain}"
        while plain in found:
            plain += f"_{len(found)}"
        found[plain] = None
    return list(found)


def _xdsl(events: Sequence[Event], ids: dict[str, str], sizes: dict[str, int], title: str) -> str:
    """pyAgrum's own writer rounds to six digits, and has no labels or positions."""
    root = Element("smile", version="1.0", id=title)
    nodes = SubElement(root, "nodes")
    genie = SubElement(SubElement(root, "extensions"), "genie", version="1.0", name=title)
    rows: dict[str, int] = {}
    filled: dict[int, int] = {}
    for event in events:
        node = SubElement(nodes, "cpt", id=ids[event.name])
        for state in event.states:
            SubElement(node, "state", id=state)
        if event.parents:
            SubElement(node, "parents").text = " ".join(ids[name] for name in event.parents)
        table = table_of(event, sizes).ravel().tolist()
        SubElement(node, "probabilities").text = " ".join(map(repr, table))

        rows[event.name] = row = max((rows[name] + 1 for name in event.parents), default=0)
        filled[row] = filled.get(row, 0) + 1
        left, upper = 140 * filled[row] - 120, 140 * row + 20
        look = SubElement(genie, "node", id=ids[event.name])
        label = "".join(c if c.isprintable() else " " for c in event.label or event.name)
        SubElement(look, "name").text = label
        SubElement(look, "interior", color="e5f6f7")
        SubElement(look, "outline", color="000080")
        SubElement(look, "font", color="000000", name="Arial", size="8")
        SubElement(look, "position").text = f"{left} {upper} {left + 120} {upper + 50}"
    indent(root)
    return tostring(root, "UTF-8", xml_declaration=True).decode() + "\n"
