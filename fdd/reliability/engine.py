"""What the two engines have in common."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple, Protocol

from fdd.columns import Array
from fdd.reliability.limits import Budget

# For each observed event, the likelihood of each of its states, from 0 to 1.
Likelihoods = Mapping[str, Array]


class Swing(NamedTuple):
    """An event's chance of a fault, and the top event's given that it is normal, or faulty."""

    probability: float
    if_normal: float
    if_faulty: float
    difference: float


class Engine(Protocol):
    name: str

    def weight(self, evidence: Likelihoods, budget: Budget) -> float:
        """The probability of the evidence."""

    def posteriors(
        self, names: Sequence[str], evidence: Likelihoods, budget: Budget
    ) -> dict[str, Array]:
        """Given evidence that is possible."""

    def swings(self, top: str, names: Sequence[str], budget: Budget) -> dict[str, Swing]: ...

    def likeliest(self, evidence: Likelihoods, budget: Budget) -> dict[str, int]:
        """The likeliest joint state of the events that chance has a part in."""
