"""From a log's rows to each day's mean residuals. Nothing here uses a later day's rows."""

from dataclasses import dataclass
from itertools import combinations_with_replacement
from typing import Any

import numpy as np
import pandas as pd
from scipy.ndimage import median_filter

from fdd.columns import Array, Index, Mask
from fdd.errors import Declined, InputError
from fdd.health.response import Response
from fdd.stats.spread import robust_spread

DAY, HOUR = pd.Timedelta(days=1), pd.Timedelta(hours=1)
MIN_HEALTHY_DAYS, _USUAL_HEALTHY_DAYS = 14, 90
LEAST_NOISE = 2e-5  # No reading counts as more precise than this share of itself.
_STOPPED, _HIGH = 0.2, 0.9  # A stop is below this share of that quantile of the healthy power.
_BREAK = 1.5  # Of the usual time between rows.
_WARM_UP = 6 * HOUR  # After a stop, temperatures lag far behind a steady model's.
_LAG_HOURS = 3  # For which a change in the conditions may leave its trace.
_LIMIT_BAND, _LIMIT_DAYS = 0.025, 30  # Power at a limit lies this near its recent top.
_LOWERED_DAYS = 4, 2, 1  # A limit that was lowered shows in so many last days alone.
_FEW_AT_TOP, _PLATEAU_ROWS, _PLATEAU_RATIO = 0.1, 6, 2
_OUTLIER = 5  # Robust standard deviations from the day's median.
_STUCK_ROWS = 6
_LEAST_SHARE = 0.15  # Of a usual day's rows, for a day to be judged.
_TERM_SD = {1: 1.0, 2: 0.35, 3: 0.08}  # Of the model's error, by degree: it is thought smooth.
_RIDGE_ROWS = 0.5


@dataclass(frozen=True)
class Days:
    """The days that can be judged, a row each."""

    number: Index  # Counted from the log's first day.
    residuals: Array  # Less the error that the healthy rows showed; NaN for a silent sensor.
    terms: Array  # The polynomial of the conditions in which the model's error is smooth.
    conditions: pd.DataFrame
    share: Array  # Of a usual day's rows.
    healthy: int  # How many of them come first and are known to be healthy.
    row_noise: Array  # The covariance of single healthy rows,
    model_error: Array  # and that of the error which they showed.
    status: pd.Series  # Of each row: judged, at limit, unsolved, outlier or sparse day.


def readings_of(log: pd.DataFrame) -> pd.DataFrame:
    """Return the columns of numbers in order of time, with infinities as gaps."""
    if not isinstance(getattr(log, "index", None), pd.DatetimeIndex) or log.index.isna().all():
        raise InputError(
            "The log must be a DataFrame indexed by time, as `fdd.read_log(path).table` is."
        )
    if log.columns.has_duplicates:
        repeated = log.columns[log.columns.duplicated()][0]
        raise InputError(f"The log has two columns named '{repeated}'. Rename or drop one.")
    numbers = log[log.index.notna()].select_dtypes("number").astype(float).sort_index()
    return numbers.where(np.isfinite(numbers))


