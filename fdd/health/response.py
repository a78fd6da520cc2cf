"""What a plant model says of the logged sensors: their readings, and each cause's signature."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fdd.columns import Array, PlantModel
from fdd.errors import Declined

# How far a healthy sensor wanders over months, as a share of its reading, by its name's start.
WANDER = {"T_": 3e-4, "p_": 2e-3, "m_": 5e-3, "W_": 3e-3, "N_": 5e-4}
_OTHER_WANDER = 3e-3
# A sensor's fault has size 1 at this many times its wander: 10 K, or 20 % of a pressure.
SENSOR_UNIT = 100
_KNEE = 0.1  # Below this share of a typical reading, the logarithm gives way to a line.
_SECANT = 0.1  # The severity at which signatures are taken.
_NUDGE = 1e-3
_BIAS, _BIAS_KELVIN = 0.02, 100  # The severity of SENSOR_bias that is tried; a thermometer's at 1.
_PARAMETER_SD, _PARAMETER_RANGE, _ROUNDS = 0.15, (-0.5, 1), 2
_OFFSET = 10  # Offsets and missing physics, in wanders: no parameter is bent to explain less.


class Response:
    """A plant model on the scale of logarithms, in which a share of a reading keeps one size.

    `logged` and `unlogged` are the conditions. An unlogged one is held at the value that the model
    itself reports for it, until `calibrate` finds a better one.
    """

    def __init__(
        self,
        model: PlantModel,
        healthy: pd.DataFrame,
        conditions: Sequence[str],
        wander: Mapping[str, float],
    ) -> None:
        self._model, self._wander = model, wander
        self.logged = [name for name in conditions if name in healthy]
        self.centre = healthy[self.logged].median().to_frame().T
        usual = model(self.centre, {}).select_dtypes("number").iloc[0]
        self.sensors = [name for name in healthy if name in usual and name not in conditions]
        if not self.sensors:
            raise Declined(
                "The log has no sensor that the plant model gives. Give its columns the model's "
                f"names: {', '.join(usual.index[:20])}."
            )
        if usual[self.sensors].isna().any():
            raise Declined(
                "The plant model has no operating point at the log's usual conditions. Check that "
                "the log is in the model's units, and that the model is of this plant."
            )
        self.unlogged = {n: float(usual[n]) for n in conditions if n not in healthy and n in usual}
        self.outputs = list(usual.index)
        typical = healthy.abs().median().combine_first(usual.abs())
        self._knees = _KNEE * typical.where(typical > 0, 1)
        self.spread = np.nanstd(self.scaled(healthy[self.sensors]), axis=0)
        self.parameters: dict[str, float] = {}
        self.controlling = self._misleading(self.sensors, usual)

    def _misleading(self, sensors: list[str], usual: pd.Series) -> list[str]:
        """Return the sensors whose bias the model knows, and moves other readings with."""
        biases = _BIAS * np.eye(len(sensors))
        health = {f"{name}_bias": bias for name, bias in zip(sensors, biases, strict=True)}
        try:
            biased = self._model(pd.concat([self.centre] * len(sensors), ignore_index=True), health)
        except (KeyError, TypeError, ValueError):
            if len(sensors) == 1:
                return []
            return [name for name in sensors if self._misleading([name], usual)]
        moves = self.scaled(biased[self.sensors]) - self.scaled(usual[self.sensors].to_frame().T)
        is_moved = np.abs(moves) > self.wander(self.sensors) / 10
        is_moved[np.equal.outer(sensors, self.sensors)] = False
        return [name for name, moved in zip(sensors, is_moved, strict=True) if moved.any()]

    def wander(self, names: Sequence[str]) -> Array:
        usual = [WANDER.get(name[:2], _OTHER_WANDER) for name in names]
        return np.array([self._wander.get(n, sd) for n, sd in zip(names, usual, strict=True)])

    def scaled(self, table: pd.DataFrame) -> Array:
        return np.arcsinh(table.to_numpy(float) / self._knees[table.columns].to_numpy())

    def run(self, conditions: pd.DataFrame, changes: Mapping[str, ArrayLike]) -> pd.DataFrame:
        """Return every output, under severities and changes of parameters or conditions."""
        inputs = conditions[self.logged].reset_index(drop=True).assign(**self.unlogged)
        health: dict[str, ArrayLike] = dict(self.parameters)
        for name, change in changes.items():
            if name in inputs:
                inputs[name] = inputs[name] * (1 + np.asarray(change))
            else:
                health[name] = self.parameters.get(name, 0) + np.asarray(change)
        return self._model(inputs, health)

    def residuals(self, rows: pd.DataFrame) -> Array:
        return self.scaled(rows[self.sensors]) - self.scaled(self.run(rows, {})[self.sensors])

    def slopes(
        self, conditions: pd.DataFrame, steps: Mapping[str, float], outputs: Sequence[str]
    ) -> Array:
        """Return secants shaped (rows, outputs, steps), from one call; NaN where unsolved."""
        sizes, rows = np.array(list(steps.values())), len(conditions)
        moves = np.repeat(np.vstack([np.zeros(len(sizes)), np.diag(sizes)]), rows, axis=0)
        repeated = pd.concat([conditions] * (len(sizes) + 1))
        runs = self.scaled(self.run(repeated, dict(zip(steps, moves.T, strict=True)))[outputs])
        runs = runs.reshape(len(sizes) + 1, rows, len(outputs))
        return np.asarray((runs[1:] - runs[0]).transpose(1, 2, 0) / sizes)

    def calibrate(self, healthy: pd.DataFrame, parameters: Sequence[str]) -> None:
        """Fit parameters and unlogged conditions to the median residuals, by Gauss-Newton."""
        names = [*parameters, *self.unlogged]
        if not names:
            return
        nominal, changes = dict(self.unlogged), np.zeros(len(names))
        # An unlogged temperature is known to a far smaller share of itself than a flow is.
        widths = np.minimum(SENSOR_UNIT * self.wander(list(nominal)), _PARAMETER_SD)
        prior = np.r_[np.full(len(parameters), _PARAMETER_SD), widths]
        offsets = _OFFSET * self.wander(self.sensors)
        for _ in range(_ROUNDS):
            misfit = pd.DataFrame(self.residuals(healthy)).median().fillna(0).to_numpy() / offsets
            slopes = self.slopes(self.centre, dict.fromkeys(names, _NUDGE), self.sensors)[0]
            slopes = np.nan_to_num(slopes) / offsets[:, None]
            precision = slopes.T @ slopes + np.diag(prior**-2)
            changes = np.linalg.solve(precision, slopes.T @ (misfit + slopes @ changes))
            changes = np.clip(changes, *_PARAMETER_RANGE)
            found = dict(zip(names, changes.tolist(), strict=True))
            self.parameters = {name: found[name] for name in parameters}
            self.unlogged = {name: value * (1 + found[name]) for name, value in nominal.items()}

    def signatures(
        self, conditions: pd.DataFrame, faults: Sequence[str], outputs: Sequence[str]
    ) -> Array:
        """Return each cause's effect on the residuals at size 1, shaped (rows, outputs, causes).

        The causes are the faults, the unlogged conditions, the logged conditions' sensors, the
        `controlling` sensors as they mislead a controller, and every sensor's reading alone.
        """
        inputs = [*self.unlogged, *self.logged]
        steps = dict.fromkeys(faults, _SECANT) | dict.fromkeys(inputs, _NUDGE)
        slopes = self._daily_slopes(conditions, steps, outputs)
        # A condition that reads high raises what the model expects, and so lowers the residuals.
        slopes[..., len(steps) - len(self.logged) :] *= -1
        biases = {f"{name}_bias": _BIAS for name in self.controlling}
        if biases:
            shares = [
                _BIAS_KELVIN * _KNEE / self._knees[name] if name.startswith("T_") else 1
                for name in self.controlling
            ]
            slopes = np.dstack([slopes, self._daily_slopes(conditions, biases, outputs) / shares])
        own = np.equal.outer(outputs, self.sensors).astype(float)
        effects = np.dstack([slopes, np.broadcast_to(own, (len(slopes), *own.shape))])
        subjects = [*inputs, *self.controlling, *self.sensors]
        effects[..., len(faults) :] *= SENSOR_UNIT * self.wander(subjects)
        return effects

    def _daily_slopes(
        self, conditions: pd.DataFrame, steps: Mapping[str, float], outputs: Sequence[str]
    ) -> Array:
        """Return `slopes`. Where the model has no operating point, the usual one stands in."""
        slopes = self.slopes(pd.concat([self.centre, conditions[self.logged]]), steps, outputs)
        return np.where(np.isnan(slopes[1:]), np.nan_to_num(slopes[0]), slopes[1:])
