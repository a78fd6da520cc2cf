"""A plant model, fitted to healthy rows: its parameters, its sensors' offsets, and their noise."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from sklearn.covariance import oas

from fdd.columns import Array, PlantModel, Selection
from fdd.errors import Declined
from fdd.estimators import check_amount, healthy_rows, named, positions
from fdd.stats.conditions import Trend
from fdd.twin.noise import Noise
from fdd.twin.offsets import OffsetSizes

MIN_ROWS, MAX_ROWS = 10, 1000
# A parameter is thought to lie within about this share of the data sheet's.
_PRIOR_SD = 0.1
_STEP, _ROUNDS = 1e-3, 3  # Of the finite differences, and of Gauss-Newton.
_SLOPE_ROWS = 100  # Enough for the median slope by each condition.
_KNEE = 0.1  # Below this share of a typical reading, the logarithm gives way to a line.
_LEAST_RELIABILITY = 0.5  # Below it a condition is mostly noise, and gets no trend.
_PARAMETER_RANGE = -0.6, 1  # Relative changes beyond which it is not the same plant.


@dataclass(frozen=True)
class _WithUnlogged:
    """A plant model that takes some conditions as parameters: relative changes from `nominal`."""

    model: PlantModel
    nominal: Mapping[str, float]

    def __call__(self, conditions: pd.DataFrame, health: Mapping[str, Any]) -> pd.DataFrame:
        values = {name: value * (1 + health.get(name, 0)) for name, value in self.nominal.items()}
        others = {name: change for name, change in health.items() if name not in values}
        return self.model(conditions.assign(**values), others)


class CalibratedModel:
    """Turns readings into residuals that are independent, with unit variance, on a healthy plant.

    It works on logarithms, in which errors that are a share of the reading keep one size.
    `parameters` holds the fitted relative changes, and `offset_size` the offsets over the noise.
    Sensors that were found to be off are expected to move again, by `drift` times as much.
    `unlogged` has the nominal values of conditions that the rows lack: they are parameters too.
    """

    def __init__(
        self,
        model: PlantModel,
        healthy: pd.DataFrame,
        conditions: Sequence[str],
        parameters: Sequence[str],
        drift: float,
        unlogged: Mapping[str, float] | None = None,
    ) -> None:
        self._model = _WithUnlogged(model, unlogged) if unlogged else model
        self.conditions = list(conditions)
        self.parameters = dict.fromkeys([*parameters, *(unlogged or ())], 0.0)
        healthy = healthy.dropna(subset=self.conditions)
        modelled = model(healthy[self.conditions], {})
        self.responses = [n for n in healthy if n in modelled and n not in self.conditions]
        healthy = healthy[modelled[self.responses].notna().all(axis=1).to_numpy()]
        healthy = healthy.dropna(subset=self.responses)
        if not self.responses:
            raise Declined(
                f"It needs sensors that the plant model gives, and its {healthy.shape[1]} "
                "feature(s) hold none but the conditions. Give columns the model's names."
            )
        if len(healthy) < MIN_ROWS:
            raise Declined(
                f"It needs {MIN_ROWS} healthy rows that the plant model can solve, and has "
                f"{len(healthy)} sample(s)."
            )
        typical = healthy.abs().median()
        self._knees = _KNEE * typical.where(typical > 0, 1)
        self.centre = healthy[self.conditions].median().to_frame().T
        self.rows = rows = len(healthy)
        sample = healthy[:: math.ceil(rows / _SLOPE_ROWS)]
        for remaining in reversed(range(_ROUNDS + 1)):
            by_condition = np.median(self._linearised(sample, self.conditions)[1], axis=0)
            to_fit = list(self.parameters) if remaining else []
            residuals, by_parameter = self._linearised(healthy, to_fit)
            noise = self._fit_noise(healthy, residuals, by_condition)
            if remaining:
                corrected = residuals + self._noise.correction(
                    self._scaled(healthy[self.conditions])
                )
                self._fit_parameters(corrected, by_parameter)

        # Whatever correlation the sensors' own noise does not explain is kept, with shrinkage.
        root = np.linalg.cholesky(self._noise.covariance())
        white = np.linalg.solve(root, noise.T).T
        further = oas(white, assume_centered=True)[0] if white.shape[1] > 1 else np.eye(1)
        further += max(1 - np.trace(further) / len(further), 0) * np.eye(len(further))
        drifted = self._noise.covariance(drift * self.offset_size) - self._noise.covariance()
        # Means and variances from few rows are themselves uncertain.
        scatter = root @ further @ root.T * (rows + 1) / (rows - 2)
        self._whitening = np.linalg.inv(np.linalg.cholesky(scatter + drifted)).T
        self._scatter_root, self._drift = np.linalg.cholesky(scatter), drift

    def healthy_draws(self, count: int, rng: np.random.RandomState) -> Array:
        """Return whitened residuals from their posterior predictive distribution when healthy.

        Each sensor's noise is known only from the healthy rows, which makes it Student's t. The
        offsets' size is known from one offset a sensor, far less well, so each draw has its own.
        """
        freedom, slopes = self.rows / 2, self._noise.drift_slopes()
        noise = rng.standard_t(freedom, (count, len(self.responses))) @ self._scatter_root.T
        sizes = self._drift * self._offset_sizes.draw(count, rng)
        moves = sizes * rng.standard_normal(sizes.shape)
        return np.asarray((noise + moves @ slopes.T) @ self._whitening)

    def residuals(self, readings: pd.DataFrame) -> tuple[Array, Array]:
        """Return readings less healthy behaviour, and the `expected` values that were taken off."""
        conditions = self._scaled(readings[self.conditions])
        own = self._trend.predict(conditions[:, self._varying]) - self._noise.correction(conditions)
        healthy = self.expected(readings[self.conditions], {})
        return (self._scaled(readings[self.responses]) - own) @ self._whitening - healthy, healthy

    def expected(self, conditions: pd.DataFrame, health: Mapping[str, Array]) -> Array:
        """The model's whitened readings under these faults; NaN where it has no operating point."""
        return self._run(conditions, {**self.parameters, **health}) @ self._whitening

    def _scaled(self, table: pd.DataFrame) -> Array:
        return np.arcsinh(table.to_numpy(float) / self._knees[table.columns].to_numpy())

    def _run(self, conditions: pd.DataFrame, health: Mapping[str, Array | float]) -> Array:
        return self._scaled(self._model(conditions.reset_index(drop=True), health)[self.responses])

    def _linearised(self, healthy: pd.DataFrame, names: Sequence[str]) -> tuple[Array, Array]:
        """Return the residuals, and each row's slopes by the named conditions or parameters."""
        count = 1 + len(names)
        steps = np.repeat(_STEP * np.eye(count)[1:], len(healthy), axis=1)
        nudges = dict(zip(names, steps, strict=True))
        read = pd.concat([healthy[self.conditions]] * count)
        for name in nudges.keys() & self.conditions:
            read[name] = self._knees[name] * np.sinh(
                self._scaled(read[[name]])[:, 0] + nudges[name]
            )
        still = np.zeros(len(read))
        health = {name: now + nudges.get(name, still) for name, now in self.parameters.items()}
        runs = self._run(read, health).reshape(count, len(healthy), len(self.responses))
        slopes = np.nan_to_num((runs[1:] - runs[0]) / _STEP).transpose(1, 2, 0)
        residuals = self._scaled(healthy[self.responses]) - runs[0]
        if np.isnan(residuals).all(axis=0).any():
            raise Declined("The plant model cannot be fitted to the healthy rows. Check the plant.")
        return np.where(np.isnan(residuals), np.nanmedian(residuals, axis=0), residuals), slopes

    def _fit_noise(self, healthy: pd.DataFrame, residuals: Array, slopes: Array) -> Array:
        """Return what is left after fitting the noise, and the trend that the model misses."""
        conditions = self._scaled(healthy[self.conditions])
        self._noise = Noise(residuals, conditions, slopes)
        for _ in range(2):
            self._varying = self._noise.trust > _LEAST_RELIABILITY
            corrected = residuals + self._noise.correction(conditions)
            self._trend = Trend(conditions[:, self._varying], corrected, max_degree=2)
            missed = self._trend.predict(conditions[:, self._varying])
            self._noise = Noise(residuals - missed, conditions, slopes)
        # Trends that the model misses warn that those which it fits may mislead as much.
        unmodelled = missed - missed.mean(axis=0)
        energy = np.sum(unmodelled.T * np.linalg.solve(self._noise.covariance(), unmodelled.T))
        self._lack_of_fit = max(float(energy) / missed.shape[1], 1)
        return residuals + self._noise.correction(conditions) - missed

    def _fit_parameters(self, residuals: Array, slopes: Array) -> None:
        """One Gauss-Newton step. The rows' mean counts only as far as offsets cannot explain it."""
        rows, now = len(residuals), np.array(list(self.parameters.values()))
        target = residuals + slopes @ now
        mean, mean_slopes = target.mean(axis=0), slopes.mean(axis=0)
        weighed = np.linalg.inv(self._noise.covariance()) @ (slopes - mean_slopes)
        weighed /= self._lack_of_fit
        precision = np.einsum("nki,nkj->ij", weighed, slopes) + np.eye(len(now)) / _PRIOR_SD**2
        covariance = np.linalg.inv(precision)
        from_trends = covariance @ np.einsum("nki,nk->i", weighed, target)
        offset_slopes = self._noise.offset_slopes()
        other = mean_slopes @ covariance @ mean_slopes.T + offset_slopes @ offset_slopes.T / rows
        self._offset_sizes = OffsetSizes(mean - mean_slopes @ from_trends, other, offset_slopes)
        self.offset_size = self._offset_sizes.common
        from_mean = covariance @ mean_slopes.T @ self._offset_sizes.pull
        changes = np.clip(from_trends + from_mean, *_PARAMETER_RANGE)
        self.parameters = dict(zip(self.parameters, changes, strict=True))


