"""One entrant on one split: build it, fit it, and take its verdicts."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from sklearn.utils.validation import has_fit_parameter

from experiments.benchmark.task import Context, Split
from experiments.config.plan import Entrant
from experiments.config.settings import as_list
from experiments.config.targets import build, parameters
from fdd import Declined
from fdd.columns import Labels
from fdd.features import Columns, Union
from orcsim.errors import InputError, unknown_name

_LACKING = {
    "plant_model": "It needs a plant model, and a table of measurements has none.",
    "calculated": "It needs values that are calculated from a plant file, and a table has none.",
    "healthy_label": "It needs to know which class is healthy. Name it with --healthy.",
    "conditions": "It needs the operating conditions. Name their columns with --conditions.",
}


@dataclass(frozen=True)
class Method:
    """An entrant's unfitted feature transformer and diagnoser."""

    features: Union
    diagnoser: Any

    def verdicts(self, split: Split) -> Labels:
        """Fit on the training rows alone, and name the class of each test row."""
        train = split.train
        self.features.fit(train.readings, train.labels)
        by_run = train.groups is not None and has_fit_parameter(self.diagnoser, "groups")
        extra = {"groups": train.groups} if by_run else {}
        self.diagnoser.fit(self._table(train.readings), train.labels, **extra)
        verdicts = np.asarray(self.diagnoser.predict(self._table(split.test.readings)))
        if verdicts.shape != split.test.labels.shape:
            raise ValueError(
                f"predict gave the shape {verdicts.shape} for {len(split.test.labels)} rows"
            )
        return verdicts.astype(str).astype(object)

    def _table(self, readings: pd.DataFrame) -> pd.DataFrame:
        values = self.features.transform(readings)
        return pd.DataFrame(values, readings.index, self.features.get_feature_names_out())


def build_method(entrant: Entrant, context: Context, seed: int) -> Method:
    """Raises `Declined` where the task lacks something that the entrant requires."""
    known = vars(context) | {"random_state": seed % 2**32}
    for node in (entrant.diagnoser_node, *entrant.feature_nodes):
        insisted = [name for name, p in parameters(node).items() if p.default is p.empty]
        for need in [*as_list(node.get("_requires_", [])), *(_LACKING.keys() & insisted)]:
            if need not in _LACKING:
                raise unknown_name("requirement", need, _LACKING)
            if known[need] in (None, []) and need not in node:
                raise Declined(_LACKING[need])
    parts = [build(node, known) for node in entrant.feature_nodes]
    if context.conditions and "conditions" in parameters(entrant.diagnoser_node):
        parts.append(Columns(context.conditions))
    diagnoser = build(entrant.diagnoser_node, known)
    for thing, verb in [(diagnoser, "predict"), *((part, "transform") for part in parts)]:
        if not (hasattr(thing, "fit") and hasattr(thing, verb)):
            raise InputError(f"{type(thing).__name__} needs the methods fit and {verb}. Add them.")
    return Method(Union(parts), diagnoser)
