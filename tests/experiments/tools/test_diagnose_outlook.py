"""The forecast, the date for cleaning and the news, on a plant that loses 0.05 % a day."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import experiments
from fdd import InputError

CLEANED, RATE = pd.Timestamp("2024-07-19"), 0.0005


@pytest.fixture
def log():
    days = np.arange(1200) / 4
    times = pd.Timestamp("2024-01-01") + pd.to_timedelta(days, "D")
    power = 1000 * (1 - RATE * (days % 200)) + np.random.default_rng(0).normal(0, 3, len(days))
    return pd.DataFrame({"Power [kW]": power}, times.rename("time"))


def test_a_loss_and_a_cleaning_are_dated_as_by_hand(log):
    found = experiments.diagnose(log, loss_limit=0.08, energy_price=100, cleaning_cost=13_500)
    forecast = found.to_dict()["forecast"]
    # 8 % takes 160 days. A day earns 2,400, so after 150 days 2,400 × RATE × 150² / 2 is lost.
    for dates, days in ((forecast, 160), (forecast["cleaning_pays"], 150)):
        truth = CLEANED + pd.Timedelta(days=days)
        assert dates["earliest"] < truth.isoformat() < dates["latest"]
        assert abs(pd.Timestamp(dates["time"]) - truth) < pd.Timedelta(days=6)
    assert "when it pays" in found.answer
    assert found.to_dict()["power_loss"]["loss"] == pytest.approx(100 * RATE, abs=0.003)


def test_a_rerun_alarms_only_on_what_is_new(orcfdd, log):
    log[:"2024-06"].to_csv("june.csv")
    log[:"2024-07-10"].to_csv("july.csv")
    flags = ["--no-track", "--json", "--alarm"]
    assert orcfdd("diagnose", "june.csv", *flags, "--out", "june").status == 3
    assert orcfdd("diagnose", "july.csv", *flags, "--since", "june").status == 0
    for since in (Path("june"), "2024-06-30"):
        found = experiments.diagnose(log, since=since)
        new = found.to_dict()["new"]
        assert [each["time"][:10] for each in new["recoveries"]] == ["2024-07-19"]
        assert ([each["start"][:7] for each in new["periods"]], found.alarm) == (["2024-07"], True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"loss_limit": 5}, "between 0 and 1"),
        ({"energy_price": 90}, "both"),
        ({"energy_price": 90, "cleaning_cost": float("nan")}, "above 0"),
        ({"since": "last week"}, "neither a file nor a date"),
        ({"since": __file__}, "no diagnosis.json"),
    ],
)
def test_bad_terms_are_named(log, options, message):
    with pytest.raises(InputError, match=message):
        experiments.diagnose(log, **options)


def test_a_sudden_fault_that_a_cleaning_left_goes_before_the_next_cleaning():
    days = np.arange(2000) / 4
    power = 1000 * (1 - RATE * (days % 100)) * np.where(days >= 250, 0.92, 1)
    times = pd.Timestamp("2024-01-01") + pd.to_timedelta(days, "D")
    log = pd.DataFrame({"Power [kW]": np.random.default_rng(0).normal(power, 3)}, times)
    assert "sudden fault of 2024-09-07, which is not repaired" in experiments.diagnose(log).answer
