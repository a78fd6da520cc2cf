"""The papers' experiments, run on our code. Each module has ``reproduce(plan, progress)``."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import pandas as pd

from experiments.report.page import Page


@dataclass(frozen=True)
class Claim:
    """What a paper says, beside what we find. All but a reproduced claim need a `reason`."""

    statement: str
    verdict: Literal["reproduced", "differs", "out of reach"]
    printed: str = ""
    ours: str = ""
    reason: str = ""


@dataclass(frozen=True)
class Reproduction:
    """`table` is tidy and goes to results.csv; `content` is what ``--json`` prints."""

    page: Page
    table: pd.DataFrame
    content: dict[str, Any]
    metrics: dict[str, float]
    # The parts of the configuration that the result depends on.
    config_keys: Sequence[str]
    claims: Sequence[Claim] = ()
