"""What a user knows about an event, as the likelihood of each of its states."""

from collections.abc import Mapping, Sequence

import numpy as np

from fdd.columns import Array
from fdd.errors import InputError
from fdd.reliability.model import Event, FaultTree

# A state's name or number; true for any fault; or a likelihood for each state.
Finding = str | int | bool | Sequence[float]
_WORDS = dict.fromkeys(["failed", "faulty", "fault", "true", "yes"], True)
_WORDS |= dict.fromkeys(["normal", "healthy", "ok", "working", "false", "no"], False)


def likelihoods(tree: FaultTree, evidence: Mapping[str, Finding]) -> dict[str, Array]:
    return {
        name: likelihood(tree.event(name, "the evidence"), finding)
        for name, finding in evidence.items()
    }


def fault_likelihood(event: Event, is_faulty: bool = True) -> Array:
    """Return the likelihood of any fault, or of none, whatever the states are called."""
    return np.asarray((np.arange(len(event.states)) > 0) == is_faulty, float)


def likelihood(event: Event, finding: Finding) -> Array:
    states = np.arange(len(event.states))
    if isinstance(finding, str | int | np.integer | np.bool_):
        text = str(finding).strip()
        for names in (event.states, [s.casefold() for s in event.states], list(map(str, states))):
            for spelling in (text, text.casefold()):
                if spelling in names:
                    return np.asarray(states == names.index(spelling), float)
        if text.casefold() in _WORDS:
            return fault_likelihood(event, _WORDS[text.casefold()])
    try:
        values = np.array(finding.split(",") if isinstance(finding, str) else finding, float)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.shape != states.shape or not (np.isfinite(values) & (values >= 0)).all():
        raise event.error(
            f"cannot be {finding!r:.60}. Give one of its states ({', '.join(event.states)}), "
            f"'failed' for any fault, or {len(states)} likelihoods, as in "
            f"{','.join(['0.1'] + ['0.9'] * (len(states) - 1))}."
        )
    if not values.any():
        raise impossible([event])
    return values / values.max()


def impossible(events: Sequence[Event]) -> InputError:
    named = dict.fromkeys(
        "the diagnosis" if event.hidden else f"'{event.name}' ({event.place})" for event in events
    )
    return InputError(
        f"The evidence on {' and '.join(named)} is impossible: the tree gives it a probability "
        "of 0. Correct the evidence, or the tree."
    )
