"""What Khorasgani et al. claim, each with its rule from docs/methods/papers.md."""

from collections.abc import Iterable
from functools import partial

import pandas as pd

from experiments.papers.claims import Claim
from experiments.papers.khorasgani import turbine
from experiments.papers.khorasgani.readings import CHOICES, RATES
from experiments.papers.readings.survey import Finding, Paper, Rule
from experiments.wording import listed, percent

# Table 4: false-positive and false-negative rates.
PUBLISHED = {"GKSV": (0.045, 0.19), "EB": (0.046, 0.166), "Hybrid": (0.005, 0.067)}
_FEATURES = {"GKSV": "expert features", "EB": "observers' residuals", "Hybrid": "union of both"}
# The paper has one run and no spread, so these allowances are ours.
_RELATIVE, _ABSOLUTE = 0.25, 0.01
# A fault is isolated if more than this share of its samples get its name.
_ISOLATED = 0.5
_HARDLY_EVER = 0.01
_PRINTED = {
    f"{name}.{rate}": value
    for name, values in PUBLISHED.items()
    for rate, value in zip(RATES, values, strict=True)
}


def pair(rates: Iterable[float]) -> str:
    return " / ".join(percent(rate, 2) for rate in rates)


def rates_of(runs: pd.DataFrame, features: str) -> list[float]:
    return [runs[f"{features}.{rate}"].mean() for rate in RATES]


def table_four(features: str, runs: pd.DataFrame) -> Finding:
    """Both rates must be near the printed ones. A far better rate differs too."""
    rates = rates_of(runs, features)
    gaps = [
        abs(ours - printed) / max(_RELATIVE * printed, _ABSOLUTE)
        for ours, printed in zip(rates, PUBLISHED[features], strict=True)
    ]
    ours = pair(rates)
    # Rates can match by chance: one class of five that is always missed gives 20 %.
    recalls = runs.filter([f"{features}.recall/{fault}" for fault in turbine.FAULTS]).mean()
    if missed := int((recalls < _HARDLY_EVER).sum()):
        ours += f", missing {missed} of the {len(recalls)} faults throughout"
    return Finding(max(gaps) <= 1, ours, sum(gaps))


def _beats(errors: dict[str, float], factor: float) -> Finding:
    """The union must have under `factor` times the errors of the better set."""
    union, single = errors["Hybrid"], min(errors["GKSV"], errors["EB"])
    ours = f"{percent(union, 1)} against {percent(single, 1)}"
    if union == single == 0:
        return Finding(None, ours, 0)
    return Finding(union < factor * single, ours, union - factor * single)


def _errs_less(runs: pd.DataFrame) -> Finding:
    return _beats({name: sum(rates_of(runs, name)) for name in PUBLISHED}, 1)


def _halves_the_misses(runs: pd.DataFrame) -> Finding:
    return _beats({name: rates_of(runs, name)[1] for name in PUBLISHED}, 0.5)


def _isolates(runs: pd.DataFrame) -> Finding:
    recalls = {fault: runs[f"Hybrid.recall/{fault}"].mean() for fault in turbine.FAULTS}
    unnamed = [fault for fault, recall in recalls.items() if recall <= _ISOLATED]
    ours = f"{len(recalls) - len(unnamed)} of {len(recalls)} named in most of their samples"
    if unnamed:
        ours += f", but not {listed(unnamed)}"
    return Finding(not unnamed, ours, -min(recalls.values()))


def _stable(runs: pd.DataFrame) -> Finding:
    slowest = runs["slowest_pole"].max()
    return Finding(slowest < 0, f"the slowest pole has a real part of {slowest:.2f} /s", slowest)


_TABLE_4 = pd.DataFrame([_PRINTED])
RULES = [
    *(
        Rule(
            f"False positives / negatives of a linear SVM on the {words} (Table 4, {name}).",
            " / ".join(map(percent, PUBLISHED[name])),
            partial(table_four, name),
        )
        for name, words in _FEATURES.items()
    ),
    Rule(
        "The union errs less than either set alone, by the sum of the two rates (section 3.2).",
        _errs_less(_TABLE_4).ours,
        _errs_less,
    ),
    Rule(
        "The gain is large: the union has under half the better set's false negatives.",
        _halves_the_misses(_TABLE_4).ours,
        _halves_the_misses,
    ),
    Rule("The union detects and isolates the faults (section 3.2.3).", "4 of 4", _isolates),
    Rule(
        "The gains λ = 5, k1 = 0.05 and k2 = 0.2 make the observers stable (Equations 7 to 11).",
        "stable",
        _stable,
    ),
]
PAPER = Paper(CHOICES, _PRINTED, RULES)
FRAMEWORK = Claim(
    "One framework describes model-based and data-driven methods alike (Table 2).",
    "out of reach",
    reason="It is an argument, with no number to test.",
)
