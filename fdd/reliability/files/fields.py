"""Checked reading of a YAML tree's values. Every error names its subject and its line."""

import math
import re
from collections.abc import Collection

from fdd.errors import InputError
from fdd.reliability.files.yaml_nodes import Value
from fdd.reliability.model import MAX_STATES, TWO_STATES
from fdd.reliability.wording import suggestion
from fdd.units import DURATION_WORDS, HOURS_IN

_THREE_STATES = ("normal", "short", "long")


class Fields:
    """`subject` opens each message, as in "Event 'pump'"."""

    def __init__(self, subject: str) -> None:
        self._subject = subject

    def error(self, value: Value, problem: str) -> InputError:
        return InputError(f"{value.place}: {self._subject} {problem}")

    def wrong(self, value: Value, wanted: str) -> InputError:
        kinds: dict[type, str] = {list: "a list", dict: "keys"}
        found = kinds.get(type(value.content)) or f"'{value.content:.40}'"
        return self.error(value, f"has {found} where it needs {wanted}.")

    def keys(
        self, value: Value, allowed: Collection[str] = (), needed: Collection[str] = ()
    ) -> dict[str, Value]:
        """Return a dictionary's values by key. Without `allowed`, any key is."""
        if not (isinstance(value.content, dict) and value.content):
            raise self.wrong(value, f"'{next(iter(needed or allowed), 'name')}: ...'")
        for key, item in value.content.items():
            if allowed and key not in allowed:
                cure = suggestion(key, allowed) or f"Choose from: {', '.join(allowed)}."
                raise self.error(item, f"cannot have the key '{key:.40}'. {cure}".strip())
        for key in needed:
            if key not in value.content:
                raise self.error(value, f"needs the key '{key}'. Add it.")
        return value.content

    def text(self, value: Value | None) -> str:
        if value is not None and not isinstance(value.content, str):
            raise self.wrong(value, "a name or text")
        return "" if value is None else " ".join(value.content.split())

    def items(self, value: Value) -> list[Value]:
        """Return a list's values. A single value stands for a list of one."""
        return value.content if isinstance(value.content, list) else [value]

    def names(self, value: Value) -> list[str]:
        for item in self.items(value):
            if not (isinstance(item.content, str) and item.content):
                raise self.wrong(item, "names, as in [a, b]; each is defined on its own line")
        return [item.content for item in self.items(value)]

    def number(self, value: Value, what: str, low: float = 0, high: float = math.inf) -> float:
        text = value.content if isinstance(value.content, str) else ""
        try:
            number = float(text[:-1]) / 100 if text.endswith("%") else float(text)
        except ValueError:
            raise self.wrong(value, f"a number, with a decimal point, for its {what}") from None
        if not (low <= number <= high and math.isfinite(number)):
            span = f"in [{low:g}, {high:g}]" if high < math.inf else f"of {low:g} or more"
            raise self.error(value, f"has the {what} {text:.40}. Give one {span}.")
        return number

    def positive(self, value: Value, what: str) -> float:
        if (number := self.number(value, what)) == 0:
            raise self.error(value, f"has the {what} 0. Give one above 0.")
        return number

    def whole(self, value: Value, what: str, low: int, high: int) -> int:
        if (number := self.number(value, what, low, high)) % 1:
            raise self.wrong(value, f"a whole number for its {what}")
        return int(number)

    def hours(self, value: Value, what: str) -> float:
        parts = re.fullmatch(r"(.*?) ?([a-z]*)", self.text(value)[:100])
        if not parts or (unit := DURATION_WORDS.get(parts[2] or "h", "")) not in HOURS_IN:
            raise self.wrong(value, f"a time in h, days or years for its {what}")
        return self.positive(Value(parts[1], value.place), what) * HOURS_IN[unit]

    def faulty_chances(self, value: Value, count: int | None) -> tuple[float, ...]:
        """Return the faulty states' chances. A list of all the states must sum to 1."""
        if len(self.items(value)) > MAX_STATES:
            raise self.wrong(value, f"at most {MAX_STATES} probabilities")
        chances = tuple(self.number(item, "probability", 0, 1) for item in self.items(value))
        if len(chances) == count and math.isclose(sum(chances), 1, abs_tol=1e-9):
            return chances[1:]
        if count is not None and len(chances) != count - 1:
            raise self.error(
                value,
                f"has {count} states, and so needs a probability for each of {count - 1} faulty "
                f"ones; it has {len(chances)}. Correct the list, or its 'states'.",
            )
        if sum(chances) > 1 + 1e-9:
            raise self.error(value, f"has probabilities that sum to {sum(chances):g}, above 1.")
        return chances

    def states(self, value: Value) -> tuple[str, ...]:
        if isinstance(value.content, str):
            count = self.whole(value, "number of states", 2, MAX_STATES)
            numbered = ("normal", *(f"fault_{number}" for number in range(1, count)))
            return {2: TWO_STATES, 3: _THREE_STATES}.get(count, numbered)
        names = self.names(value)
        if not 2 <= len(set(names)) == len(names) <= MAX_STATES:
            raise self.error(value, f"needs 2 to {MAX_STATES} different states, the normal first.")
        return tuple(names)
