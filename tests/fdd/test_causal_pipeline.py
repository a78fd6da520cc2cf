import numpy as np
import pandas as pd
import pytest

from fdd import InputError
from fdd.causal import pipeline


def test_cleaning_drops_stops_and_spikes_and_a_window_keeps_a_short_fault():
    times = pd.date_range("2020-01-01", periods=240, freq="h")
    table = pd.DataFrame({"power": 100.0 + np.arange(240) % 4, "speed": 3000.0}, times)
    table.iloc[:24, 0], table.iloc[50, 0] = 0.3, 900
    table.iloc[-48:, 0] -= 30
    running = pipeline.drop_shutdowns(table, "power")
    assert len(running) == 216
    assert len(pipeline.drop_outliers(running, window=24)) == 215
    assert len(pipeline.drop_outliers(running, fence=3)) == 215 - 48
    days = pipeline.daily_means(pipeline.drop_outliers(running, window=24))
    assert (len(days), days["power"].iloc[0], days["power"].iloc[-1]) == (9, 101.5, 71.5)
    with pytest.raises(InputError, match="no times"):
        pipeline.daily_means(table.reset_index())


def test_best_days_vanish_with_a_loss_that_the_load_would_hide():
    rng, days = np.random.default_rng(0), pd.date_range("2020-01-01", "2020-12-31")
    load = np.arange(366) % 3
    table = pd.DataFrame(np.eye(3)[load] + 0.05 * rng.normal(size=(366, 3)), days) * [1, 1e3, 1e-3]
    power = pd.Series(100.0 * load + rng.random(366) - 2 * (days.month > 6), days)
    clusters = pipeline.cluster_conditions(table, [0, 1, 2], most=8)
    assert clusters.elbow == clusters.chosen == 3
    counts = pipeline.best_quartile_counts(power, clusters.labels)
    # A quarter of each cluster's 122 days, rounded up.
    assert (len(counts), counts[:6].sum(), counts[6:].sum()) == (12, 93, 0)


def test_the_filter_drops_the_member_of_a_pair_that_is_closer_to_the_rest():
    a, b, c = np.random.default_rng(0).normal(size=(3, 2000))
    table = pd.DataFrame({"mixed": a + 0.6 * b, "a": a, "b": b, "c": c, "still": 1.0})
    assert pipeline.correlation_filter(table) == ["a", "b", "c"]
    assert "mixed" in pipeline.correlation_filter(table, limit=0.9)
    assert pipeline.standardise(table).std(ddof=0).tolist() == pytest.approx([1, 1, 1, 1, 0])
