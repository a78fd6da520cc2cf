import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import lfilter

from fdd.diagnosers import Cusum, Dynamic, ZTest
from fdd.features import Observer, Parity, Union, Windows
from fdd.metrics import score_in_time


def series(rows, runs=1, seed=0, memory=0.0):
    noise = np.random.default_rng(seed).standard_normal((rows * runs, 3))
    index = pd.MultiIndex.from_product([range(runs), range(rows)], names=["run", "row"])
    return pd.DataFrame(lfilter([1], [1, -memory], noise, axis=0), index, ["a", "b", "c"])


@given(st.integers(0, 59))
def test_a_row_moves_no_feature_before_it_or_in_another_run(row):
    features = Windows([3, 8], of=Union([Observer(), Parity()])).fit(series(50, seed=1))
    table = series(20, runs=3)
    changed = table.copy()
    changed.iloc[row] += 5
    moved = np.abs(features.transform(changed) - features.transform(table)).max(axis=1) > 1e-9
    assert np.flatnonzero(moved).tolist() == list(range(row, min(row + 10, row // 20 * 20 + 20)))


def test_a_window_is_the_mean_of_its_rows_and_starts_full():
    healthy, table = series(4000, seed=1), series(10, runs=400)
    out = Windows([5], ["mean", "sd"]).fit(healthy).transform(table)
    expected = (table.iloc[3:8].mean() - healthy.mean()) / healthy.std(ddof=0)
    assert out[7, :3] == pytest.approx(expected.to_numpy())
    # A window of one row would have no spread, and would give the row's position away.
    assert out[::10, 3:].mean() == pytest.approx(out[9::10, 3:].mean(), abs=0.3)


def test_the_observer_finds_the_dynamics_and_parity_the_relation():
    table = series(5000, memory=0.8)
    assert Observer(1).fit(table).dynamics_ == pytest.approx(0.8 * np.eye(3), abs=0.03)
    tied = table.assign(c=table["a"] - table["b"] + 0.01 * series(5000, seed=2)["c"])
    residuals = Parity().fit(tied).transform(tied.assign(c=tied["c"] + 0.1))
    assert residuals[:, 2].mean() == pytest.approx(10, rel=0.05)


def test_cusum_finds_a_shift_that_the_z_test_misses_and_clears_after_it():
    table, signatures = series(900, seed=3), {"leak": {"a": 1}, "wear": {"a": -1, "b": 1}}
    table.iloc[300:600, 0] += 1.2
    z, cusum = (m(signatures=signatures).fit(series(2000)).predict(table) for m in (ZTest, Cusum))
    assert np.mean(z[300:600] == "leak") < 0.2
    assert np.mean(cusum[300:600] == "leak") > 0.9
    assert np.mean(np.r_[cusum[:300], cusum[630:]] != "healthy") < 0.04


def test_dynamic_sees_a_change_of_spread_and_keeps_its_false_alarms_low():
    def run(seed):
        table = series(1000, runs=2, seed=seed, memory=0.5)
        table.iloc[1000:, 1] *= 2.5
        return table, np.repeat(["healthy", "rattle"], 1000)

    verdicts = Dynamic([5, 20], trees=20).fit(*run(0)).predict(run(1)[0])
    assert np.mean(verdicts[1020:] == "rattle") > 0.9
    assert np.mean(verdicts[:1000] != "healthy") < 0.1


def test_rates_and_delay_by_counting():
    truth, verdicts = list("hhaaaahhbbbb"), list("ahhhbahhhhhh")
    scores = score_in_time(truth, verdicts, [0] * 10 + [1] * 2, "h")
    # The delays are 2, and then 2 and 2 for a fault that is missed in each of two runs.
    assert scores == {
        "false_positive_rate": 1 / 4,
        "false_negative_rate": 7 / 8,
        "detection_delay": 2,
    }
