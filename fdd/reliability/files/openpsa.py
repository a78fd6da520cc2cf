"""Fault trees in the Open-PSA Model Exchange Format. What is not understood is refused."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from fdd.errors import InputError
from fdd.reliability.files.common_cause import group_events, members_of
from fdd.reliability.files.expressions import Evaluator, truth
from fdd.reliability.files.xml_elements import Element
from fdd.reliability.graph import inputs_first
from fdd.reliability.model import TWO_STATES, Event, Logic, logic_gate, two_state_chance
from fdd.reliability.wording import suggestion

_DATA = ("define-basic-event", "define-house-event", "define-parameter")
_TREE = ("define-gate", "define-component", "define-CCF-group", *_DATA)
_CONTENTS = {
    "opsa-mef": ("define-fault-tree", "model-data", "define-CCF-group"),
    "define-fault-tree": _TREE,
    "define-component": _TREE,
    "model-data": _DATA,
}
_REFERENCES = ("event", "gate", "basic-event", "house-event")
_NEGATED = {"nand": "and", "nor": "or", "iff": "xor"}
_GATES = ("and", "or", "atleast", "not", "xor", *_NEGATED, "imply", "cardinality")
_HOURLY = {"", "hours", "hours-1"}
# These use fault trees, and no fault tree depends on them.
_OF_EVENT_TREES = (
    "define-event-tree",
    "define-initiating-event",
    "define-initiating-event-group",
    "define-consequence",
    "define-consequence-group",
    "define-rule",
)


@dataclass(frozen=True)
class _Definition:
    """A private name is the whole path, as in Tree.component.name."""

    name: str
    element: Element
    scope: str


class OpenPsaModel:
    """The definitions of several documents. `others` are events that other files define."""

    def __init__(self, documents: Sequence[Element], mission_time: float, others: set[str]) -> None:
        self._mission_time, self._others = mission_time, others
        self._definitions: list[_Definition] = []
        # By whether it is a parameter, and its public name or its path.
        self._known: dict[tuple[bool, str], _Definition] = {}
        self._scopes: dict[Element, str] = {}
        self._evaluate = Evaluator(self._parameter, mission_time)
        self.names: list[str] = []
        self._members: dict[Element, list[str]] = {}
        self._has_event_tree = False
        for document in documents:
            self._collect(document)
        self._is_logic_only = not self._members and not any(
            definition.element.tag == "define-basic-event" for definition in self._definitions
        )

    def events(self) -> Iterator[Event]:
        for definition in self._definitions:
            element = definition.element
            label = " ".join(
                w for c in element.children if c.tag == "label" for w in c.text.split()
            )
            blank = Event(definition.name, Logic("false"), label=label, place=element.place)
            if element.tag == "define-gate":
                yield from self._formula(blank, _body(element, "formula"))
            elif element.tag == "define-house-event":
                yield replace(blank, rule=_house(element))
            elif element.tag == "define-parameter":
                self._evaluate(_body(element, "value"))
            else:
                chance = math.nan
                if _contents(element):
                    chance = self._evaluate(_body(element, "probability"))
                    if not 0 <= chance <= 1:
                        raise blank.error(f"has the probability {chance:g}. Give one in [0, 1].")
                yield replace(blank, rule=two_state_chance(chance), states=TWO_STATES)
        for group, names in self._members.items():
            yield from group_events(group, names, self._evaluate)

    def notes(self) -> Iterator[str]:
        """Yield what was assumed, once the events have been read."""
        if "system-mission-time" in self._evaluate.tags:
            yield f"The mission time is {self._mission_time:,.6g} h; `mission_time` changes it."
        if any(tag.endswith("-deviate") for tag in self._evaluate.tags):
            yield "Each random deviate was taken at its mean."
        if converted := sorted(self._evaluate.converted - _HOURLY):
            yield f"Values in {', '.join(converted)} were converted to hours, at 8,760 h a year."
        if other := sorted(self._evaluate.unconverted - _HOURLY):
            yield (
                f"Values in {', '.join(other)} that meet arithmetic or a bare number were used as "
                "written, and not converted to hours."
            )
        if self._members:
            yield (
                "A member of a common-cause group fails by itself, as [member], or with others: "
                "[group] is the failure of all."
            )
        if self._has_event_tree:
            yield "Event trees were left out, with any values that they set."

    def _collect(self, document: Element) -> None:
        if document.tag != "opsa-mef":
            raise document.error("is not Open-PSA, whose files begin with <opsa-mef>.")
        waiting = [(document, "", "public")]
        while waiting:
            element, scope, role = waiting.pop()
            role = element.attributes.get("role", role)
            if role not in ("public", "private"):
                raise element.error(f"has the role '{role:.40}'. Give public or private.")
            if element.tag not in _CONTENTS:
                self._define(element, scope, role)
                continue
            if element.tag.startswith("define-"):
                scope = _joined(scope, element.attribute("name"))
            if element.tag == "define-fault-tree":
                self.names.append(scope)
            for child in reversed(_contents(element)):
                if element is document and child.tag in _OF_EVENT_TREES:
                    self._has_event_tree = True
                    continue
                if child.tag not in _CONTENTS[element.tag]:
                    raise child.unsupported(_CONTENTS[element.tag])
                waiting.append((child, scope, role))

    def _define(self, element: Element, scope: str, role: str) -> None:
        if element.tag == "define-CCF-group":
            members = [
                Element("define-basic-event", member.attributes, member.place)
                for member in members_of(element)
            ]
            self._members[element] = [self._register(m, scope, role).name for m in members]
        else:
            self._definitions.append(self._register(element, scope, role))
        for part in inputs_first([element], lambda part: part.children):
            self._scopes[part] = scope
            if part.text and part.tag != "label":
                raise part.error(f"holds the text '{part.text:.40}'. Put it in a <label>.")

    def _register(self, element: Element, scope: str, role: str) -> _Definition:
        name, is_parameter = element.attribute("name"), element.tag == "define-parameter"
        path = _joined(scope, name)
        definition = _Definition(name if role == "public" else path, element, scope)
        for key in {(is_parameter, definition.name), (is_parameter, path)}:
            if (first := self._known.setdefault(key, definition)) is not definition:
                raise InputError(
                    f"{element.place}: {'Parameter' if is_parameter else 'Event'} '{name}' is "
                    f"defined twice; the first is at {first.element.place}. Remove or rename one."
                )
        return definition

    def _find(self, reference: Element) -> _Definition | None:
        name, scope = reference.attribute("name"), self._scopes[reference]
        is_parameter = reference.tag == "parameter"
        paths = [_joined(scope, name), name]
        while scope := scope.rpartition(".")[0]:
            paths.append(_joined(scope, name))
        for path in paths:
            if (is_parameter, path) in self._known:
                return self._known[is_parameter, path]
        if name in self._others and not is_parameter:
            return None
        if self._is_logic_only and reference.tag == "basic-event":
            return None
        cure = suggestion(name, (known for kind, known in self._known if kind == is_parameter))
        raise reference.error(
            f"names '{name}', which is not defined. {cure}Define it, or give the file that does."
        )

    def _parameter(self, reference: Element) -> tuple[Element, str]:
        definition = self._find(reference)
        assert definition is not None
        return _body(definition.element, "value"), definition.element.attributes.get("unit", "")

    def _event_name(self, reference: Element) -> str:
        reference.check_empty()
        if (definition := self._find(reference)) is None:
            return reference.attribute("name")
        kind = definition.element.tag.removeprefix("define-")
        if reference.attributes.get("type", reference.tag) not in ("event", kind):
            raise reference.error(f"names '{definition.name}', which is a {kind}. Write <{kind}>.")
        return definition.name

    def _formula(self, gate: Event, formula: Element) -> list[Event]:
        """Return the gate's event, and a hidden one for each formula that is nested in it."""
        parts: dict[str, Event] = {}

        def add(kind: str, inputs: Sequence[str] = (), k: int = 0) -> str:
            try:
                constant = Logic("true" if kind == "true" else "false")
                rule = constant if kind in ("true", "false") else logic_gate(kind, inputs, k)
            except InputError as problem:
                raise gate.error(str(problem)) from None
            name = f"{gate.name} (part {len(parts) + 1})"
            parts[name] = Event(name, rule, place=gate.place, hidden=True)
            return name

        names: dict[Element, str] = {}
        for element in inputs_first([formula], _operands):
            tag, inputs = element.tag, [names[child] for child in _operands(element)]
            if tag in ("iff", "imply") and len(inputs) != 2:
                raise element.error(f"has {len(inputs)} arguments. Give it two.")
            if tag in _REFERENCES:
                names[element] = self._event_name(element)
            elif tag == "constant":
                names[element] = add("true" if truth(element) else "false")
            elif tag in _NEGATED:
                names[element] = add("not", [add(_NEGATED[tag], inputs)])
            elif tag == "imply":
                names[element] = add("or", [add("not", inputs[:1]), inputs[1]])
            elif tag == "cardinality":
                least, most = _count(element, "min"), _count(element, "max")
                if least > most:
                    raise element.error(f"has min={least} above max={most}, which no count meets.")
                enough = add("atleast", inputs, least) if least else add("true")
                excess = add("atleast", inputs, most + 1) if most < len(inputs) else add("false")
                names[element] = add("and", [enough, add("not", [excess])])
            else:
                names[element] = add(tag, inputs, _count(element, "min") if tag == "atleast" else 0)
        whole = parts.pop(add("or", [names[formula]]) if not parts else names[formula])
        return [replace(gate, rule=whole.rule), *parts.values()]


