"""Identified parameters: each fault's severity, as a calibrated plant model finds it."""

from collections.abc import Sequence
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike
from sklearn.base import BaseEstimator, TransformerMixin
from sklearn.utils.validation import check_is_fitted

from fdd.columns import Array, Labels, PlantModel, Selection, input_names, named
from fdd.twin.calibrated import calibrate
from fdd.twin.explanation import Hypothesis


class Identified(TransformerMixin, BaseEstimator):
    """All the faults' severities, fitted together. Noise may make one negative.

    The arguments are those of `fdd.diagnosers.Twin`. A row that the model cannot solve gets zeros.
    """

    def __init__(
        self,
        plant_model: PlantModel | None = None,
        faults: Sequence[str] = (),
        conditions: Selection = (),
        *,
        sensors: Selection | None = None,
        parameters: Sequence[str] = (),
        healthy_label: Any = None,
        drift: float = 0.5,
    ) -> None:
        self.plant_model = plant_model
        self.faults = faults
        self.conditions = conditions
        self.sensors = sensors
        self.parameters = parameters
        self.healthy_label = healthy_label
        self.drift = drift

    def fit(self, X: ArrayLike, y: ArrayLike | None = None) -> Self:
        self.model_, _ = calibrate(self, X, y)
        single = dict.fromkeys("+".join(self.faults).split("+"))
        self.hypothesis_ = Hypothesis("+".join(single), self.model_)
        return self

    def transform(self, X: ArrayLike) -> Array:
        check_is_fitted(self)
        residuals, _ = self.model_.residuals(named(self, X))
        return self.hypothesis_.rough(np.nan_to_num(residuals)).severity

    def get_feature_names_out(self, input_features: Sequence[str] | None = None) -> Labels:
        check_is_fitted(self)
        input_names(self, input_features)
        return np.array([f"identified_{name}" for name in self.hypothesis_.faults], dtype=object)
