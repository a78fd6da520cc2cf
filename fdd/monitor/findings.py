"""What the monitor finds in a log."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from fdd.columns import Mask
from fdd.monitor.cleaning import Cleaned
from fdd.monitor.losses import COLUMNS
from fdd.monitor.outlook import Course

Times = tuple[pd.Timestamp, pd.Timestamp]
TREND_COLUMNS = ["sensor", "start", "end", "ongoing", "rate_per_day", "low", "high"]


@dataclass(frozen=True)
class Change:
    """A sudden fault or a recovery, between the rows at `earliest` and `time`.

    `kind` is "fault", "cleaning" for a recovery from a decline, or "repair" for any other.
    `changes` holds the jump of each sensor that moved, in its unit, the clearest first. `restored`
    is the share of the first one's departure that a recovery took back. `fault` is its name, if a
    plant model gave one.
    """

    kind: str
    time: pd.Timestamp
    earliest: pd.Timestamp
    changes: dict[str, float]
    restored: float | None
    fault: str | None = None

    @property
    def sensor(self) -> str:
        return next(iter(self.changes))


@dataclass(frozen=True)
class Period:
    """A time during which the plant was not healthy.

    Attributes
    ----------
    start, end : Timestamp
        Its first and last row.
    ongoing : bool
        Whether it lasts to the end of the log.
    suspects : DataFrame
        `InterventionFinder.suspects_`, with each sensor's `change` from its `expected` reading,
        both in its own unit.
    edges : list of pairs
        The (parent, child) edges of the graph that ranked them.
    shortfall : Series
        Each sensor's expected less measured reading, times hours: kWh for a power in kW.
    rows : ndarray of bool
        Its judged rows, among those of ``Findings.cleaned.table``.
    kind : str
        "sudden", "decline", "sensor" for a likely fault of an instrument, or "given".

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> from fdd.monitor import examine
    >>> power = np.random.default_rng(0).normal(50, 0.2, 300)
    >>> power[200:] -= 5
    >>> log = pd.DataFrame({"W": power}, pd.date_range("2024-01-01", periods=300, freq="D"))
    >>> found = examine(log, power="W", conditions=[])
    >>> round(found.periods[0].suspects.loc["W", "change"])
    -5
    """

    start: pd.Timestamp
    end: pd.Timestamp
    ongoing: bool
    suspects: pd.DataFrame
    edges: list[tuple[str, str]]
    shortfall: pd.Series
    rows: Mask
    kind: str = "sudden"


@dataclass(frozen=True)
class Findings:
    """What `examine` found. Tables and masks go row for row with ``cleaned.table``.

    Attributes
    ----------
    power : str or None
        The column that was taken for the power.
    conditions : list of str
        The columns that were taken for the conditions.
    cleaned : Cleaned
        Its `table` is the log's steady running, in the log's units.
    expected : DataFrame
        What each sensor would read on the clean plant.
    healthy, judged, in_question : ndarray of bool
        The rows that stand for the clean plant, that were judged, and that the verdict is about.
    limits : Series
        The least shift that would show, in each sensor's unit.
    periods : list of Period
        The faulty periods, earliest first.
    unjudged : list of pairs of Timestamp
        The stretches in which a condition is missing or wild.
    is_brief : bool
        Whether the log is too brief to tell a fault from warming up.
    hints : list of pairs of Timestamp
        The stretches that would be periods if it were not.
    proposals, notes : list of str
        Sentences on the roles that were guessed, and on what was set aside.
    modes : mapping
        For each condition that is text, its columns of 0 and 1.
    levels : mapping of DataFrame
        For each sensor, by time: its `level` at the log's mean conditions, the 90 % band from `low`
        to `high`, and the `clean` level.
    events : list of Change
        The sudden faults and recoveries, earliest first.
    trends : DataFrame
        A row for each slow decline: `sensor`, `start`, `end`, `ongoing`, and `rate_per_day` from
        `low` to `high`, in the sensor's unit.
    losses : DataFrame
        By cause, and in total: `hours`, and the `energy` lost from `low` to `high`, in the power's
        unit times hours. It is empty if the power does not show what the plant can do.
    at_limit, derated : ndarray of bool
        The rows at the power's ceiling, and those held below it.
    power_limit : float or None
        That ceiling, in the power's unit.
    context : list of tuples
        The time, column and new value of each change of a set point or tag that seldom changes,
        and of each jump of a condition that explains a jump of the levels.
    confounded : list of str
        The conditions that move so slowly that steady wear cannot be told from their effect.
    course : Course or None
        Draws of the power's present loss and its growth, if it declines.
    power_error : float
        The standard error of the power's present departure from clean, in its unit.
    doubted : list of pairs
        The time and column of each jump that the other sensors did not follow.
    unrepaired : Change or None
        The latest sudden fall of the power that no recovery has undone.

    Examples
    --------
    >>> import numpy as np
    >>> import pandas as pd
    >>> from fdd.monitor import examine
    >>> power = np.random.default_rng(0).normal(50, 0.2, 300)
    >>> power[200:] -= 5
    >>> log = pd.DataFrame({"W": power}, pd.date_range("2024-01-01", periods=300, freq="D"))
    >>> found = examine(log, power="W", conditions=[])
    >>> len(found.periods)
    1
    """

    power: str | None
    conditions: list[str]
    cleaned: Cleaned
    expected: pd.DataFrame
    healthy: Mask
    judged: Mask
    in_question: Mask
    limits: pd.Series
    periods: list[Period]
    unjudged: list[Times]
    is_brief: bool
    hints: list[Times]
    proposals: list[str]
    notes: list[str]
    modes: Mapping[str, list[str]] = field(default_factory=dict)
    levels: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    events: Sequence[Change] = ()
    trends: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=TREND_COLUMNS))
    losses: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=COLUMNS))
    at_limit: Mask = field(default_factory=lambda: np.zeros(0, bool))
    derated: Mask = field(default_factory=lambda: np.zeros(0, bool))
    power_limit: float | None = None
    context: Sequence[tuple[pd.Timestamp, str, float]] = ()
    confounded: Sequence[str] = ()
    course: Course | None = None
    power_error: float = 0.0
    doubted: Sequence[tuple[pd.Timestamp, str]] = ()
    unrepaired: Change | None = None

    @property
    def judged_share(self) -> float:
        """The share that was judged, of the running rows that are neither at a limit nor derated.

        Examples
        --------
        >>> import numpy as np
        >>> import pandas as pd
        >>> from fdd.monitor import examine
        >>> power = np.random.default_rng(0).normal(50, 0.2, 300)
        >>> log = pd.DataFrame({"W": power}, pd.date_range("2024-01-01", periods=300, freq="D"))
        >>> examine(log, power="W", conditions=[]).judged_share
        1.0
        """
        free = len(self.judged) - self.at_limit.sum() - self.derated.sum()
        return float(self.judged.sum() / max(free, 1))

    @property
    def condition_columns(self) -> list[str]:
        """The columns of `cleaned.table` that hold the conditions.

        Examples
        --------
        >>> import numpy as np
        >>> import pandas as pd
        >>> from fdd.monitor import examine
        >>> power = np.random.default_rng(0).normal(50, 0.2, 300)
        >>> power[200:] -= 5
        >>> log = pd.DataFrame({"W": power}, pd.date_range("2024-01-01", periods=300, freq="D"))
        >>> found = examine(log, power="W", conditions=[])
        >>> found.condition_columns
        []
        """
        return columns_of(self.conditions, self.modes)

    @property
    def main(self) -> Period | None:
        """The period that is still going on, or else the longest.

        Examples
        --------
        >>> import numpy as np
        >>> import pandas as pd
        >>> from fdd.monitor import examine
        >>> power = np.random.default_rng(0).normal(50, 0.2, 300)
        >>> power[200:] -= 5
        >>> log = pd.DataFrame({"W": power}, pd.date_range("2024-01-01", periods=300, freq="D"))
        >>> found = examine(log, power="W", conditions=[])
        >>> found.main.ongoing
        True
        """
        return max(self.periods, key=lambda p: (p.ongoing, p.end - p.start), default=None)


def columns_of(names: Sequence[str], modes: Mapping[str, list[str]]) -> list[str]:
    return [column for name in names for column in modes.get(name, [name])]
