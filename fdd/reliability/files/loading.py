"""One tree from any mix of YAML, Open-PSA and Galileo files."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import Any

from fdd.errors import InputError
from fdd.reliability.files import maintenance as logs
from fdd.reliability.files.galileo import GalileoTree, is_galileo
from fdd.reliability.files.openpsa import OpenPsaModel
from fdd.reliability.files.table_options import TableOptions
from fdd.reliability.files.text import decoded, read_bytes
from fdd.reliability.files.xml_elements import parse_xml
from fdd.reliability.files.yaml_nodes import from_python, parse_yaml
from fdd.reliability.files.yaml_tree import Options, YamlTree
from fdd.reliability.life import reading as lives
from fdd.reliability.model import (
    MAX_EVENTS,
    TWO_STATES,
    Event,
    FaultTree,
    two_state_chance,
)
from fdd.reliability.wording import abridged
from fdd.units import HOURS_A_YEAR


def load_tree(
    *sources: str | Path | Mapping[str, Any],
    top: str | None = None,
    mission_time: float | None = None,
    maintenance: str | Path | None = None,
    operating_hours: float | None = None,
    columns: Mapping[str, str] | None = None,
    duration_unit: str | None = None,
    failed_when: Sequence[str] = (),
    as_of: str | None = None,
    **reader: Any,
) -> FaultTree:
    """Read one fault tree from files or dictionaries.

    Parameters
    ----------
    *sources : str, Path or dict
        YAML, Open-PSA or static Galileo files, or dictionaries with the YAML format's keys.
    top : str, optional
        The top event. This and the next three replace the files' own.
    mission_time : float, optional
        The time over which rates and laws act [h].
    maintenance : str or Path, optional
        The log from which events take their priors.
    operating_hours : float, optional
        The time that the log covers [h].
    columns : dict, optional
        Your header for any of the log's "event", "duration", "start", "end" and "machine", or for
        the columns of `read_life_data`.
    duration_unit : str, optional
        The unit of a table's times where it gives none, such as "min".
    failed_when, as_of : optional
        As for `read_life_data`. `as_of` also ends the log's open outages.
    **reader
        Options of the reader of tables, such as `encoding` and `decimal`.

    Returns
    -------
    FaultTree

    Examples
    --------
    >>> tree = load_tree({"events": {"top": {"or": ["a", "b"]}, "a": 0.1, "b": 0.2}})
    >>> tree.top
    'top'
    """
    for name, hours in (("mission time", mission_time), ("operating time", operating_hours)):
        if hours is not None and not 0 < hours < math.inf:
            raise InputError(f"The {name} is {hours:g} h. Give a positive number.")
    log = None if maintenance is None else Path(maintenance)
    roles = (*logs.COLUMNS, *lives.COLUMNS)
    if unknown := set(columns or ()).difference(roles):
        raise InputError(f"'{min(unknown)}' is none of the columns: {', '.join(roles)}.")
    tables = TableOptions(columns or {}, duration_unit, failed_when, as_of, reader)
    options, hours = (
        Options(mission_time, log, operating_hours, tables),
        mission_time or HOURS_A_YEAR,
    )
    parts, documents, galileo = [], [], []
    for source in sources:
        if isinstance(source, Mapping):
            parts.append(YamlTree(from_python(source, "The dictionary"), Path(), options))
            continue
        options.sources.append(path := Path(source))
        content = read_bytes(path)
        if content[:4096].lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"<"):
            documents.append(parse_xml(content, str(path)))
        elif is_galileo(text := decoded(content, path, options.notes), path):
            galileo.append(GalileoTree(text, str(path), hours))
        else:
            parts.append(YamlTree(parse_yaml(text, str(path)), path.parent, options))
    if any(part.has_rates for part in galileo):
        options.notes.append(
            f"Each lambda was taken per hour, over {hours:,.6g} h; `mission_time` changes that."
        )
    events = [event for part in galileo for event in part.events]
    events += [event for part in parts for event in part.events()]
    model = OpenPsaModel(documents, hours, {event.name for event in events})
    events = list(islice(chain(events, model.events()), MAX_EVENTS + 1))
    if not any(event.is_basic for event in events):
        events += _undefined(events)
    if log is not None and log not in options.sources:
        raise InputError(f"No event uses {log}. Write 'probability: log' in those that should.")
    for part in parts:
        part.check_top({event.name for event in events})
    tops = list(dict.fromkeys(filter(None, [*(p.top for p in parts), *(p.top for p in galileo)])))
    if top is None and len(tops) > 1:
        raise InputError(
            f"The files have different top events: {abridged(tops)}. "
            f"Name one, as with `top={tops[0]!r}`."
        )
    name = next(filter(None, [*(part.name for part in parts), *model.names]), "")
    notes = list(dict.fromkeys([*options.notes, *model.notes()]))
    tree = FaultTree(events, top or next(iter(tops), None), name, notes, options.sources)
    tree.notes += _unused(tree) if top is None else ()
    return tree


def _undefined(gates: Sequence[Event]) -> list[Event]:
    """Return a basic event with no probability for each input of a tree that has only gates."""
    defined = {gate.name for gate in gates}
    places = {name: gate.place for gate in gates for name in gate.parents if name not in defined}
    unknown = two_state_chance(math.nan)
    return [Event(name, unknown, TWO_STATES, place=place) for name, place in places.items()]


def _unused(tree: FaultTree) -> Iterator[str]:
    symptoms = [name for name in tree.basic_events if tree.events[name].parents]
    used = {event.name for event in tree.ancestry([tree.top, *symptoms])}
    if unused := [name for name, e in tree.events.items() if not (name in used or e.hidden)]:
        yield f"The top event does not depend on {abridged(unused)}."
