"""Trying every reading of a paper, and judging its claims by what they give."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

import pandas as pd

from experiments.papers.claims import Claim
from experiments.papers.readings.choices import Choice, Figures, Measure, Reading, without_leaks
from experiments.wording import listed

_DECIMALS = 9  # Distances that agree to so many are equal: rounding must not pick a reading.


class Finding(NamedTuple):
    """What one reading makes of a claim. `holds` is None if there is nothing to count."""

    holds: bool | None
    ours: str
    # How far it is from the claim, in any unit. Less is closer.
    gap: float


@dataclass(frozen=True)
class Rule:
    """A claim, and its check of one reading's runs: a row for each, a column for each figure."""

    statement: str
    printed: str
    check: Callable[[pd.DataFrame], Finding]


@dataclass(frozen=True)
class Paper:
    """A paper's choices, and the figures of its main table, which are fractions."""

    choices: Sequence[Choice]
    printed: Mapping[str, float]
    rules: Sequence[Rule]
    average: Literal["mean", "median"] = "mean"


@dataclass(frozen=True)
class Survey:
    """Each reading's runs: on the seeds of the search, and on `fresh` ones if it picked it."""

    paper: Paper
    readings: Sequence[Reading]
    runs: Mapping[Reading, pd.DataFrame]
    fresh: dict[Reading, pd.DataFrame]
    seeds: Sequence[int]

    @classmethod
    def of(
        cls, paper: Paper, readings: Sequence[Reading], measure: Measure, seeds: Sequence[int]
    ) -> "Survey":
        """Try the readings, and then try again those that the search picks, and the primary one.

        A paper that is only arithmetic has no `seeds`, and needs no second try.
        """

        def runs(chosen: Sequence[Reading], on: Sequence[int]) -> dict[Reading, pd.DataFrame]:
            honest = [without_leaks(reading, paper.choices) for reading in chosen]
            return _by_reading(measure(list(dict.fromkeys([*chosen, *honest])), on))

        survey = cls(paper, readings, runs(readings, seeds), {}, seeds)
        picked = dict.fromkeys([survey.closest, *map(survey._candidate, paper.rules)])
        again = [reading for reading in picked if reading and reading != survey.primary]
        if seeds and again:
            survey.fresh.update(runs([survey.primary, *again], survey.fresh_seeds))
        return survey

    @property
    def primary(self) -> Reading:
        return self.readings[0]

    @property
    def fresh_seeds(self) -> list[int]:
        """As many seeds again, which follow those of the search."""
        return [max(self.seeds) + 1 + number for number in range(len(self.seeds))]

    def averages(self, runs: pd.DataFrame) -> pd.Series:
        return runs.agg(self.paper.average)

    def honest(self, reading: Reading) -> Reading:
        return without_leaks(reading, self.paper.choices)

    def distance(self, runs: pd.DataFrame) -> float:
        """Return the mean absolute difference from the printed table."""
        printed = pd.Series(self.paper.printed)
        return float((self.averages(runs[printed.index]) - printed).abs().mean())

    @cached_property
    def closest(self) -> Reading:
        """The reading nearest to the printed table; of equals, the most literal."""
        distances = {r: round(self.distance(self.runs[r]), _DECIMALS) for r in self.readings}
        return min(distances, key=lambda r: (distances[r], self._departures(r)))

    @cached_property
    def influence(self) -> pd.Series:
        """By choice, the range that it alone gives a figure of the table; the largest first.

        It is a mean over the figures, and over all values of the other choices.
        """
        columns, ranges = list(self.paper.printed), {}
        values = pd.DataFrame([self.averages(self.runs[r][columns]) for r in self.readings])
        for choice in self.paper.choices:
            other_choices = [str(r.changed(**{choice.key: ""})) for r in self.readings]
            alike = values.groupby(pd.Series(other_choices))
            ranges[choice.key] = (alike.max() - alike.min()).mean(axis=None)
        return pd.Series(ranges, dtype=float).fillna(0).sort_values(ascending=False, kind="stable")

    def described(self, reading: Reading) -> str:
        """Return in words how a reading departs from the primary one."""
        options = {choice.key: choice.options for choice in self.paper.choices}
        changes = reading.departures(self.primary)
        words = [f"{options[key][value]} ({key}={value})" for key, value in changes.items()]
        return "; ".join(words) or "the primary reading"

    def claims(self) -> list[Claim]:
        return [self._claim(rule) for rule in self.paper.rules]

    def _departures(self, reading: Reading) -> int:
        return len(reading.departures(self.primary))

    def _findings(self, rule: Rule) -> dict[Reading, Finding]:
        return {reading: rule.check(self.runs[reading]) for reading in self.readings}

    def _candidate(self, rule: Rule) -> Reading | None:
        """Return the one reading to confirm, if the primary one fails the rule and others pass.

        It departs least from the primary one; of such, it is honest, and then closest.
        """
        if rule.check(self.runs[self.primary]).holds in (True, None):
            return None
        passing = {r: found for r, found in self._findings(rule).items() if found.holds}
        return min(
            passing,
            key=lambda r: (self._departures(r), r != self.honest(r), passing[r].gap),
            default=None,
        )

    def _claim(self, rule: Rule) -> Claim:
        first = rule.check(self.runs[self.primary])
        sides = rule.printed, first.ours
        if first.holds is None:
            return Claim(rule.statement, "out of reach", *sides, "There is nothing to count.")
        if first.holds:
            return Claim(rule.statement, "reproduced", *sides, self._leak(rule, self.primary))
        candidate = self._candidate(rule)
        if candidate is None:
            return Claim(rule.statement, "differs", *sides, self._why_none(rule))
        sentences = [self._how_found(rule, candidate)]
        if self.seeds:
            again, seeds = rule.check(self.fresh[candidate]), f"{len(self.seeds)} fresh seeds"
            if not again.holds:
                sentences.append(f"It fails on {seeds}, with {again.ours}.")
                return Claim(rule.statement, "differs", *sides, " ".join(sentences))
            sentences.append(f"It holds on {seeds}, with {again.ours}.")
            if (control := rule.check(self.fresh[self.primary])).holds:
                sentences.append(
                    f"So does the primary reading, with {control.ours}: its miss may be chance."
                )
        reason = " ".join([*sentences, self._leak(rule, candidate)]).strip()
        return Claim(rule.statement, "reproduced under a reading", *sides, reason, str(candidate))

    def _how_found(self, rule: Rule, candidate: Reading) -> str:
        findings = self._findings(rule)
        passing = [reading for reading, found in findings.items() if found.holds]
        count = f"{len(passing)} of the {len(findings)} readings tried"
        honest = sum(reading == self.honest(reading) for reading in passing)
        if honest < len(passing):
            count += f", {honest or 'none'} of them without a leak"
        return (
            f"Found by search: the rule is met by {count}. With {self.described(candidate)}, ours "
            f"is {findings[candidate].ours}."
        )

    def _leak(self, rule: Rule, reading: Reading) -> str:
        """Return what a leak does for a reading that meets the rule, if it has one."""
        honest = self.honest(reading)
        if honest == reading:
            return ""
        leaks = listed([f"{key}={value}" for key, value in reading.departures(honest).items()])
        findings = [rule.check(self.runs[honest])]
        score = f"The honest score is {findings[0].ours}"
        if reading in self.fresh:
            findings.append(rule.check(self.fresh[honest]))
            score += f", and on the fresh seeds {findings[1].ours}"
        if all(found.holds for found in findings):
            return f"It does not need the leak of {leaks}. {score}."
        if any(found.holds for found in findings):
            return f"It may need the leak of {leaks}. {score}."
        return f"It works by a leak, {leaks}. {score}."

    def _why_none(self, rule: Rule) -> str:
        findings = self._findings(rule)
        counted = {r: found for r, found in findings.items() if found.holds is not None}
        best = min(counted, key=lambda r: (counted[r].gap, self._departures(r)))
        reason = f"None of the {len(findings)} readings tried meets the rule."
        if best == self.primary:
            return f"{reason} The primary one comes nearest."
        return f"{reason} The nearest gives {counted[best].ours}, with {self.described(best)}."

    def table(self) -> pd.DataFrame:
        """Return readings.csv: a row for each reading, set of seeds and figure."""
        numbers = {r: n for n, r in enumerate(dict.fromkeys([*self.readings, *self.runs]), 1)}
        rows = []
        for seeds, by_reading in (("search", self.runs), ("fresh", self.fresh)):
            for reading in filter(by_reading.__contains__, numbers):
                runs = by_reading[reading]
                common = {"reading": numbers[reading], **dict(reading.pairs)} | {
                    "primary": reading == self.primary,
                    "closest": reading == self.closest,
                    "leak": reading != self.honest(reading),
                    "seeds": seeds,
                    "runs": len(runs),
                }
                summary = zip(runs, self.averages(runs), runs.min(), runs.max(), strict=True)
                rows += [
                    common
                    | {"figure": name, "printed": self.paper.printed.get(name)}
                    | {"value": value, "low": low, "high": high}
                    for name, value, low, high in summary
                ]
        return pd.DataFrame(rows)

    def content(self) -> dict[str, Any]:
        """Return what JSON says of the readings."""

        def entry(reading: Reading, runs: pd.DataFrame) -> dict[str, Any]:
            return {
                "choices": dict(reading.pairs),
                "leak": reading != self.honest(reading),
                "figures": self.averages(runs[list(self.paper.printed)]).to_dict(),
                "distance": self.distance(runs),
            }

        closest, fresh = self.closest, self.fresh.get(self.closest)
        found = {
            "found_by_search": closest != self.primary,
            "on_fresh_seeds": None if fresh is None else entry(closest, fresh),
        }
        return {
            "tried": len(self.readings),
            "primary": entry(self.primary, self.runs[self.primary]),
            "closest": entry(closest, self.runs[closest]) | found,
            "influence": self.influence.to_dict(),
            "seeds": list(self.seeds),
            "fresh_seeds": self.fresh_seeds if self.fresh else [],
        }


def _by_reading(results: Iterable[Figures]) -> dict[Reading, pd.DataFrame]:
    rows: dict[Reading, list[Mapping[str, float]]] = {}
    for result in results:
        for reading, figures in result.items():
            rows.setdefault(reading, []).append(figures)
    return {reading: pd.DataFrame(own, dtype=float) for reading, own in rows.items()}
