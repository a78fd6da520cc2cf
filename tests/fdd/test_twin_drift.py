"""The twin's doubt about its sensors' noise and offsets."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from fdd.diagnosers import Twin
from fdd.twin.noise import Noise
from fdd.twin.offsets import OffsetSizes
from fdd.twin.scale import RowScale


def test_a_fresh_offset_exceeds_its_predicted_bound_as_often_as_is_stated():
    # Bayes' predictive intervals are exact on average over plants that are drawn from the prior.
    rng, count, beyond = np.random.RandomState(0), 5, []
    for _ in range(80):
        true = np.exp(rng.uniform(0, 4)) * rng.lognormal(0, 0.35, count)
        offsets = true * rng.standard_normal(count)
        sizes = OffsetSizes(offsets, 1e-4 * np.eye(count), np.eye(count)).draw(2000, rng)
        bound = np.quantile(np.abs(sizes * rng.standard_normal(sizes.shape)), 0.8, axis=0)
        beyond.append(2 * stats.norm.sf(bound / true))
    assert np.mean(beyond) == pytest.approx(0.2, abs=0.04)  # Three standard errors.


def test_the_sensor_that_is_furthest_off_is_expected_to_move_most():
    offsets = OffsetSizes(np.array([1, -1, 1, 1, -1, 6.0]), 1e-4 * np.eye(6), np.eye(6))
    sizes = offsets.draw(4000, np.random.RandomState(0)).mean(axis=0)
    assert sizes[-1] > 1.2 * sizes[:-1].max()


def test_each_sensors_noise_is_found_though_the_condition_is_noisy_too():
    rng, slopes = np.random.default_rng(0), np.array([[1.0], [2.0], [-1.0]])
    true, sd = rng.normal(0, 0.02, (20_000, 1)), np.array([0.004, 0.01, 0.006])
    read = true + rng.normal(0, 0.01, true.shape)
    noise = Noise((true - read) @ slopes.T + rng.normal(0, sd, (20_000, 3)), read, slopes)
    assert noise.trust == pytest.approx([0.8], abs=0.01)
    assert np.diag(noise.offset_slopes()) == pytest.approx(sd, rel=0.05)


@pytest.mark.parametrize("freedom", [20, np.inf])
def test_a_rows_scale_is_the_posterior_of_students_mixing_variance(freedom):
    draws = stats.multivariate_t(np.zeros(15), df=freedom, seed=0).rvs(20_000)
    scale = RowScale.of_draws(np.square(draws).sum(axis=1), 15)
    # The precision's posterior is gamma, with mean (freedom + sensors) / (freedom + chi-square).
    expected = (freedom + 45) / (freedom + 15) if freedom < np.inf else 1
    assert scale.given(np.array([45.0])) == pytest.approx([expected], rel=0.04)


def test_rows_called_unknown_count_against_the_false_alarm_rate(monkeypatch):
    def plant(conditions, health):
        power = conditions["load"] * (1 - health.get("wear", 0))
        return conditions.assign(power=power, **dict.fromkeys("abcde", conditions["load"]))

    rng = np.random.default_rng(0)
    true = plant(pd.DataFrame({"load": rng.uniform(8, 12, 200)}), {})
    offsets = rng.normal(0, 0.02, 7)  # So few leave much doubt about the drift.
    twin = Twin(plant, ["wear"], ["load"]).fit(true * rng.normal(1 + offsets, 0.005, true.shape))
    draws = twin.model_.healthy_draws(20_000, np.random.RandomState(1))
    rows = pd.concat([twin.model_.centre] * len(draws)).reindex(columns=true.columns)
    expected = twin.model_.expected(rows[["load"]], {})
    monkeypatch.setattr(twin.model_, "residuals", lambda _: (draws, expected))
    verdicts = twin.predict(rows)
    assert np.mean(verdicts == "unknown") > 0.003
    assert np.mean(verdicts != "healthy") == pytest.approx(0.03, abs=0.005)  # 3 standard errors.