def _unlogged(model: PlantModel, table: pd.DataFrame, conditions: Selection) -> dict[str, float]:
    """Return the model's own values of the conditions that the table lacks, where it gives them."""
    logged = [name for name in conditions if name in table and table[name].notna().any()]
    lacking = [name for name in conditions if isinstance(name, str) and name not in logged]
    if not (logged and lacking):
        return {}
    try:
        usual = model(table[logged].median().to_frame().T, {}).iloc[0]
    except KeyError:  # This model has no value of its own for them.
        return {}
    return {name: float(usual[name]) for name in lacking if np.isfinite(usual.get(name, np.nan))}


def calibrate(estimator: Any, X: ArrayLike, y: ArrayLike | None) -> tuple[CalibratedModel, Any]:
    """The model that an estimator's arguments and healthy rows give, and the healthy label."""
    if estimator.plant_model is None or not len(estimator.conditions) or not len(estimator.faults):
        raise Declined("It needs a plant model, its conditions, and the faults that it can have.")
    check_amount(estimator.drift, "drift")
    _, healthy, label = healthy_rows(estimator, X, y)
    table = named(estimator, X)[healthy]
    given = estimator.conditions
    given = [given] if isinstance(given, str) else given
    unlogged = _unlogged(estimator.plant_model, table, given)
    logged = [name for name in given if name not in unlogged]
    conditions = list(table.columns[positions(estimator, logged, "the conditions")])
    if estimator.sensors is not None:
        table = table[[name for name in table if name in {*estimator.sensors, *conditions}]]
    table = table[:: math.ceil(len(table) / MAX_ROWS)]
    arguments = conditions, estimator.parameters, estimator.drift, unlogged
    return CalibratedModel(estimator.plant_model, table, *arguments), label
