"""What is the source's, what an instrument's, and what the plant's, on logs with known truth."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from experiments.measurements.diagnose_cleanings import matched
from fdd.monitor import examine, roles, suspects

TIMES = pd.date_range("2021-01-01", periods=700 * 4, freq="6h")
DAYS = np.arange(len(TIMES)) / 4
AFTER, CHANGED = DAYS >= 420, TIMES[420 * 4]
SAWTOOTH, CLEANINGS = 0.07 * (DAYS % 120) / 120, TIMES[480::480]
POWER, FLOW, OUTLET = "Gross power [MW]", "Brine flow [t/h]", "Reinjection temperature [°C]"
PRESSURE = "Condenser pressure [bar]"


def plant(fouling=0.0, efficiency=1.0, flow=1.0, cooling=0.0, wind=0.0):
    rng = np.random.default_rng(0)
    weather = lfilter([0.6], [1, -0.8], rng.standard_normal((4, len(TIMES))))
    brine, air = 160 - cooling + 0.2 * weather[0], 12 + 5 * weather[1]
    flow = flow * (1 + 0.01 * weather[2])
    able = 10 * flow * ((brine - air) / 148) ** 2 * (1 + wind * weather[3])
    columns = {
        "Wellhead temperature [°C]": brine,
        FLOW: 400 * flow,
        "Ambient temperature [°C]": air,
        OUTLET: 60 + 0.4 * air + 60 * fouling,
        "Condensate temperature [°C]": air + 15,
        PRESSURE: np.exp((air + 15) / 35),
        POWER: able * (1 - fouling) * efficiency,
    }
    noise = rng.normal(0, [0.2, 1, 0.1, 0.2, 0.1, 0.005, 0.03], (len(TIMES), 7))
    return pd.DataFrame(columns, TIMES) + noise


def test_a_flow_meter_that_jumps_is_doubted_and_the_plant_is_not_blamed():
    log = plant()
    log[FLOW] *= 1 + 0.08 * AFTER
    found = examine(log)
    assert found.periods == []
    assert found.doubted == [(CHANGED, FLOW)]


def test_a_deep_fault_that_comes_with_a_change_of_flow_is_still_a_fault():
    (period,) = examine(plant(flow=1 - 0.2 * AFTER, efficiency=1 - 0.2 * AFTER)).periods
    assert period.start == CHANGED


@pytest.mark.parametrize(
    ("sensor", "error"),
    [(PRESSURE, 0.2 * np.clip((DAYS - 300) / 300, 0, None)), (OUTLET, -4.0 * AFTER)],
    ids=["drift", "a jump that looks like a cleaning"],
)
def test_a_sensor_that_moves_alone_is_a_likely_sensor_fault(sensor, error):
    log = plant()
    log[sensor] += error
    (period,) = examine(log).periods
    assert (period.kind, period.suspects.index[0], period.ongoing) == ("sensor", sensor, True)


def test_a_sensor_that_jumps_amid_fouling_is_no_cleaning():
    log = plant(SAWTOOTH)
    log[OUTLET] -= 5 * (DAYS >= 470)
    found = examine(log)
    assert [e.time for e in found.events if e.kind != "fault"] == list(CLEANINGS)
    assert found.doubted == [(TIMES[470 * 4], OUTLET)]


def test_a_cleaning_in_one_sensors_own_gap_is_one_event():
    log = plant(SAWTOOTH)
    log.loc[(DAYS > 230) & (DAYS < 265), OUTLET] = np.nan
    assert [event.time for event in examine(log).events] == list(CLEANINGS)


def test_a_loss_is_shared_between_fouling_and_a_sudden_fault():
    broken = plant(SAWTOOTH, efficiency=1 - 0.05 * AFTER)
    clean, fouled, measured = (6 * log[POWER].sum() for log in (plant(), plant(SAWTOOTH), broken))
    losses = examine(broken).losses
    for cause, truth in {
        "slow decline": clean - fouled,
        "sudden faults": fouled - measured,
    }.items():
        assert losses["energy"][cause] == pytest.approx(truth, rel=0.1)
        assert losses["low"][cause] < truth < losses["high"][cause]
    assert losses["hours"]["total"] == pytest.approx(24 * 700)


def test_late_partial_cleanings_are_not_put_down_to_a_cooling_well():
    fouling = SAWTOOTH + 0.03 * np.isin(DAYS // 120, [3, 5])
    clean, fouled = (plant(each, cooling=DAYS / 120) for each in (0.0, fouling))
    lost = 6 * (clean[POWER] - fouled[POWER]).sum()
    assert examine(fouled).losses["energy"]["total"] == pytest.approx(lost, rel=0.05)


def test_cleanings_show_through_weather_that_is_not_logged():
    found = examine(plant(SAWTOOTH, wind=0.016).drop(columns=OUTLET))
    assert matched(CLEANINGS, [event.time for event in found.events]) == len(found.events) == 5
    assert examine(plant(wind=0.016)).periods == []


def test_a_valve_that_takes_a_minute_to_close_is_a_fault_from_its_first_move():
    seconds = np.arange(1200)
    flow = 30 - 4 * np.interp(seconds, [600, 660, 940, 1000], [0, 1, 1, 0])
    times = pd.date_range("2024-05-01 10:00", periods=1200, freq="s")
    log = pd.DataFrame({"Flow": np.random.default_rng(0).normal(flow, 0.4)}, times)
    periods = examine(log, healthy=["..10:06:39"]).periods
    # The flow leaves its noise 6 s after the valve begins to move.
    edges = [(time - times[0]).seconds for time in (periods[0].start, periods[-1].end)]
    assert edges == pytest.approx([600, 1000], abs=8)


@pytest.mark.parametrize(
    ("outer", "inner"),
    [
        (["T_prod", "Q_prod", "T_outside"], ["T_inj", "Gross production [MW]"]),
        (["HotOil_Tin", "HotOil_Flow", "CW_Tin"], ["HotOil_Tout", "Evap_P"]),
        (["Thermalwasser Vorlauf", "Förderrate"], ["Thermalwasser Rücklauf"]),
    ],
)
def test_the_source_is_known_by_other_names(outer, inner):
    assert roles.conditions_by_name([*outer, *inner], {inner[-1]: "MW"}) == outer
    assert roles.leaves_source(inner[0])


def test_a_fault_that_cleanings_leave_stays_unrepaired():
    assert examine(plant(SAWTOOTH, efficiency=1 - 0.05 * AFTER)).unrepaired.time == CHANGED
    mended = 1 - 0.05 * (AFTER & (DAYS < 530))
    assert examine(plant(SAWTOOTH, efficiency=mended)).unrepaired is None


def test_a_young_decline_has_the_suspects_of_those_before_it(monkeypatch):
    monkeypatch.setattr(suspects, "_MOST_EXPLAINED", 1)
    ranked = examine(plant(SAWTOOTH)[: 625 * 4]).main.suspects
    assert set(ranked.index[:2]) == {OUTLET, POWER}
    assert ranked["probability"][OUTLET] > 0.9


def test_tags_that_tell_nothing_are_placed_by_their_units_and_sizes():
    log = plant(SAWTOOTH)
    tags = {name: f"X{k} {name[name.index('[') :]}" for k, name in enumerate(log) if name != POWER}
    found = examine(log.rename(columns=tags))
    assert sorted(found.conditions) == list(tags.values())[:3]
    assert [event.time for event in found.events] == list(CLEANINGS)


def test_a_dirty_start_before_two_cleanings_is_no_trend():
    fouling = 0.07 * ((DAYS + 150) % 300) / 300
    clean, fouled = (plant(each, cooling=DAYS / 120) for each in (0.0, fouling))
    lost = 6 * (clean[POWER] - fouled[POWER]).sum()
    assert examine(fouled).losses["energy"]["total"] == pytest.approx(lost, rel=0.1)
