"""What Castelletti et al. leave open, and the one claim that other plants can test."""

import pandas as pd

from experiments.papers.readings.choices import Choice
from experiments.papers.readings.survey import Finding, Paper, Rule
from experiments.wording import percent

CHOICES = [
    Choice(
        "outliers",
        "Section II-B: “a criterion based on the interquartile range, focusing on data points "
        "lying outside the 95% confidence interval”.",
        {
            "whole_history": "Tukey's fences about the whole history's quartiles",
            "running": "Tukey's far fences about running quartiles",
        },
        "It mentions no window, and this is the usual rule on that range.",
    ),
    Choice(
        "prior",
        "Table 2 has a = 0.0625, “the inverse of the number of features in the dataset (16 in "
        "this case)”.",
        {"table_2": "Table 2's a", "inverse_count": "a as one over the sensors that we keep"},
        "It is the printed number.",
    ),
    Choice(
        "selection",
        "Section IV-B: a threshold “such as 0.5. As an alternative, an Expected False Discovery "
        "Rate”.",
        {
            "half": "flags from a probability of 0.5",
            "fdr": "flags at a false discovery rate of 5 %",
        },
        "Table 3 uses it.",
    ),
]
# The pipeline finds the component if it does so in more than this share of the histories.
_MOSTLY = 0.5


def _finds_the_component(runs: pd.DataFrame) -> Finding:
    found, seen = runs["found"].mean(), runs["seen"].mean()
    ours = (
        f"found in {percent(found, 0)} of the histories, though a sensor of the component reaches "
        f"the sampler in {percent(seen, 0)}"
    )
    return Finding(bool(round(found, 9) > _MOSTLY), ours, -found)


RULES = [
    Rule(
        "The pipeline isolates faults (section V). We test that on several plants and faults.",
        "found in its one history",
        _finds_the_component,
    )
]
# The paper finds the split, and three of its five flagged variables lie there.
PAPER = Paper(CHOICES, {"found": 1.0, "share_on_component": 0.6}, RULES)