def count_healthy_days(start: pd.Timestamp, until: Any) -> int:
    """Return the whole days from `start` to the user's date."""
    if until is None:
        return _USUAL_HEALTHY_DAYS
    try:
        end = pd.Timestamp(until)
        days = int(((end if end.tz else end.tz_localize(start.tz)) - start) // DAY)
    except (TypeError, ValueError):
        raise InputError(
            f"`healthy_until` must be a date in the log's time zone, not {until!r:.40}."
        ) from None
    if days < MIN_HEALTHY_DAYS:
        raise Declined(
            f"It needs {MIN_HEALTHY_DAYS} healthy days, and the log begins on {start:%Y-%m-%d}. "
            f"Give `healthy_until='{start + MIN_HEALTHY_DAYS * DAY:%Y-%m-%d}'` or later."
        )
    return days


def running_hours(
    log: pd.DataFrame, power: str | None, healthy_until: pd.Timestamp
) -> pd.DataFrame:
    """Return the hourly means of the rows in which the plant runs, and has warmed up."""
    if power is not None:
        high = log.loc[log.index < healthy_until, power].quantile(_HIGH)
        log = log[~(log[power] <= _STOPPED * high)]
    if log.empty:
        return log
    times = pd.DatetimeIndex(log.index)
    midnight = times[0].normalize()
    hours = log.groupby(midnight + (times - midnight).floor("h")).mean()
    return hours[~_warming_up(hours.index.to_series(), healthy_until)]


def _warming_up(times: pd.Series, healthy_until: pd.Timestamp) -> pd.Series:
    """Return the first hours after each break in the running ones. A gap may hide a stop."""
    steps, healthy = times.diff(), times < healthy_until
    since_start = times - times.where(steps > _BREAK * steps[healthy].median()).ffill()
    # The usual row lies half-way through its run. A plant that starts daily keeps most of each.
    half_run = since_start[healthy].fillna(DAY).median()
    return since_start < min(_WARM_UP, half_run / 2)


def summarise(
    rows: pd.DataFrame,
    response: Response,
    power: str | None,
    start: pd.Timestamp,
    healthy_days: int,
) -> Days:
    """Return the daily means of the hourly `rows`. Days are counted from `start`."""
    day = np.asarray((rows.index - start) // DAY)
    residuals = response.residuals(rows)
    status = np.where(np.isnan(residuals).all(axis=1), "unsolved", "judged").astype(object)
    if power is not None:
        measured = response.scaled(rows[[power]])[:, 0]
        expected = measured - residuals[:, response.sensors.index(power)]
        status[_at_limit(measured, expected, day)] = "at limit"
    usable = status == "judged"
    healthy = usable & (day < healthy_days)
    _require_days(len(np.unique(day[healthy])))
    residuals[_stuck(rows[response.sensors], day, healthy_days)] = np.nan
    residuals[~usable] = np.nan

    terms, changes = _terms(rows, response, healthy)
    design = np.hstack([terms, changes])
    coefficients, noise = _fit_error(design[healthy], residuals[healthy], day[healthy] // 7)
    error = design @ coefficients
    residuals -= error
    residuals -= np.nanmedian(residuals[healthy], axis=0)

    # The day's own scatter counts too, since a fault or a new season may widen it.
    deviations = (by_day := pd.DataFrame(residuals)) - by_day.groupby(day).transform("median")
    scatter = 1.5 * deviations.abs().groupby(day).transform("median").to_numpy()
    limit = _OUTLIER * np.maximum(np.sqrt(np.diag(noise)), scatter)
    status[(deviations.abs().to_numpy() > limit).any(axis=1)] = "outlier"
    counts = pd.Series(status == "judged").groupby(day).transform("sum").to_numpy()
    usual = np.median(counts[healthy])
    status[(status == "judged") & (counts < _LEAST_SHARE * usual)] = "sparse day"
    kept = status == "judged"

    def daily(values: Array) -> Array:
        return pd.DataFrame(values[kept]).groupby(day[kept]).mean().to_numpy()

    number, counts = np.unique(day[kept], return_counts=True)
    _require_days(known := int(np.sum(number < healthy_days)))
    return Days(
        number=number,
        residuals=daily(residuals),
        terms=daily(terms),
        conditions=pd.DataFrame(daily(rows[response.logged].to_numpy()), columns=response.logged),
        share=np.minimum(counts / usual, 1),
        healthy=known,
        row_noise=noise,
        model_error=np.atleast_2d(np.cov(error[healthy].T)),
        status=pd.Series(status, rows.index),
    )


def _require_days(count: int) -> None:
    if count < MIN_HEALTHY_DAYS:
        raise Declined(
            f"It needs {MIN_HEALTHY_DAYS} healthy days on which the plant ran below its limit and "
            f"the model could be solved, and has {count}. Give a longer healthy period."
        )


def _at_limit(measured: Array, expected: Array, day: Index) -> Mask:
    """Return the rows near the top power so far, if it is flat there or they are few.

    A limit that is met for the first time shows no plateau yet, so a record is never trusted.
    """
    at_limit = np.zeros(len(day), bool)
    known = np.flatnonzero(np.isfinite(measured) & np.isfinite(expected))
    measured, expected, day = measured[known], expected[known], day[known]
    smooth = median_filter(measured, 3, origin=1, mode="nearest")  # Of this row and two before.
    record, limit = np.maximum.accumulate(smooth), np.inf
    for today in np.unique(day):
        first, begin, end = np.searchsorted(day, [today - _LIMIT_DAYS, today, today + 1])
        recent = measured[first:end]
        if smooth[begin:end].max() > limit + _LIMIT_BAND:
            limit = np.inf
        for start in (first, *np.searchsorted(day, today + 1 - np.array(_LOWERED_DAYS))):
            rows = slice(start, end)
            top = smooth[rows][2:].max(initial=-np.inf)
            near = measured[rows] > top - _LIMIT_BAND
            if np.isfinite(top) and _is_plateau(measured[rows][near], expected[rows][near]):
                limit = top if start == begin else min(top, limit)
        ceiling = limit
        if np.mean(recent > record[end - 1] - _LIMIT_BAND) < _FEW_AT_TOP:
            ceiling = min(limit, record[end - 1])
        at_limit[known[begin:end]] = measured[begin:end] > ceiling - _LIMIT_BAND
    return at_limit


def _is_plateau(measured: Array, expected: Array) -> bool:
    """Whether the power stayed flat while the model's moved clearly."""
    if len(measured) < _PLATEAU_ROWS:
        return False
    return bool(expected.std() > max(_PLATEAU_RATIO * measured.std(), _LIMIT_BAND / 2))


def _stuck(readings: pd.DataFrame, day: Index, healthy_days: int) -> Mask:
    """Return the readings of each day on which a sensor that usually moves did not."""
    days = readings.groupby(day)
    still = (days.transform("max") == days.transform("min")).to_numpy()
    still = still & (days.transform("count") >= _STUCK_ROWS).to_numpy()
    return np.asarray(still & (still[day < healthy_days].mean(axis=0) < 0.5))


def _terms(rows: pd.DataFrame, response: Response, healthy: Mask) -> tuple[Array, Array]:
    """Return a polynomial of the conditions, and their changes in each of the last hours."""
    inputs = response.scaled(rows[response.logged])
    inputs -= inputs[healthy].mean(axis=0)
    spread = np.maximum(inputs[healthy].std(axis=0), response.wander(response.logged))
    # A condition that hardly moves the plant can hardly move the model's error.
    steps = dict(zip(response.logged, spread, strict=True))
    slopes = np.nan_to_num(response.slopes(response.centre, steps, response.sensors)[0])
    effect = spread * np.linalg.norm(slopes / response.wander(response.sensors)[:, None], axis=0)
    inputs *= np.sqrt(effect / max(effect.max(), LEAST_NOISE)) / spread
    pairs = combinations_with_replacement(inputs.T, 2)
    squares = np.column_stack([first * second for first, second in pairs])
    terms = np.hstack([_TERM_SD[1] * inputs, _TERM_SD[2] * squares, _TERM_SD[3] * inputs**3])
    changes = np.diff(inputs, axis=0, prepend=inputs[:1])
    changes[1:][np.asarray(rows.index[1:] - rows.index[:-1] > HOUR)] = 0
    earlier = [pd.DataFrame(changes).shift(hours, fill_value=0) for hours in range(_LAG_HOURS)]
    return terms, np.hstack(earlier)


def _fit_error(design: Array, residuals: Array, week: Index) -> tuple[Array, Array]:
    """Return ridge coefficients and the noise's covariance, from deviations within each week."""
    kept = np.ones(len(design), bool)
    for _ in range(3):
        both = pd.DataFrame(np.hstack([design, residuals]))
        means = both.where(pd.Series(kept), axis=0).groupby(week).transform("mean")
        x, y = np.hsplit((both - means).fillna(0).to_numpy(), [design.shape[1]])
        penalty = _RIDGE_ROWS * np.eye(x.shape[1])
        coefficients = np.linalg.solve(x[kept].T @ x[kept] + penalty, x[kept].T @ y[kept])
        left = y - x @ coefficients
        spread = np.maximum(robust_spread(left), LEAST_NOISE)
        kept = (np.abs(left) < _OUTLIER * spread).all(axis=1)
    noise = left[kept].T @ left[kept] / kept.sum()
    return coefficients, noise + LEAST_NOISE**2 * np.eye(len(noise))
