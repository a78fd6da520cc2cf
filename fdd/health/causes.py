"""The things that can move the residuals: their names, their sizes' meaning, and their cost."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fdd.columns import Array, Mask
from fdd.health.response import SENSOR_UNIT, WANDER, Response

_SEVERITIES = np.r_[0, 0.01, 0.02, np.arange(0.05, 0.91, 0.05)]
# A signature may be wrong by these shares of each entry, and of its entries' root mean square.
_ENTRY_ERROR, _SPREAD_ERROR = 0.2, 0.05
_VARIATION = 0.04  # The share by which that error changes over the usual range of conditions.
# A fault is unseen if even this severity moves the readings by fewer standard deviations than this.
_VISIBLE_AT, _VISIBLE_DEVIATIONS = 0.3, 2
_ALIKE = 0.995  # The cosine beyond which a signature repeats an earlier one,
_REPEAT_WEIGHT = 0.25  # and the weight that its name then has.
_LARGEST_CHANGE = 2  # Of an unlogged condition: 18 K, or as much as an endless flow would do.
_SPLITTING_GAP = 2  # In a sensor's wanders: the difference by which it tells two causes apart.
_CONDITION_WEIGHT = 0.5  # Of all the unlogged conditions together, against one fault.


class Causes:
    """The faults that the sensors can see, the unlogged conditions, and then every sensor.

    A cause's level multiplies its signature. It is not quite a fault's severity, since most faults
    act ever more strongly as they grow. A sensor that the model's control reads is two causes of
    one name, since the real controller may read another: one `misleads` it, and one does not.
    """

    def __init__(
        self, response: Response, faults: Sequence[str], power: str | None, noise: Array
    ) -> None:
        self._response, sensors = response, response.sensors
        whitening = np.linalg.inv(
            np.linalg.cholesky(noise + np.diag(response.wander(sensors) ** 2))
        )
        usual = response.signatures(response.centre, faults, sensors)[0]
        is_kept = np.ones(usual.shape[1], bool)
        is_kept[: len(faults)] = _is_visible(usual, len(faults), len(response.unlogged), noise)
        self.faults = [name for name, kept in zip(faults, is_kept, strict=False) if kept]
        self.unseen = [name for name in faults if name not in self.faults]
        self._others = [*response.unlogged, *response.logged, *response.controlling, *sensors]
        self.subjects = [*self.faults, *self._others]
        self.misleads = np.array([n in self.subjects[i + 1 :] for i, n in enumerate(self.subjects)])
        self.first_sensor = len(self.faults) + len(response.unlogged)
        self.usual = usual[:, is_kept]
        self._white = whitening @ self.usual
        self._units = SENSOR_UNIT * response.wander(self._others)
        self._curves = self._fault_curves(whitening, power)

    def kind(self, cause: int) -> str:
        if cause < len(self.faults):
            return "component"
        return "condition" if cause < self.first_sensor else "sensor"

    def name(self, cause: int) -> str:
        ending = {"component": "", "condition": "_change", "sensor": "_bias"}[self.kind(cause)]
        return self.subjects[cause] + ending

    def namesakes(self, cause: int) -> list[int]:
        return [other for other, name in enumerate(self.subjects) if name == self.subjects[cause]]

    def tolerance(self) -> Array:
        """Return each signature's possible error, as sizes of the sensors' own faults."""
        sensors = len(self.usual)
        sizes = self.usual.T / self._units[-sensors:]
        spread = np.sqrt(np.mean(sizes**2, axis=1, keepdims=True))
        error = np.hypot(_ENTRY_ERROR * sizes, _SPREAD_ERROR * spread)
        error[-sensors:] = 0
        return np.asarray(error)

    def variation(self, cause: int) -> Array:
        """Return the covariance by which a signature's error may vary with the conditions."""
        if cause >= len(self.subjects) - len(self.usual):
            # A shifted zero, unlike a wrong gain, is a share that varies as the reading does.
            return np.diag((self._response.spread * self.usual[:, cause]) ** 2)
        effect = _VARIATION * self.usual[:, cause]
        return np.outer(effect, effect) + np.diag(effect**2)

    def largest(self) -> Array:
        """Return the size beyond which a cause is implausible. Only a condition has one."""
        kinds = np.array([self.kind(cause) for cause in range(len(self.subjects))])
        return np.where(kinds == "condition", _LARGEST_CHANGE, np.inf)

    def rates(self, events_a_year: float) -> Array:
        """Share the events among the causes: half to the plant, and half to the sensors."""
        faults, unlogged = len(self.faults), self.first_sensor - len(self.faults)
        white = self._white[:, :faults] / np.linalg.norm(self._white[:, :faults], axis=0)
        repeats = np.triu(white.T @ white > _ALIKE, k=1).any(axis=0)
        plant = np.r_[
            np.where(repeats, _REPEAT_WEIGHT, 1), np.full(unlogged, _CONDITION_WEIGHT) / unlogged
        ]
        sensors = np.ones(len(self.subjects) - self.first_sensor)
        return np.asarray(np.r_[plant / plant.sum(), sensors / sensors.sum()] * events_a_year / 4)

    def severity(self, cause: int, level: Array) -> Array:
        """Return a fault's severity, or the share by which a reading or a condition is high."""
        if cause >= len(self.faults):
            return np.expm1(level * self._units[cause - len(self.faults)])
        curve = self._curves[cause]
        return np.interp(level, curve["level"], curve["severity"])

    def loss(self, cause: int, severity: Array | float) -> Array:
        """Return the share of net power that is lost at the usual conditions."""
        if cause >= len(self.faults):
            return np.full(np.shape(severity), 0.0 if self.kind(cause) == "sensor" else np.nan)
        curve = self._curves[cause]
        return np.asarray(np.interp(severity, curve["severity"], curve["loss"]))

    def severity_at_loss(self, cause: int, loss: float) -> float:
        """Return the least severity that costs this share of the power; infinity if none does."""
        curve = self._curves[cause]
        losses = np.maximum.accumulate(curve["loss"])
        if not losses[-1] >= loss:
            return np.inf
        return float(np.interp(loss, losses, curve["severity"]))

    def splitting_sensor(self, group: Sequence[int], level: float) -> str | None:
        """Return the unlogged sensor that would best tell the first cause from the others.

        There is none if, at this level of the first, no sensor would see a difference.
        """
        response = self._response
        spare = [n for n in response.outputs if n[:2] in WANDER and n not in self.subjects]
        spare += list(response.unlogged)
        if len(group) < 2 or not spare:
            return None
        effects = response.signatures(response.centre, self.faults, spare)[0]
        first, others = group[0], list(group[1:])
        white = self._white[:, others]
        # Each rival takes the size at which the logged sensors see it most like the first.
        sizes = self._white[:, first] @ white / np.maximum(np.sum(white**2, axis=0), 1e-300)
        gaps = np.abs(effects[:, [first]] - sizes * effects[:, others])
        gaps *= abs(level) / response.wander(spare)[:, None]
        best = np.lexsort([np.log1p(gaps).sum(axis=1), (gaps > _SPLITTING_GAP).sum(axis=1)])[-1]
        return spare[best] if gaps[best].max() > _SPLITTING_GAP else None

    def _fault_curves(self, whitening: Array, power: str | None) -> list[dict[str, Array]]:
        """Return each fault's level and loss by severity, as far as the plant would run."""
        if not self.faults:
            return []
        response, count = self._response, len(_SEVERITIES)
        severities = np.kron(np.eye(len(self.faults)), _SEVERITIES)
        centre = response.centre.iloc[[0] * severities.shape[1]]
        runs = response.run(centre, dict(zip(self.faults, severities, strict=True)))
        readings = response.scaled(runs[response.sensors]).reshape(len(self.faults), count, -1)
        net = _net_power(runs, power).reshape(-1, count)
        curves = []
        for cause, white in enumerate(self._white.T[: len(self.faults)]):
            level = (readings[cause] - readings[cause, 0]) @ whitening.T @ white / (white @ white)
            rises = np.logical_and.accumulate(np.r_[True, np.diff(level) > 0])
            loss = 1 - net[cause] / net[cause, 0]
            curves.append(
                {"severity": _SEVERITIES[rises], "level": level[rises], "loss": loss[rises]}
            )
        return curves


def _is_visible(signatures: Array, faults: int, unlogged: int, noise: Array) -> Mask:
    """Return the faults that can stand out from a day's noise and the sound sensors' wander."""
    wander = signatures[:, faults + unlogged :] / SENSOR_UNIT
    root = np.linalg.cholesky(noise + wander @ wander.T)
    deviations = np.linalg.norm(np.linalg.solve(root, signatures[:, :faults]), axis=0)
    return np.asarray(_VISIBLE_AT * deviations > _VISIBLE_DEVIATIONS)


def _net_power(outputs: pd.DataFrame, power: str | None) -> Array:
    if "W_net" in outputs:
        return outputs["W_net"].to_numpy(float)
    if power is None:
        return np.full(len(outputs), np.nan)
    return (outputs[power] - outputs.get("W_pp", 0)).to_numpy(float)
