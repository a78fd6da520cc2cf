"""Names, as messages give them."""

import difflib
from collections.abc import Iterable, Sequence


def abridged(names: Sequence[str], joint: str = ", ", most: int = 12) -> str:
    """Return the names joined, with dots for those past `most`."""
    return joint.join(names if len(names) <= most else [*names[: most - 2], "...", names[-1]])


def suggestion(name: str, known: Iterable[str]) -> str:
    """Return a sentence that offers the nearest known name, or nothing if none is near."""
    by_lower_case = {other.lower(): other for other in known}
    nearest = difflib.get_close_matches(name.lower()[:200], by_lower_case, n=1)
    return f"Did you mean '{by_lower_case[nearest[0]]}'? " if nearest else ""
