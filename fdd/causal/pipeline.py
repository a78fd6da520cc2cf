"""The preparation and fault detection of Castelletti et al. 2024, sections II-B and IV-A."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from sklearn.cluster import KMeans
from sklearn.metrics import silhouette_score

from fdd.errors import InputError, require_columns

__all__ = [
    "Clusters",
    "best_quartile_counts",
    "cluster_conditions",
    "correlation_filter",
    "daily_means",
    "drop_outliers",
    "drop_shutdowns",
    "standardise",
]


def drop_shutdowns(table: pd.DataFrame, power: Hashable, share: float = 0.05) -> pd.DataFrame:
    """The rows whose power is above `share` of its 95th percentile: a meter seldom reads 0."""
    require_columns([power], table.columns, "the power")
    return table[table[power] > max(share * table[power].quantile(0.95), 0)]


def drop_outliers(
    table: pd.DataFrame, fence: float = 1.5, window: int | None = None
) -> pd.DataFrame:
    """The rows with no number more than `fence` interquartile ranges beyond its quartiles.

    Over a whole history, a large fault can itself lie beyond the fences. With `window`, the
    quartiles are those of so many rows around each, which keeps it.
    """
    numbers = table.select_dtypes("number")
    around = numbers.rolling(window, center=True, min_periods=1) if window else numbers
    low, high = around.quantile(0.25), around.quantile(0.75)
    margin = (fence * (high - low)).where(high > low, np.inf)
    return table[~((numbers < low - margin) | (numbers > high + margin)).any(axis=1)]


def daily_means(table: pd.DataFrame) -> pd.DataFrame:
    """Of the numeric columns, for each day that has readings."""
    days = _times(table).normalize()
    return table.select_dtypes("number").groupby(days).mean().dropna(how="all")


class Clusters(NamedTuple):
    """Each row's cluster; inertia and silhouette by number of clusters; the elbow; the choice."""

    labels: pd.Series
    scores: pd.DataFrame
    elbow: int
    chosen: int


def cluster_conditions(
    table: pd.DataFrame, conditions: Sequence[Hashable], most: int = 12, random_state: int = 0
) -> Clusters:
    """K-means on the standardised conditions, with the best silhouette within one of the elbow.

    The elbow is where the inertia lies farthest below the chord between its ends.
    """
    require_columns(conditions, table.columns, "the conditions")
    points = standardise(table[list(conditions)].dropna())
    counts = range(1, min(most, len(points.drop_duplicates()) - 1) + 1)
    if len(counts) < 2:
        raise InputError("Clustering needs 3 or more rows of different conditions. Give more days.")
    fits = {k: KMeans(k, n_init=5, random_state=random_state).fit(points) for k in counts}
    sample = {"sample_size": min(len(points), 3000), "random_state": random_state}
    scores = pd.DataFrame({"inertia": {k: fit.inertia_ for k, fit in fits.items()}})
    scores["silhouette"] = {
        k: silhouette_score(points, fits[k].labels_, **sample) for k in counts[1:]
    }
    inertia = scores["inertia"]
    elbow = int((np.linspace(inertia.iloc[0], inertia.iloc[-1], len(inertia)) - inertia).idxmax())
    chosen = int(scores["silhouette"].loc[elbow - 1 : elbow + 1].idxmax())
    return Clusters(pd.Series(fits[chosen].labels_, points.index), scores, elbow, chosen)


def best_quartile_counts(power: pd.Series, clusters: pd.Series) -> pd.Series:
    """For each month, how many days were in the best quarter of their cluster by power."""
    best = power >= power.groupby(clusters).transform("quantile", 0.75)
    return best.set_axis(_times(power)).resample("MS").sum()


def correlation_filter(regular: pd.DataFrame, limit: float = 0.75) -> list[Hashable]:
    """The columns that remain when no two correlate by more than `limit`.

    Of the closest pair, the one with the higher mean correlation goes, until none is too close.
    """
    numbers = regular.select_dtypes("number")
    closeness = numbers.loc[:, numbers.nunique() > 1].corr().abs().fillna(0)
    closeness = closeness.mask(np.eye(len(closeness), dtype=bool), 0)
    while len(closeness) > 1 and closeness.max(axis=None) > limit:
        gone = closeness[list(closeness.stack().idxmax())].mean().idxmax()
        closeness = closeness.drop(index=gone, columns=gone)
    return list(closeness.columns)


def standardise(table: pd.DataFrame) -> pd.DataFrame:
    """Each column to mean 0 and standard deviation 1. A constant one becomes 0."""
    return (table - table.mean()) / table.std(ddof=0).where(table.nunique() > 1, np.inf)


def _times(table: pd.DataFrame | pd.Series) -> pd.DatetimeIndex:
    if not isinstance(table.index, pd.DatetimeIndex):
        raise InputError(
            "The rows have no times. Index the table by time, as in set_index('time')."
        )
    return table.index
