"""The steps of ``orcfdd tree``: the top event's probability, then the rest as time allows."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd

from fdd import InputError
from fdd.reliability import Analysis, Diagnosis, FaultTree, TooLarge
from fdd.reliability.model import require_probabilities
from fdd.reliability.results import CutSets, Explanation
from fdd.reliability.wording import abridged

Value = TypeVar("Value")
# The CPU time that each result may take if nobody asked for it.
UNASKED_SECONDS = 0.5


def tree_file(name: Path) -> Path:
    """Return the path of a file, or of the shipped tree of that name."""
    if name.exists() or name.suffix or len(name.parts) > 1:
        return name
    from orcsim.specs.resources import shipped

    if str(name) not in (trees := shipped("tree")):
        raise InputError(f"There is no file {name}. Give a path, or one of: {', '.join(trees)}.")
    return trees[str(name)]


@dataclass
class TreeResults:
    """A result is None if it was left out, and then `notes` says why."""

    tree: FaultTree
    engine: str
    # NaN if the tree lacks probabilities.
    top_probability: float
    evidence: dict[str, str]
    is_diagnosed: bool = False
    prior_top_probability: float | None = None
    posteriors: dict[str, dict[str, float]] = field(default_factory=dict)
    # The events whose posteriors were asked for by name.
    asked: list[str] = field(default_factory=list)
    inspection: pd.DataFrame | None = None
    explanation: Explanation | None = None
    sensitivity: pd.DataFrame | None = None
    importances: pd.DataFrame | None = None
    cut_sets: CutSets | None = None
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def has_evidence(self) -> bool:
        return bool(self.evidence or self.is_diagnosed)

    def content(self) -> dict[str, Any]:
        """Return the results as plain values, for JSON."""

        def records(table: pd.DataFrame | None) -> list[dict[str, Any]] | None:
            return None if table is None else table.reset_index().to_dict("records")

        sets = self.cut_sets
        return {
            "top": self.tree.top,
            "top_probability": self.top_probability,
            "prior_top_probability": self.prior_top_probability,
            "engine": self.engine,
            "basic_events": len(self.tree.basic_events),
            "gates": len(self.tree.gates),
            "posteriors": self.posteriors,
            "inspection": records(self.inspection),
            "explanation": self.explanation and asdict(self.explanation),
            "sensitivity": records(self.sensitivity),
            "importances": records(self.importances),
            "cut_sets": sets and {"count": sets.count, **asdict(sets)},
            "warnings": self.warnings,
            "notes": self.notes,
        }

    def tidy(self) -> pd.DataFrame:
        return pd.DataFrame(self._rows(), columns=["quantity", "event", "state", "value"])

    def _rows(self) -> Iterator[tuple[str, str, str, float]]:
        yield "top_probability", self.tree.top, "", self.top_probability
        for name, chances in self.posteriors.items():
            yield from (("posterior", name, state, chance) for state, chance in chances.items())
        for table, skipped in ((self.sensitivity, []), (self.importances, ["probability"])):
            for quantity, column in () if table is None else table.drop(columns=skipped).items():
                yield from ((quantity, name, "", value) for name, value in column.items())
        if self.explanation:
            for name, state in self.explanation.faults.items():
                yield "explanation", name, state, self.explanation.probability
        if self.cut_sets:
            yield "cut_set_count", self.tree.top, "", self.cut_sets.count
            for cut in self.cut_sets.likeliest:
                yield "cut_set", " & ".join(cut.events), "", cut.probability


@dataclass(frozen=True)
class Wanted:
    """What gets the whole of the limits. Cut sets are left out unless they are wanted."""

    full: bool = False
    posteriors: Sequence[str] = ()
    cut_sets: bool = False
    max_order: int | None = None
    listed: int = 20


def gather(
    analysis: Analysis, evidence: dict[str, str], diagnosis: Diagnosis | None, wanted: Wanted
) -> TreeResults:
    tree, limits, late = analysis.tree, analysis.limits, list[str]()
    if tree.unquantified:
        if evidence or diagnosis or wanted.posteriors:
            require_probabilities(tree.events.values())
        return _logic_only(analysis, wanted)
    brief = replace(limits, seconds=min(limits.seconds, UNASKED_SECONDS))
    found = TreeResults(tree, analysis.engine, analysis.top_probability, evidence, bool(diagnosis))
    found.notes += [*tree.notes, *_diagnosis_notes(tree, diagnosis)]

    def within_limits(what: str, work: Callable[[], Value], asked: bool = False) -> Value | None:
        analysis.limits = limits if asked or wanted.full else brief
        try:
            return work()
        except InputError as error:
            if isinstance(error, TooLarge) and analysis.limits is brief:
                late.append(what)
            else:
                found.notes.append(f"Left out: {what}. {error}")
            return None
        finally:
            analysis.limits = limits

    found.prior_top_probability = within_limits("the prior", lambda: analysis.prior_top_probability)
    found.warnings = within_limits("the check of weighted gates", analysis.warnings) or []
    found.posteriors = within_limits("posteriors", analysis.posteriors) or {}
    if wanted.posteriors:
        asked = within_limits(
            "the posteriors that were named", lambda: analysis.posteriors(wanted.posteriors), True
        )
        found.posteriors, found.asked = found.posteriors | (asked or {}), list(asked or ())
    if found.has_evidence:
        found.inspection = within_limits(
            "the inspection list", analysis.inspection_list, bool(diagnosis)
        )
    found.explanation = within_limits("the likeliest explanation", analysis.explanation)
    found.sensitivity = within_limits("sensitivity and importances", analysis.sensitivity)
    if found.sensitivity is not None:
        found.importances = within_limits("importances", analysis.importances)
    if wanted.cut_sets:
        order, listed = wanted.max_order, wanted.listed
        found.cut_sets = within_limits("cut sets", lambda: analysis.cut_sets(order, listed), True)
    if late:
        found.notes.append(
            f"Left out to keep this quick: {', '.join(late)}. `full=True` asks for them."
        )
    return found


def _logic_only(analysis: Analysis, wanted: Wanted) -> TreeResults:
    tree = analysis.tree
    note = (
        f"There are no probabilities for {abridged(tree.unquantified)}, so only cut sets are given."
    )
    sets = analysis.cut_sets(wanted.max_order, wanted.listed)
    return TreeResults(tree, "diagram", math.nan, {}, cut_sets=sets, notes=[note, *tree.notes])


def _diagnosis_notes(tree: FaultTree, diagnosis: Diagnosis | None) -> Iterator[str]:
    if diagnosis is None:
        return
    yield "The diagnoser's priors were divided out of its probabilities, and the tree's put in."
    known = diagnosis.classes_in(tree)
    if others := {name: p for name, p in diagnosis.probabilities.items() if name not in known}:
        yield (
            f"The tree has no event for {', '.join(others)}. That share of the diagnosis, "
            f"{sum(others.values()):.2g}, leaves the tree's priors as they are."
        )
