"""Power that is held back is no fault, and power that is lost from the same heat is one."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from fdd.monitor import examine

TIMES = pd.date_range("2022-01-01", periods=500 * 8, freq="3h")
DAYS = np.arange(len(TIMES)) / 8
SPELL = (DAYS >= 200) & (DAYS < 240)
POWER = "Gross power [MW]"


def plant(load=1.0, efficiency=1.0, ceiling=np.inf):
    """`load` scales the heat that is taken and the power; `efficiency` scales the power alone."""
    rng = np.random.default_rng(0)
    weather = lfilter([0.4], [1, -0.9], rng.standard_normal((2, len(TIMES))))
    brine, air = 160 + weather[0], 12 + 4 * weather[1] + 4 * np.cos(2 * np.pi * DAYS)
    able = 10 * ((brine - air) / 148) ** 2
    load = np.minimum(load, ceiling / able)
    columns = {
        "Brine inlet temperature [°C]": brine,
        "Ambient temperature [°C]": air,
        "Reinjection temperature [°C]": brine - load * (brine - 60 - 0.4 * air),
        POWER: able * load * efficiency,
    }
    return pd.DataFrame(columns, TIMES) + rng.normal(0, [0.1, 0.1, 0.2, 0.03], (len(TIMES), 4))


@pytest.mark.parametrize(
    "load",
    [0.5, np.random.default_rng(1).uniform(0.5, 0.8, len(TIMES))],
    ids=["a unit is down", "the grid curtails"],
)
def test_weeks_at_part_load_are_a_derate(load):
    log = plant(load=np.where(SPELL, load, 1))
    found = examine(log)
    assert (found.periods, found.events) == ([], [])
    assert np.mean(found.derated == SPELL) > 0.995
    held_back = 3 * (plant()[POWER] - log[POWER]).sum()
    assert found.losses["energy"]["derates"] == pytest.approx(held_back, rel=0.02)


def test_weeks_of_less_power_from_the_same_heat_are_a_fault():
    found = examine(plant(efficiency=np.where(SPELL, 0.7, 1)))
    (period,) = found.periods
    assert (period.start, period.end) == tuple(TIMES[SPELL][[0, -1]])
    assert not found.derated.any()


def test_a_first_fall_that_has_not_ended_is_a_fault():
    (period,) = examine(plant(load=np.where(DAYS >= 450, 0.7, 1))).periods
    assert (period.start, period.ongoing) == (TIMES[450 * 8], True)


def test_a_unit_that_stands_still_derates_the_plant_to_the_end_of_the_log():
    is_down = DAYS >= 450
    log, unit = plant(load=np.where(is_down, 0.5, 1)), plant()[POWER] / 2
    found = examine(log.assign(**{"Unit 1 [MW]": unit, "Unit 2 [MW]": unit * ~is_down}))
    assert found.periods == []
    assert list(found.derated) == list(is_down)


def test_a_cleaning_within_a_derate_is_dated_by_the_derated_rows():
    fouling = 0.08 * (DAYS % 110) / 110
    found = examine(plant(load=np.where(SPELL, 0.5, 1) * (1 - fouling)))
    days = [(event.time - TIMES[0]).days for event in found.events]
    assert days == pytest.approx([110, 220, 330, 440], abs=2)


def test_rows_that_lack_a_power_at_the_limit_are_not_judged():
    log, is_capped = plant(ceiling=10.2), plant()[POWER] > 10.6
    log.loc[TIMES[::7], POWER] = np.nan
    found = examine(log)
    assert found.periods == []
    assert not found.judged[is_capped].any()
