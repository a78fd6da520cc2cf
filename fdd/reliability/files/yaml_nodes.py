"""YAML as values that remember their lines. Every scalar stays text, so `no` can be a name."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import yaml

from fdd.errors import InputError

_MAX_DEPTH = 20
_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)


@dataclass(frozen=True)
class Value:
    """`content` is text, a list of values, or a dictionary of them."""

    content: Any
    place: str


def parse_yaml(text: str, source: str) -> Value:
    """An alias shares its value and is never copied, so it cannot swell the file."""
    anchors: dict[str, Value] = {}
    # For each open list or dictionary: its items so far, and the event that began it.
    stack: list[tuple[list[Value], Any]] = [([], None)]
    try:
        for event in yaml.parse(text.replace("\u00a0", " "), _LOADER):
            place = f"{source}, line {event.start_mark.line + 1}"
            if isinstance(event, yaml.CollectionStartEvent):
                stack.append(([], event))
                if len(stack) > _MAX_DEPTH:
                    raise InputError(f"{place} is nested too deeply. Define each event on its own.")
                continue
            if isinstance(event, yaml.CollectionEndEvent):
                items, event = stack.pop()
                is_list = isinstance(event, yaml.SequenceStartEvent)
                place = f"{source}, line {event.start_mark.line + 1}"
                value = Value(items if is_list else _paired(items), place)
            elif isinstance(event, yaml.ScalarEvent):
                value = Value(event.value.strip(), place)
            elif isinstance(event, yaml.AliasEvent):
                if event.anchor not in anchors:
                    raise InputError(f"{place}: *{event.anchor} has no &{event.anchor} before it.")
                value = anchors[event.anchor]
            else:
                continue
            anchors[event.anchor] = value
            stack[-1][0].append(value)
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        raise InputError(
            f"{source}{f', line {mark.line + 1}' if mark else ''} is not valid YAML: "
            f"{getattr(error, 'problem', 'it is not text')}. Correct it, and indent with spaces."
        ) from None
    documents = [document for document in stack[0][0] if document.content]
    if len(documents) != 1:
        raise InputError(f"{source} holds {len(documents)} YAML documents. Give it one tree.")
    return documents[0]


def _paired(items: list[Value]) -> dict[str, Value]:
    pairs: dict[str, Value] = {}
    for key, value in zip(items[::2], items[1::2], strict=True):
        if not (isinstance(key.content, str) and key.content.isprintable() and key.content):
            raise InputError(f"{key.place}: A key must be a name, on one line.")
        if key.content in pairs:
            raise InputError(
                f"{key.place}: '{key.content}' is defined twice; the first is at "
                f"{pairs[key.content].place}. Remove or rename one."
            )
        pairs[key.content] = Value(value.content, key.place)
    return pairs


def from_python(content: object, place: str, depth: int = 0) -> Value:
    """A tree that was written as dictionaries and lists."""
    if depth > _MAX_DEPTH:
        raise InputError("The tree is nested too deeply. Define each event on its own.")
    content = content.tolist() if hasattr(content, "tolist") else content
    if isinstance(content, Mapping):
        items = {str(key): from_python(item, place, depth + 1) for key, item in content.items()}
        return Value(items, place)
    if isinstance(content, Sequence) and not isinstance(content, str):
        return Value([from_python(item, place, depth + 1) for item in content], place)
    return Value(str(content), place)
