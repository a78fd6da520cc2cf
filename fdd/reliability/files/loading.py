"""One tree from any mix of YAML and Open-PSA files."""

import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from fdd.errors import InputError
from fdd.reliability.files.openpsa import OpenPsaModel
from fdd.reliability.files.text import read_bytes, read_text
from fdd.reliability.files.xml_elements import parse_xml
from fdd.reliability.files.yaml_nodes import from_python, parse_yaml
from fdd.reliability.files.yaml_tree import Options, YamlTree
from fdd.reliability.model import FaultTree, abridged

_MISSION_HOURS = 8760.0


def load_tree(
    *sources: str | Path | Mapping[str, Any],
    top: str | None = None,
    mission_time: float | None = None,
    maintenance: str | Path | None = None,
    operating_hours: float | None = None,
    **reader: Any,
) -> FaultTree:
    """Read a tree from files, or from dictionaries that have the YAML format's keys.

    `top`, `mission_time` [h], the `maintenance` log and its `operating_hours` replace the files'
    own. Further arguments, such as `encoding` and `decimal`, go to the reader of tables.
    """
    for name, hours in (("mission time", mission_time), ("operating time", operating_hours)):
        if hours is not None and not 0 < hours < math.inf:
            raise InputError(f"The {name} is {hours:g} h. Give a positive number.")
    log = None if maintenance is None else Path(maintenance)
    options, parts, documents = Options(mission_time, log, operating_hours, reader), [], []
    for source in sources:
        if isinstance(source, Mapping):
            parts.append(YamlTree(from_python(source, "The dictionary"), Path(), options))
            continue
        options.sources.append(path := Path(source))
        content = read_bytes(path)
        if content[:4096].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<"):
            documents.append(parse_xml(content, str(path)))
        else:
            text = read_text(path, options.notes, reader.get("encoding"))
            parts.append(YamlTree(parse_yaml(text, str(path)), path.parent, options))
    in_yaml = {name for part in parts for name in part.definitions}
    model = OpenPsaModel(documents, mission_time or _MISSION_HOURS, in_yaml)
    events = [*(event for part in parts for event in part.events()), *model.events()]
    if log is not None and log not in options.sources:
        raise InputError(f"No event uses {log}. Write 'probability: log' in those that should.")
    for part in parts:
        part.check_top({event.name for event in events})
    tops = list(dict.fromkeys(part.top for part in parts if part.top))
    if top is None and len(tops) > 1:
        raise InputError(f"The files have different top events: {abridged(tops)}. Give --top.")
    name = next(filter(None, [*(part.name for part in parts), *model.names]), "")
    notes = list(dict.fromkeys([*options.notes, *model.notes()]))
    tree = FaultTree(events, top or next(iter(tops), None), name, notes, options.sources)
    tree.notes += _unused(tree) if top is None else ()
    return tree


def _unused(tree: FaultTree) -> Iterator[str]:
    symptoms = [name for name in tree.basic_events if tree.events[name].parents]
    used = {event.name for event in tree.ancestry([tree.top, *symptoms])}
    if unused := [name for name, e in tree.events.items() if not (name in used or e.hidden)]:
        yield f"The top event does not depend on {abridged(unused)}."