def _joined(scope: str, name: str) -> str:
    return f"{scope}.{name}" if scope else name


def _operands(element: Element) -> list[Element]:
    if element.tag not in (*_REFERENCES, *_GATES, "constant"):
        raise element.unsupported([*_GATES, *_REFERENCES, "constant"])
    return element.children if element.tag in _GATES else []


def _contents(element: Element) -> list[Element]:
    """Return its children, less the descriptions, which have no bearing on the result."""
    for child in element.children:
        if child.tag == "label":
            child.check_empty()
        for attribute in child.children if child.tag == "attributes" else ():
            if attribute.tag != "attribute":
                raise attribute.unsupported(["attribute"])
            attribute.check_empty()
    return [child for child in element.children if child.tag not in ("label", "attributes")]


def _body(definition: Element, what: str) -> Element:
    contents = _contents(definition)
    if not contents:
        raise definition.error(f"has no {what}. Give it one.")
    if len(contents) > 1:
        raise contents[1].error(f"follows <{contents[0].tag}>, and only one {what} may be given.")
    return contents[0]


def _house(definition: Element) -> Logic:
    if not _contents(definition):
        return Logic("false")
    if (constant := _body(definition, "constant")).tag != "constant":
        raise constant.unsupported(["constant"])
    return Logic("true" if truth(constant) else "false")


def _count(element: Element, name: str) -> int:
    text = element.attribute(name)
    if not (text.isdecimal() and len(text) < 9):
        raise element.error(f"has {name}='{text:.40}'. Give a whole number.")
    return int(text)
