"""A diagnoser that needs a plant model and healthy rows, and no labelled fault."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import stats
from scipy.special import softmax
from sklearn.utils import check_random_state
from sklearn.utils.validation import check_is_fitted

from fdd.columns import UNKNOWN, Array, Labels, PlantModel, Selection
from fdd.estimators import Detector, check_amount, check_share, named
from fdd.twin.calibrated import calibrate
from fdd.twin.explanation import Explanation, Hypothesis
from fdd.twin.priors import log_priors
from fdd.twin.scale import RowScale

_CHUNK = 20_000  # Rows diagnosed at once, which bounds the memory.
_DRAWS = 20_000  # Of noise: hundreds then lie beyond a usual false-alarm quantile.
# The share of the false-alarm rate that is spent on calling a row unknown, if the size of noise and
# drift is as estimated; and the most that is, when doubt about that size is allowed for.
_UNKNOWN_SHARE, _MOST_UNKNOWN_SHARE = 1 / 30, 1 / 3
# The plant model is solved only for a fault that lowers chi-square by _LEAST_GAIN, and that trails
# the best by no more than noise, or a signature's change with the conditions, could explain.
_LEAST_GAIN, _CHANCE_MISFIT, _SIGNATURE_ERROR = 3, 12, 1 / 3


@dataclass(eq=False, repr=False)
class Twin(Detector):
    """Explain each row by the fault and severity at which a calibrated model fits it best.

    A row that lacks a reading which the model uses is "unknown", and is left out of the fit.

    Parameters
    ----------
    plant_model : callable
        ``(conditions, health) -> readings``, in the units of `X`. `health` maps names to arrays: a
        fault's to its severities, and a parameter's to relative changes [-].
    faults : sequence of str
        The faults to consider. ``a+b`` is two at once, each with its own severity.
    conditions : sequence of str or int
        The columns that the plant follows and does not set, such as weather and load. One that
        `X` lacks is estimated like a parameter, if the model's output holds its nominal value.
    sensors : sequence of str, optional
        The columns to use. By default, every one that the model gives.
    parameters : sequence of str
        The model's parameters that may differ from its data sheet.
    healthy_label : optional
        The healthy class. By default "healthy" or, failing that, the first in sorted order.
    false_alarm_rate : float
        The share of healthy rows to call faulty or unknown.
    drift : float
        How far the sensors' offsets may move after the fit, as a share of the offsets found.
    tolerance : float
        The share of a fault's signature that the model may get wrong.
    confidence : float
        Of the severity's interval, as a fraction.
    priors : mapping, optional
        Each fault's probability before the readings, as from `fdd.reliability.fault_priors`. If the
        healthy class has one too, that replaces the one which `false_alarm_rate` sets.
    random_state : int, RandomState or None
        Seeds every random draw.

    Attributes
    ----------
    classes_ : ndarray
        The healthy label, the faults, and "unknown", sorted, as `predict_proba` has them.
    parameters_ : dict
        The relative change [-] that was found in each parameter.
    priors_ : dict
        The prior that each class but "unknown" was given; they sum to 1.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> def plant(conditions, health):
    ...     return pd.DataFrame({"power": conditions["load"] * (1 - health.get("wear", 0))})
    >>> X = pd.DataFrame({"load": np.linspace(50, 100, 40)})
    >>> X["power"] = X["load"] * np.random.default_rng(0).normal(1, 0.002, 40)
    >>> worn = pd.DataFrame({"load": [80.0], "power": [64.0]})
    >>> model = Twin(plant, ["wear"], ["load"]).fit(X)
    >>> model.predict(worn).tolist()
    ['wear']
    """

    plant_model: PlantModel | None = None
    faults: Sequence[str] = ()
    conditions: Selection = ()
    _: KW_ONLY
    sensors: Selection | None = None
    parameters: Sequence[str] = ()
    healthy_label: Any = None
    false_alarm_rate: float = 0.03
    drift: float = 0.5
    tolerance: float = 0.02
    confidence: float = 0.9
    priors: Mapping[Any, float] | None = None
    random_state: Any = 0
    _scale = RowScale(0.0, 1)  # For twins that version 0.1 stored, which have none.

    def fit(self, X: ArrayLike, y: ArrayLike | None = None) -> Self:
        """Calibrate the plant model on the healthy rows, and return the estimator.

        Parameters
        ----------
        X : DataFrame or array of shape (rows, columns)
            Readings, in any units that stay the same from `fit` on.
        y : array of shape (rows,), optional
            Each row's class. Without it, every row counts as healthy.

        Returns
        -------
        self
            The fitted estimator.

        Examples
        --------
        >>> import numpy as np
        >>> import pandas as pd
        >>> def plant(conditions, health):
        ...     return pd.DataFrame({"power": conditions["load"] * (1 - health.get("wear", 0))})
        >>> X = pd.DataFrame({"load": np.linspace(50, 100, 40)})
        >>> X["power"] = X["load"] * np.random.default_rng(0).normal(1, 0.002, 40)
        >>> worn = pd.DataFrame({"load": [80.0], "power": [64.0]})
        >>> model = Twin(plant, ["wear"], ["load"]).fit(X)
        >>> model.classes_.tolist()
        ['healthy', 'unknown', 'wear']
        """
        for name in ("false_alarm_rate", "confidence"):
            check_share(getattr(self, name), name)
        check_amount(self.tolerance, "tolerance")
        self.model_, healthy = calibrate(self, X, y)
        self.parameters_ = self.model_.parameters
        self.hypotheses_ = [Hypothesis(name, self.model_) for name in self.faults]
        self._verdicts = np.array([healthy, *self.faults, UNKNOWN], dtype=object)
        # The healthy label may be a number, which cannot be compared with the faults' names.
        in_order = sorted(self._verdicts, key=lambda label: (isinstance(label, str), label))
        self.classes_ = np.array(in_order, dtype=object)

        self._log_priors, given = log_priors(self.priors, self.faults, healthy)
        self._set_thresholds(given)
        shares = softmax([self.healthy_prior_, *self._log_priors]).tolist()
        self.priors_ = dict(zip(self._verdicts[:-1], shares, strict=True))
        return self

    def _set_thresholds(self, healthy_prior: float | None) -> None:
        """Spend the false-alarm rate on simulated noise and drift: on unknown, then on faults."""
        draws = self.model_.healthy_draws(_DRAWS, check_random_state(self.random_state))
        size, rate = np.square(draws).sum(axis=1), self.false_alarm_rate
        self._scale = RowScale.of_draws(size, draws.shape[1])
        misfit = size / self._slack(size)
        self.worst_misfit_ = max(
            stats.chi2.isf(_UNKNOWN_SHARE * rate, draws.shape[1]),
            np.quantile(misfit, 1 - _MOST_UNKNOWN_SHARE * rate),
        )
        if healthy_prior is None:
            odds = self._log_odds(size, [h.rough(draws) for h in self.hypotheses_]).max(axis=1)
            # A draw that is too large to be healthy is a false alarm, whatever the prior.
            odds[misfit > self.worst_misfit_] = odds.max()
            healthy_prior = np.quantile(odds, 1 - rate)
        self.healthy_prior_ = healthy_prior

    def _slack(self, size: Array) -> Array:
        """The factor by which the model's own error may raise the chi-square of such a row."""
        return 1 + self.tolerance**2 * size

    def _log_odds(self, size: Array, explanations: Sequence[Explanation]) -> Array:
        """Return each fault's log prior plus its log Bayes factor over healthy, a column each."""
        factors = np.column_stack([e.evidence + size / 2 for e in explanations])
        least = np.min([size, *(e.misfit for e in explanations)], axis=0)
        return factors / self._scale.given(least / self._slack(size))[:, None] + self._log_priors

    def predict(self, X: ArrayLike) -> Labels:
        """Return a verdict for each row.

        Parameters
        ----------
        X : DataFrame or array of shape (rows, columns)
            Readings, in any units that stay the same from `fit` on.

        Returns
        -------
        ndarray of shape (rows,)
            The name of each row's class.

        Examples
        --------
        >>> import numpy as np
        >>> import pandas as pd
        >>> def plant(conditions, health):
        ...     return pd.DataFrame({"power": conditions["load"] * (1 - health.get("wear", 0))})
        >>> X = pd.DataFrame({"load": np.linspace(50, 100, 40)})
        >>> X["power"] = X["load"] * np.random.default_rng(0).normal(1, 0.002, 40)
        >>> worn = pd.DataFrame({"load": [80.0], "power": [64.0]})
        >>> model = Twin(plant, ["wear"], ["load"]).fit(X)
        >>> model.predict(worn).tolist()
        ['wear']
        """
        return np.asarray(self.diagnose(X)["verdict"], dtype=object)

    def predict_proba(self, X: ArrayLike) -> Array:
        """Return each row's probability of each class.

        Parameters
        ----------
        X : DataFrame or array of shape (rows, columns)
            Readings, in any units that stay the same from `fit` on.

        Returns
        -------
        ndarray of shape (rows, classes)
            In the order of ``classes_``.

        Examples
        --------
        >>> import numpy as np
        >>> import pandas as pd
        >>> def plant(conditions, health):
        ...     return pd.DataFrame({"power": conditions["load"] * (1 - health.get("wear", 0))})
        >>> X = pd.DataFrame({"load": np.linspace(50, 100, 40)})
        >>> X["power"] = X["load"] * np.random.default_rng(0).normal(1, 0.002, 40)
        >>> worn = pd.DataFrame({"load": [80.0], "power": [64.0]})
        >>> model = Twin(plant, ["wear"], ["load"]).fit(X)
        >>> model.predict_proba(worn).round(1).tolist()
        [[0.0, 0.0, 1.0]]
        """
        return np.asarray(self.diagnose(X)[[f"p_{name}" for name in self.classes_]], dtype=float)

    def score(self, X: ArrayLike, y: ArrayLike, sample_weight: Array | None = None) -> float:
        """Return the share of right verdicts, even where the healthy label is a number.

        Parameters
        ----------
        X : DataFrame or array of shape (rows, columns)
            Readings, in any units that stay the same from `fit` on.
        y : array of shape (rows,)
            Each row's class.
        sample_weight : array of shape (rows,), optional
            Each row's weight.

        Returns
        -------
        float
            The accuracy, from 0 to 1.

        Examples
        --------
        >>> import numpy as np
        >>> import pandas as pd
        >>> def plant(conditions, health):
        ...     return pd.DataFrame({"power": conditions["load"] * (1 - health.get("wear", 0))})
        >>> X = pd.DataFrame({"load": np.linspace(50, 100, 40)})
        >>> X["power"] = X["load"] * np.random.default_rng(0).normal(1, 0.002, 40)
        >>> worn = pd.DataFrame({"load": [80.0], "power": [64.0]})
        >>> model = Twin(plant, ["wear"], ["load"]).fit(X)
        >>> model.score(worn, ["wear"])
        1.0
        """
        is_right = self.predict(X) == np.asarray(y, dtype=object).ravel()
        return float(np.average(is_right, weights=sample_weight))

    def diagnose(self, X: ArrayLike) -> pd.DataFrame:
        """Return each row's verdict, severity and probabilities.

        Parameters
        ----------
        X : DataFrame or array of shape (rows, columns)
            Readings, in any units that stay the same from `fit` on.

        Returns
        -------
        DataFrame
            `verdict`; its fault's `estimate` of severity [-], from `low` to `high`; and the
            probability of each class, as ``p_CLASS``.

        Examples
        --------
        >>> import numpy as np
        >>> import pandas as pd
        >>> def plant(conditions, health):
        ...     return pd.DataFrame({"power": conditions["load"] * (1 - health.get("wear", 0))})
        >>> X = pd.DataFrame({"load": np.linspace(50, 100, 40)})
        >>> X["power"] = X["load"] * np.random.default_rng(0).normal(1, 0.002, 40)
        >>> worn = pd.DataFrame({"load": [80.0], "power": [64.0]})
        >>> model = Twin(plant, ["wear"], ["load"]).fit(X)
        >>> model.diagnose(worn)["estimate"].round(2).tolist()
        [0.2]
        """
        check_is_fitted(self)
        readings = named(self, X)
        chunks = (readings[start : start + _CHUNK] for start in range(0, len(readings), _CHUNK))
        return pd.concat(map(self._diagnose, chunks))

    def _diagnose(self, readings: pd.DataFrame) -> pd.DataFrame:
        residuals, healthy = self.model_.residuals(readings)
        unsolved = ~np.isfinite(residuals).all(axis=1)
        residuals[unsolved] = 0
        size = np.square(residuals).sum(axis=1)
        explanations = self._explanations(readings, residuals, healthy)
        evidence = np.insert(self._log_odds(size, explanations), 0, self.healthy_prior_, axis=1)
        misfit = np.column_stack([size, *(e.misfit for e in explanations)])

        # A row is unknown as far as even its best explanation leaves too much.
        rows, best = np.arange(len(size)), evidence.argmax(axis=1)
        slack = self._slack(size)
        excess = np.where(unsolved, 1e3, misfit[rows, best] / slack - self.worst_misfit_)
        relative = (evidence - evidence[rows, best, None]) / slack[:, None]
        probabilities = softmax(np.column_stack([relative, excess / 2]), axis=1)
        chosen = probabilities.argmax(axis=1)

        severity = np.full((len(size), 3), np.nan)
        shares = [0.5, (1 - self.confidence) / 2, (1 + self.confidence) / 2]
        for number, explanation in enumerate(explanations, start=1):
            severity[chosen == number] = explanation[chosen == number].quantiles(shares)
        columns = ["estimate", "low", "high", *(f"p_{name}" for name in self._verdicts)]
        table = pd.DataFrame(np.hstack([severity, probabilities]), readings.index, columns)
        table.insert(0, "verdict", self._verdicts[chosen])
        return table

    def _explanations(
        self, readings: pd.DataFrame, residuals: Array, healthy: Array
    ) -> list[Explanation]:
        """Return rough fits for every row, and exact ones wherever a fault is in the running."""
        explanations = [hypothesis.rough(residuals) for hypothesis in self.hypotheses_]
        size = np.square(residuals).sum(axis=1)
        least = np.min([explanation.misfit for explanation in explanations], axis=0)
        for hypothesis, explanation in zip(self.hypotheses_, explanations, strict=True):
            close = explanation.misfit < least + _CHANCE_MISFIT + _SIGNATURE_ERROR**2 * size
            rows = np.flatnonzero(close & (size - explanation.misfit > _LEAST_GAIN))
            if len(rows):
                conditions = readings[self.model_.conditions].iloc[rows]
                start = explanation.severity[rows]
                exact = hypothesis.exact(residuals[rows], conditions, healthy[rows], start)
                explanation.replace_rows(rows, exact)
        return explanations
