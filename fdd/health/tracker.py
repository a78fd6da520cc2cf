"""The health tracker: from a log and a plant model to levels, events, verdicts and forecasts."""

from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy import stats
from sklearn.base import BaseEstimator
from sklearn.utils.validation import check_is_fitted

from fdd.columns import Array, PlantModel
from fdd.errors import Declined, InputError, require_columns
from fdd.estimators import check_amount, check_share
from fdd.health.background import Background, daily_noise, likeliest_scales
from fdd.health.bank import Bank, shapes
from fdd.health.causes import Causes
from fdd.health.course import Course
from fdd.health.days import DAY, count_healthy_days, readings_of, running_hours, summarise
from fdd.health.response import Response
from fdd.health.search import Search

_POWERS = ("W_el", "W_exp", "W_net")
_LEAST_COVERAGE = 0.5  # Of the healthy rows, for a column to count as logged.
_CALIBRATION_ROWS, _CALIBRATION_POWER = 100, 0.5  # Rows of lower power lie below any limit.
_MISFIT_DAYS = 15  # Days count for less while the median misfit of this many is too large.
_SIGNATURE_DRIFT = 0.02  # Of a signature's tolerance: how far its error may move in a day.
# Judged days before a cause is told: the first one, one beside it, and a sensor's small bias.
_FIRST_WAIT, _FURTHER_WAIT, _SLIGHT_WAIT = 1, 2, 4
_HEALTH_WANDER = 0.01  # The severity by which a component may change without an event.
_Z = stats.norm.ppf(0.95)
_ESTIMATE = ["severity", "low", "high"]
_FORECAST = ["forecast", "forecast_low", "forecast_high"]
_FINDING = ["time", "kind", "fault", "names", "probability", "onset", *_ESTIMATE, "power_loss"]
_EVENT = ["onset", "end", "event", "kind", "fault", "probability", "alternatives"]
_EVENT += ["splitting_sensor", *_ESTIMATE, "power_loss", "probabilities"]
_SENSOR_EVENTS = {"step": "sensor jump", "ramp": "sensor drift"}


