"""What a healthy plant's residuals do from day to day, as a Kalman filter."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.linalg import block_diag
from scipy.linalg.lapack import dtrtri

from fdd.columns import Array
from fdd.health.days import Days
from fdd.health.response import SENSOR_UNIT

# Time constants [days]: of a sensor's wander, an unlogged condition, weather that no column
# shows, and a component's own small changes.
_SENSOR_DAYS, _UNLOGGED_DAYS, _WEATHER_DAYS, _HEALTH_DAYS = 180, 15, 5, 365
_ERROR_SHARE = 0.15  # Of the error that the healthy rows showed, which other seasons may add.
_OWN_ERROR = 0.05  # The share of that error's variance which a sensor has alone.
_SHRINKAGE_DAYS = 12  # For each sensor: the weight of the single rows' correlations.
_LEVEL = 100  # The variance of the constant error, in daily variances: it is not known.
_SHORT_DAY = 0.8  # A mean's variance falls with this power of its rows, which are correlated.
_WEATHER_LAGS = 3, 5, 7, 10
_CHANCE_GROWTH = 1.4  # Of a sensor's differences' variance with the lag, from chance and wander.
# A scale can only rise from its first value: the healthy days were fitted, and look too calm.
_CHOICES = {
    "unlogged": (5, 12, 30),
    "weather": (0.5, 1.5),
    "noise": (1.15, 1.6),
    "wander": (1.4, 2.2, 4, 8),
}
_LEAST_GAIN = 2  # In log likelihood, for a scale to leave its usual value.


@dataclass(frozen=True)
class Scales:
    """Sizes that differ by plant: multiples of the wander, or of the daily noise's variance."""

    unlogged: float = 5
    weather: float = 0.5
    noise: float = 1.15
    wander: float = 1.4
    health: float = 0  # The severity by which each component wanders.


@dataclass(frozen=True)
class Innovation:
    """One day of the filter, with which any other series can be whitened as the residuals were."""

    white: Array  # Zero for a silent sensor.
    whitening: Array
    loadings: Array
    gain: Array
    decay: Array  # Of the last states, since the day before; the others are constant.
    log_likelihood: float


class Background:
    """The states are the model's error, the weather's, and a slow wander in every cause.

    `signatures` is shaped (days, sensors, causes), with `faults` and `unlogged` conditions first.
    """

    def __init__(
        self, days: Days, signatures: Array, faults: int, unlogged: int, scales: Scales
    ) -> None:
        self._days, self._signatures = days, signatures
        _, sensors, causes = signatures.shape
        noise = daily_noise(days)
        self._noise = scales.noise * noise
        counts = [faults, unlogged, causes - faults - unlogged]
        sizes = [scales.health, scales.unlogged / SENSOR_UNIT, scales.wander / SENSOR_UNIT]
        wander = np.repeat(sizes, counts) ** 2
        weather = scales.weather * noise + np.diag(_own_weather(days, noise))
        self._stationary = block_diag(weather, np.diag(wander))
        lives = [_WEATHER_DAYS, _HEALTH_DAYS, _UNLOGGED_DAYS, _SENSOR_DAYS]
        self._lives = np.repeat(lives, [sensors, *counts])
        error = days.model_error + _OWN_ERROR * np.diag(np.diag(days.model_error))
        error = _ERROR_SHARE**2 * error + noise / 4
        blocks = [_LEVEL * noise + days.model_error, *[error] * days.terms.shape[1]]
        self.covariance = block_diag(*blocks, self._stationary)
        self.state = np.zeros(len(self.covariance))
        self._faults = slice(len(self.state) - causes, len(self.state) - causes + faults)
        self._identity = np.eye(sensors)

    def widen(self, error: Array, row: int) -> None:
        """Add this covariance to the error's dependence on the conditions, about this day's."""
        today, fitted = self._days.terms[row], slice(-len(self._lives))
        slopes = np.vstack([-today, np.eye(len(today))])
        self.covariance[fitted, fitted] += np.kron(slopes @ slopes.T, error)

    def step(self, row: int, residuals: Array, unexplained: Array | None = None) -> Innovation:
        """Take in one day. `unexplained` is further daily variance of the sensors' own wander."""
        days, covariance, moving = self._days, self.covariance, -len(self._lives)
        gap = days.number[row] - days.number[max(row - 1, 0)]
        decay = np.exp(-gap / self._lives)
        self.state[moving:] *= decay
        covariance[moving:] *= decay[:, None]
        covariance[:, moving:] *= decay
        covariance[moving:, moving:] += self._stationary * (1 - np.outer(decay, decay))
        if row < days.healthy:
            covariance[self._faults, self._faults] = 0
        if unexplained is not None:
            own = np.arange(-len(unexplained), 0)
            covariance[own, own] += gap * unexplained

        terms = np.kron(np.r_[1, days.terms[row], 1], self._identity)
        loadings = np.hstack([terms, self._signatures[row]])
        shared = loadings @ covariance
        expected = shared @ loadings.T + self._noise / days.share[row] ** _SHORT_DAY
        heard = np.isfinite(residuals)
        root = np.linalg.cholesky(expected[heard][:, heard])
        whitening = np.zeros_like(expected)
        whitening[np.ix_(heard, heard)] = dtrtri(root, lower=True)[0]
        white = whitening @ (np.where(heard, residuals, 0) - loadings @ self.state)
        gain = (whitening @ shared).T
        self.state += gain @ white
        covariance -= gain @ gain.T
        log_likelihood = -np.log(np.diag(root)).sum() - white @ white / 2
        return Innovation(white, whitening, loadings, gain, decay, log_likelihood)