@dataclass(eq=False, repr=False)
class HealthTracker(BaseEstimator):
    """Follow each component's health and each sensor's bias through a log, with a plant model.

    The model may be wrong: its error is learnt as a smooth function of the conditions. Intervals
    hold 90 %. A sensor's fault is named ``SENSOR_bias``, and a change in a condition that is not
    logged ``CONDITION_change``; their severity is the share by which the value is high.

    Parameters
    ----------
    plant_model : callable
        ``(conditions, health) -> readings``, in the log's units, with temperatures in K. `health`
        maps a fault's name to its severities, and a parameter's to relative changes [-]. If a
        controller reads a sensor, the model may take ``SENSOR_bias`` too, as a share of 100 K or
        of the usual reading. It may ignore that name, or raise KeyError or ValueError.
    faults : sequence of str
        The faults to consider. Of two that the sensors cannot tell apart, the earlier is named.
    conditions : sequence of str
        The model's inputs. One that the log lacks is estimated, if the model's output holds it.
    sensors : sequence of str, optional
        The columns to use. By default, every one that the model gives.
    parameters : sequence of str
        The model's parameters that may differ from its data sheet.
    power : str, optional
        The column that shows stops and limits. By default W_el, W_exp or W_net, if there is one.
    wander : mapping, optional
        By sensor, how far it moves over months when sound, as a share of its reading. The default
        is 0.0003 for a name that begins with ``T_``, 0.002 for ``p_``, 0.005 for ``m_``, 0.0005
        for ``N_``, and otherwise 0.003.
    events_a_year : float
        How many events are expected beforehand. Fewer give fewer false alarms, and later ones.
    forecast_severity : float
        The severity whose date the daily verdicts forecast.
    random_state : int or None
        Seeds the forecasts' draws.

    Attributes
    ----------
    health_ : DataFrame
        For each judged day and cause: `time`, `kind` (component, condition or sensor), `name`,
        `severity`, `low`, `high`, and `power_loss` as a share of the net power.
    events_ : DataFrame
        Earliest first: `onset`, `end` (of a ramp that levelled off), `event` (step, ramp, cleaning,
        sensor jump or sensor drift), `kind`, `fault`, `probability`, `alternatives`,
        `splitting_sensor`, `severity`, `low`, `high`, `power_loss`, and the `probabilities` of the
        fault and its alternatives. A ramp has the greatest severity that it reached, and a cleaning
        what it removed.
    findings_ : DataFrame
        A row for each day and each cause at work on it, from no later row: `time`, `kind`, `fault`,
        `names` (it and its alternatives), `probability`, `onset`, `severity`, `low`, `high`,
        `power_loss`, `forecast`, `forecast_low` and `forecast_high`.
    verdicts_ : DataFrame
        By day, from no later row: `judged`, `alarm`, and the finding that began last, the plant's
        before a sensor's. A day that cannot be judged repeats the verdict before it.
    row_status_ : Series
        For each running hour: judged, at limit, unsolved, outlier or sparse day.
    unseen_ : list of str
        The faults that these sensors cannot see.
    parameters_, unlogged_ : dict
        Each parameter's relative change [-], and each unlogged condition's usual value.

    Examples
    --------
    >>> def plant(conditions, health):
    ...     load, wear = conditions["load"], health.get("wear", 0)
    ...     return pd.DataFrame({"power": load * (1 - wear), "heat": load * (1 + wear)})
    >>> rng, days = np.random.default_rng(0), pd.date_range("2025-01-01", periods=100)
    >>> log = pd.DataFrame({"load": rng.uniform(50, 100, 100)}, days)
    >>> log = log.join(plant(log, {"wear": np.where(days >= "2025-03-20", 0.1, 0)}))
    >>> log *= rng.normal(1, 0.002, log.shape)
    >>> tracker = HealthTracker(plant, ["wear"], ["load"]).fit(log, healthy_until="2025-03-01")
    >>> event = tracker.events_.iloc[0]
    >>> event["fault"], str(event["onset"].date()), round(float(event["severity"]), 2)
    ('wear', '2025-03-20', 0.1)
    """

    plant_model: PlantModel
    faults: Sequence[str]
    conditions: Sequence[str]
    _: KW_ONLY
    sensors: Sequence[str] | None = None
    parameters: Sequence[str] = ()
    power: str | None = None
    wander: Mapping[str, float] | None = None
    events_a_year: float = 1.0
    forecast_severity: float = 0.3
    random_state: int | None = 0

    def fit(self, log: pd.DataFrame, healthy_until: Any = None) -> Self:
        """Track the plant through a log, and return the estimator.

        Parameters
        ----------
        log : DataFrame
            Readings indexed by time, at any rate. It may have stops, gaps and outliers.
        healthy_until : timestamp, optional
            The plant is known to be healthy before this day. By default, for its first 90 days.

        Returns
        -------
        self
            The fitted estimator.

        Examples
        --------
        >>> def plant(conditions, health):
        ...     return pd.DataFrame({"power": conditions["load"] * (1 - health.get("wear", 0))})
        >>> log = pd.DataFrame({"load": 80.0, "power": 79.0}, pd.date_range("2025", periods=99))
        >>> HealthTracker(plant, ["wear"], ["load"]).fit(log).verdicts_["alarm"].any().item()
        False
        """
        check_share(self.forecast_severity, "forecast_severity")
        amounts = {f"The wander of {name}": sd for name, sd in (self.wander or {}).items()}
        for name, amount in {"events_a_year": self.events_a_year, **amounts}.items():
            check_amount(amount, name)
            if not amount:
                raise InputError(f"{name} must be above 0.")
        log = readings_of(log)
        self._start = log.index[0].normalize()
        healthy_days = count_healthy_days(self._start, healthy_until)
        rows, response, power = self._calibrated(log, self._start + healthy_days * DAY)
        self._days = days = summarise(rows, response, power, self._start, healthy_days)
        self._causes = causes = Causes(response, self.faults, power, daily_noise(days))
        self._signatures = response.signatures(days.conditions, causes.faults, response.sensors)
        wandering = np.where(causes.misleads, 0, self._signatures)  # A sensor wanders only once.
        self._layout = days, wandering, len(causes.faults), len(response.unlogged)
        self._scales = likeliest_scales(*self._layout)

        findings: list[list[Any]] = []
        told: dict[int, list[Any]] = {}
        self._matters_since: dict[float, int] = {}
        for row in self._follow():
            told = dict(self._findings(row, set(told)))
            findings += told.values()
        self.findings_ = self._table(findings, [*_FINDING, *_FORECAST])
        self.verdicts_ = self._verdicts((log.index[-1] - self._start) // DAY)
        self.events_ = self._table(list(self._events()), _EVENT)
        self.events_ = self.events_.sort_values("onset", ignore_index=True)
        self.health_ = self._health()
        self.row_status_, self.unseen_ = days.status, causes.unseen
        self.parameters_, self.unlogged_ = response.parameters, response.unlogged
        del self._search  # Its bank is large.
        return self

    def forecast(self, *, severity: float | None = None, loss: float | None = None) -> pd.DataFrame:
        """Return when each fault that is still growing will reach a severity or a loss.

        Parameters
        ----------
        severity : float, optional
            As a fraction, from the last cleaning. By default the severity at which the fault was
            last cleaned, or `forecast_severity` if it never was.
        loss : float, optional
            In its place: the share of the net power that the fault costs.

        Returns
        -------
        DataFrame
            `fault`, the `severity` in question, and its date, `forecast`, from `forecast_low` to
            `forecast_high`. A date is the log's last day if it has passed, and NaT beyond 20 years.

        Examples
        --------
        >>> def plant(conditions, health):
        ...     load, wear = conditions["load"], health.get("wear", 0)
        ...     return pd.DataFrame({"W_el": load * (1 - wear), "heat": load * (1 + wear)})
        >>> log = pd.DataFrame({"load": 80.0}, pd.date_range("2025-01-01", periods=200))
        >>> log = log.join(plant(log, {"wear": np.maximum(np.arange(200) - 100, 0) / 1000}))
        >>> log *= np.random.default_rng(0).normal(1, 0.002, log.shape)
        >>> tracker = HealthTracker(plant, ["wear"], ["load"]).fit(log)
        >>> tracker.forecast(loss=0.12)["forecast"].dt.strftime("%B %Y").tolist()
        ['August 2025']
        """
        check_is_fitted(self)
        if severity is not None and loss is not None:
            raise InputError("Give `severity` or `loss`, and not both.")
        target = self.forecast_severity if severity is None else severity
        check_share(*((target, "severity") if loss is None else (loss, "loss")))
        rows = []
        for course in filter(lambda course: course.is_declining, self._courses):
            limit: float | None = target
            if loss is not None:
                limit = self._causes.severity_at_loss(course.cause, loss)
            elif severity is None and len(course.cleanings):
                limit = None
            days = course.forecast(self._days.number[-1], limit, self._rng())
            limit = course.last_cleaned_at() if limit is None else limit
            rows.append([self._causes.name(course.cause), limit, *days])
        return self._table(rows, ["fault", "severity", *_FORECAST])

    def _calibrated(
        self, log: pd.DataFrame, until: pd.Timestamp
    ) -> tuple[pd.DataFrame, Response, str | None]:
        """Return the running hours, the model fitted to the healthy ones, and the power's name."""
        if self.sensors is not None:
            require_columns(self.sensors, log, "`sensors`")
            log = log[[n for n in log if n in {*self.sensors, *self.conditions, self.power}]]
        if self.power is not None:
            require_columns([self.power], log, "`power`")
        power = self.power or next((name for name in _POWERS if name in log), None)
        rows = running_hours(log, power, until)
        if not (rows.index < until).any():
            raise Declined("The plant never runs in the healthy period. Give another one.")
        rows = rows.loc[:, rows[rows.index < until].notna().mean() >= _LEAST_COVERAGE]
        logged = [name for name in self.conditions if name in rows]
        if not logged:
            raise Declined(
                "The log's healthy period has none of the conditions. Give its columns the "
                f"model's names: {', '.join(self.conditions)}."
            )
        rows = rows.dropna(subset=logged)
        healthy = rows[rows.index < until]
        response = Response(self.plant_model, healthy, self.conditions, self.wander or {})
        if power not in response.sensors:
            power = None
        if power is not None:
            healthy = healthy[healthy[power] <= healthy[power].quantile(_CALIBRATION_POWER)]
        response.calibrate(healthy[:: len(healthy) // _CALIBRATION_ROWS + 1], self.parameters)
        return rows, response, power

    def _follow(self) -> Iterator[int]:
        """Take in the days one by one. Yield each row after the healthy ones, once searched."""
        days, causes = self._days, self._causes
        background, tolerance = Background(*self._layout, self._scales), causes.tolerance()
        bank = Bank(len(background.state), *causes.usual.shape)
        rates = causes.rates(self.events_a_year)
        self._search = search = Search(bank, tolerance, rates, causes.largest(), len(causes.faults))
        self._courses: list[Course] = []
        misfits, unexplained = deque([1.0] * _MISFIT_DAYS, _MISFIT_DAYS), None
        peaks = np.zeros(len(rates))
        medians = stats.chi2.median(np.arange(len(causes.usual) + 1))
        for row, day in enumerate(days.number):
            step = background.step(row, days.residuals[row], unexplained)
            if row < days.healthy:
                continue
            bank.advance(day, self._signatures[row], step, max(np.median(misfits), 1) ** -0.5)
            search.update(day)
            explained = np.tensordot(bank.today[:, search.fit.slots], search.fit.coefficients, 2)
            heard = np.isfinite(days.residuals[row]).sum()
            misfits.append(np.sum((step.white - explained) ** 2) / medians[heard])
            self._courses = [Course(search, cause, causes) for cause in search.probabilities]

            # A fault at work makes the plant less like its model from now on.
            squares = np.zeros(len(rates))
            for course in self._courses:
                squares[course.cause] = course.level(day)[0] ** 2
            for cause in np.flatnonzero(squares > peaks).tolist():
                background.widen((squares[cause] - peaks[cause]) * causes.variation(cause), row)
            peaks = np.maximum(peaks, squares)
            unexplained = squares @ (_SIGNATURE_DRIFT * tolerance) ** 2
            yield row

    def _findings(self, row: int, told: set[int]) -> Iterator[tuple[int, list[Any]]]:
        """Yield the causes whose level matters, and has done so for long enough."""
        day, causes = self._days.number[row], self._causes
        # A course is known by the day on which it was found, since its name may change.
        before, self._matters_since = self._matters_since, {}
        for course in self._leading(day):
            level, is_told = course.level(day), course.cause in told
            if not course.matters(level, is_told):
                continue
            since = self._matters_since[course.found] = before.get(course.found, row)
            is_first = all(course.found <= found for found in before)
            wait = _FIRST_WAIT if is_first else _FURTHER_WAIT
            if is_told or row - since >= (_SLIGHT_WAIT if course.is_slight(level) else wait):
                cause, names = course.cause, tuple(map(causes.name, course.group()))
                identity = [causes.kind(cause), names[0], names, course.probability]
                forecast = course.forecast(day, self.forecast_severity, self._rng())
                sizes = self._sizes(cause, level)
                yield cause, [day, *identity, course.onset[0], *sizes, *forecast]

    def _leading(self, day: float) -> list[Course]:
        """Return a course for each name. A sensor's smaller one only mends the other's misfit."""
        by_peak = sorted(self._courses, key=lambda course: course.peak(day))
        return list({self._causes.name(course.cause): course for course in by_peak}.values())

    def _verdicts(self, last_day: int) -> pd.DataFrame:
        ranked = self.findings_.assign(is_plant=self.findings_["kind"] != "sensor")
        ranked = ranked.sort_values(["time", "is_plant", "onset"]).drop(columns="is_plant")
        judged, every = self._dates(self._days.number), self._dates(np.arange(last_day + 1))
        verdicts = ranked.drop_duplicates("time", keep="last").set_index("time")
        verdicts = verdicts.reindex(judged).reindex(every, method="ffill").rename_axis("time")
        verdicts["names"] = [
            names if isinstance(names, tuple) else () for names in verdicts["names"]
        ]
        verdicts.insert(0, "alarm", verdicts["fault"].notna())
        verdicts.insert(0, "judged", every.isin(judged))
        return verdicts

    def _events(self) -> Iterator[list[Any]]:
        causes, today = self._causes, self._days.number[-1]
        for course in self._leading(today):
            cause, chances = course.cause, course.chances()
            kind, (name, *alternatives) = causes.kind(cause), chances
            sensor = causes.splitting_sensor(course.group(), course.peak(today))
            naming = [name, course.probability, alternatives, sensor]
            for shape, onset, end, level in course.episodes(today):
                event = _SENSOR_EVENTS[shape] if kind == "sensor" else shape
                if course.matters(level):
                    yield [onset, end, event, kind, *naming, *self._sizes(cause, level), chances]

    def _health(self) -> pd.DataFrame:
        """Return the events' levels, plus the wander that a filter finds in what they leave."""
        days, causes, search = self._days, self._causes, self._search
        count, slots = len(causes.subjects), search.fit.slots
        courses = shapes(search.bank.onset[slots], search.bank.is_ramp[slots], days.number)
        effects = np.einsum("dsc,dc->ds", self._signatures, courses @ search.fit.coefficients)
        background = Background(*self._layout, replace(self._scales, health=_HEALTH_WANDER))
        level, margin = np.zeros((2, len(days.number), count))
        for row, left in enumerate(days.residuals - effects):
            background.step(row, left)
            level[row] = background.state[-count:]
            margin[row] = _Z * np.sqrt(np.abs(background.covariance.diagonal()[-count:]))
        for course in self._courses:
            estimate, _, high = course.level(days.number).T
            cause = causes.namesakes(course.cause)[-1]
            level[:, cause] += estimate
            margin[:, cause] = np.hypot(margin[:, cause], high - estimate)
        tables = []
        for cause in np.flatnonzero(~causes.misleads).tolist():
            name = causes.subjects[cause]
            levels = level[:, cause] + np.outer([0, -1, 1], margin[:, cause])
            table = {"time": self._dates(days.number), "kind": causes.kind(cause), "name": name}
            sizes = zip([*_ESTIMATE, "power_loss"], self._sizes(cause, levels), strict=True)
            tables.append(pd.DataFrame(table | dict(sizes)))
        return pd.concat(tables).sort_values("time", kind="stable", ignore_index=True)

    def _sizes(self, cause: int, level: Array) -> list[Any]:
        """Return the severity, its interval's ends, and the loss of power."""
        severity = self._causes.severity(cause, level)
        return [*severity, self._causes.loss(cause, severity[0])[()]]

    def _table(self, rows: list[list[Any]], columns: list[str]) -> pd.DataFrame:
        table = pd.DataFrame(rows, columns=columns)
        for name in table.columns.intersection(["time", "onset", "end", *_FORECAST]):
            table[name] = self._dates(table[name].to_numpy(float))
        numbers = table.columns.intersection(["probability", *_ESTIMATE, "power_loss"])
        return table.astype(dict.fromkeys(numbers, float))

    def _dates(self, days: Any) -> pd.DatetimeIndex:
        with np.errstate(invalid="ignore"):  # pandas 3.0 warns of the NaN that it turns into NaT.
            elapsed = pd.to_timedelta(np.round(days), unit="D")
        return pd.DatetimeIndex(self._start + elapsed).as_unit("s")

    def _rng(self) -> np.random.Generator:
        return np.random.default_rng(self.random_state)