def daily_noise(days: Days) -> Array:
    """Return the covariance of a day's mean, from the healthy days' successive differences."""
    share = days.share[: days.healthy] ** -_SHORT_DAY
    steps = np.diff(days.residuals[: days.healthy], axis=0)
    steps = np.nan_to_num(steps) / np.sqrt(share[1:] + share[:-1])[:, None]
    sample = steps.T @ steps / len(steps)
    # Few days show the correlations badly, and the rows show them well.
    rows = days.row_noise + np.diag(np.diag(days.row_noise)) / 100
    target = rows * max(np.trace(np.linalg.solve(rows, sample)) / len(rows), 1 / 24)
    weight = _SHRINKAGE_DAYS * len(rows)
    return np.asarray((len(steps) * sample + weight * target) / (len(steps) + weight))


def _own_weather(days: Days, noise: Array) -> Array:
    """Return the variance with which each sensor swings for days on end, apart from the others.

    Heat loss to an unlogged ambient does that. It shows in the variogram of the partial residuals.
    """
    precision = np.linalg.inv(noise)
    partial = np.nan_to_num(days.residuals[: days.healthy]) @ precision / np.diag(precision)
    lags = np.array([1, *_WEATHER_LAGS])
    variogram = np.array([np.mean((partial[k:] - partial[:-k]) ** 2, axis=0) / 2 for k in lags])
    reached = 1 - np.exp(-lags / _WEATHER_DAYS)
    excess = np.maximum(variogram[1:].mean(axis=0) - _CHANCE_GROWTH * variogram[0], 0)
    return np.asarray(excess / (reached[1:].mean() - _CHANCE_GROWTH * reached[0]))


def likeliest_scales(days: Days, signatures: Array, faults: int, unlogged: int) -> Scales:
    """Return the scales that the healthy days favour, searched one at a time."""

    def log_likelihood(scales: Scales) -> float:
        background = Background(days, signatures, faults, unlogged, scales)
        steps = (background.step(row, days.residuals[row]) for row in range(days.healthy))
        return sum(step.log_likelihood for step in steps)

    best = Scales()
    most = log_likelihood(best)
    for name, values in _CHOICES.items():
        if name == "unlogged" and not unlogged:
            continue
        for value in values[1:]:
            trial = replace(best, **{name: value})
            if (found := log_likelihood(trial)) < most + _LEAST_GAIN:
                break
            best, most = trial, found
    return best
