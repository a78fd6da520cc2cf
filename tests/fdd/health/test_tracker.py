"""The health tracker, on a small plant whose truth is known and whose model is wrong."""

import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

from fdd import Declined, InputError
from fdd.health import HealthTracker

TIMES = pd.date_range("2025-01-01", periods=200 * 8, freq="3h")
DAY = np.arange(len(TIMES)) / 8
FAULTS, CONDITIONS = ["fouling", "wear", "leak"], ["m_hot", "T_cold", "m_cold"]


def plant(conditions, health):
    """Wear and a leak differ only in the flow, which the log lacks."""
    fouling, wear, leak = (health.get(name, 0) for name in FAULTS)
    load, cooling = conditions["m_hot"], conditions.get("m_cold", 10.0)
    lost = (1 - wear) * (1 - leak)
    return conditions.assign(
        m_cold=cooling,
        W_el=100 * load * lost * (1 - 0.3 * fouling) * (2 - conditions["T_cold"] / 290),
        p_high=10 * load**0.5 * (1 - 0.6 * fouling),
        T_hot_out=350 + 5 * load + 20 * fouling,
        T_exhaust=conditions["T_cold"] + 100 * load / cooling + 60 * (1 - lost),
        T_cold_out=conditions["T_cold"] + 60 * load / cooling,
        m_fluid=2 * load * (1 + leak),
    )


def logged(seed=0, most_load=1.1, **health):
    rng = np.random.default_rng(seed)
    load = 0.65 + (most_load - 0.65) * np.repeat(rng.random(len(DAY) // 5), 5)
    weather = 285 + 8 * np.sin(DAY / 58) + 2 * np.sin(2 * np.pi * DAY)
    log = plant(pd.DataFrame({"m_hot": load, "T_cold": weather, "m_cold": 11.0}, TIMES), health)
    log = log.drop(columns=["m_cold", "m_fluid"])
    log["W_el"] *= 0.93 - 0.3 * (load - 1) ** 2  # What the model lacks.
    log["p_high"] *= 1 + 0.05 * load**2
    for name in log:
        wander = lfilter([0.037], [1, -0.9993], rng.standard_normal(len(DAY)))  # Over 180 days.
        error = rng.standard_normal(len(DAY)) + 0.6 * wander
        log[name] *= 1 + {"T": 3e-4, "p": 2.5e-3}.get(name[0], 5e-3) * error
    return log


def tracked(log, **settings):
    return HealthTracker(plant, FAULTS, CONDITIONS, **settings).fit(log, "2025-03-01")


def date(day):
    return TIMES[0] + pd.Timedelta(days=day)


@pytest.fixture(scope="module")
def two_faults():
    log = logged(fouling=0.002 * (np.maximum(DAY - 65, 0) % 80), wear=0.05 * (DAY >= 170))
    return log, tracked(log)


def test_a_ramp_its_cleaning_and_a_step_on_top_are_each_told(two_faults):
    events = two_faults[1].events_
    assert events["event"].tolist() == ["ramp", "cleaning", "step"]
    assert events["fault"].tolist() == ["fouling", "fouling", "wear"]
    assert abs(events["onset"][0] - date(65)).days <= 10  # Ramps begin on a ten-day grid.
    assert events["onset"][1:].tolist() == [date(145), date(170)]
    truth = [0.158, 0.158, 0.05]
    assert events["severity"].tolist() == pytest.approx(truth, rel=0.12)
    assert ((events["low"] < truth) & (truth < events["high"])).all()
    assert events["power_loss"].tolist() == pytest.approx([0.0474, 0.0474, 0.05], rel=0.12)


def test_faults_that_look_alike_are_grouped_with_the_sensor_that_splits_them(two_faults):
    step = two_faults[1].events_.iloc[-1]
    assert (step["alternatives"], step["splitting_sensor"]) == (["leak"], "m_fluid")
    # The readings cannot choose, so the priors do: a repeated signature has a quarter's weight.
    assert step["probabilities"] == pytest.approx({"wear": 0.8, "leak": 0.2}, abs=0.02)


def test_no_sensor_is_advised_where_none_would_split_the_group():
    def without_flow(conditions, health):
        return plant(conditions, health).drop(columns="m_fluid")

    log = logged(wear=0.05 * (DAY >= 65))[: 8 * 70]
    tracker = HealthTracker(without_flow, FAULTS, CONDITIONS).fit(log, "2025-03-01")
    (event,) = tracker.events_.itertuples()
    assert (event.alternatives, event.splitting_sensor) == (["leak"], None)


def test_a_fault_that_moves_no_more_than_a_sensor_wanders_is_unseen():
    def with_faint(conditions, health):
        readings = plant(conditions, health)
        # At 30 % it gives 0.15 K: many times a day's noise, but 1.4 times the wander.
        return readings.assign(T_hot_out=readings["T_hot_out"] + 0.5 * health.get("faint", 0))

    log = logged()[: 8 * 62]
    tracker = HealthTracker(with_faint, [*FAULTS, "faint"], CONDITIONS).fit(log, "2025-03-01")
    assert tracker.unseen_ == ["faint"]


@pytest.mark.parametrize(("left", "events"), [(0.9, ["step"]), (0.6, ["step", "cleaning"])])
def test_a_cleaning_is_told_if_it_removes_a_fair_share(left, events):
    fouling = 0.3 * (DAY >= 65) * np.where(DAY >= 85, left, 1)
    assert tracked(logged(fouling=fouling)[: 8 * 95]).events_["event"].tolist() == events


@pytest.mark.parametrize("is_logged", [True, False])
def test_a_cold_start_is_no_fault_whether_or_not_its_stop_is_logged(is_logged):
    log = logged(seed=5)[: 8 * 90]
    stop, start = log.index[8 * 75 : 8 * 77 - 2], log.index[8 * 77 - 2 : 8 * 77]
    log.loc[stop, "W_el"] = 0 if is_logged else np.nan
    log.loc[start, "T_hot_out"] -= 10
    assert tracked(log.dropna()).events_.empty


def test_a_plant_that_runs_nine_hours_a_day_keeps_most_of_them():
    log = logged(seed=6)[: 8 * 70].between_time("09:00", "15:00")
    assert len(tracked(log).row_status_) >= 2 / 3 * len(log)


def test_the_forecast_runs_from_the_last_cleaning(two_faults):
    # Fouling of 0.3 costs 9 % of the power, 150 days after the cleaning and 96 after the log.
    for target in ({"severity": 0.3}, {"loss": 0.09}):
        (forecast,) = two_faults[1].forecast(**target).itertuples()
        assert abs(forecast.forecast - date(295)).days < 24
        assert forecast.forecast_low < date(295) < forecast.forecast_high


def test_the_forecast_is_by_default_of_the_level_that_was_last_cleaned(two_faults):
    (forecast,) = two_faults[1].forecast().itertuples()
    assert forecast.severity == pytest.approx(0.158, rel=0.12)
    assert abs(forecast.forecast - date(225)).days <= 6  # A quarter of the time left.
    assert forecast.forecast_low < date(225) < forecast.forecast_high


def test_the_bands_of_health_hold_the_truth(two_faults):
    health = two_faults[1].health_.query("name == 'fouling'")
    truth = 0.002 * (np.maximum((health["time"] - TIMES[0]).dt.days - 65, 0) % 80)
    assert truth.between(health["low"], health["high"]).mean() > 0.85
    assert (health["high"] - health["low"]).median() < 0.04


def test_no_verdict_uses_a_later_row(two_faults):
    log, whole = two_faults
    shorter = tracked(log[log.index < date(150)]).verdicts_
    assert shorter["alarm"].sum() > 50
    pd.testing.assert_frame_equal(shorter, whole.verdicts_[:150], check_freq=False)


def test_stops_gaps_spikes_and_a_limit_first_met_late_raise_no_alarm():
    log = logged(seed=1, most_load=np.where(DAY < 70, 0.95, 1.1)).tz_localize("UTC")
    log["W_el"] = log["W_el"].clip(upper=93)
    log.iloc[700:740, log.columns.get_loc("W_el")] = 0
    log.iloc[50::97, log.columns.get_loc("p_high")] *= 3
    log.iloc[1200:1260, log.columns.get_loc("T_exhaust")] = np.nan
    tracker = tracked(log.drop(log.index[900:1000]))
    assert tracker.events_.empty
    assert not tracker.verdicts_["alarm"].any()
    assert not tracker.verdicts_["judged"].iloc[[89, 118]].any()
    assert (tracker.row_status_ == "at limit").sum() > 100
    assert tracker.unlogged_["m_cold"] == pytest.approx(11, rel=0.05)


def test_a_sensor_that_jumps_is_not_blamed_on_the_plant():
    log = logged(seed=2)[: 8 * 110]
    log.loc[date(90) :, "W_el"] *= 0.96
    tracker = tracked(log)
    (event,) = tracker.events_.itertuples()
    assert (event.event, event.fault, event.onset) == ("sensor jump", "W_el_bias", date(90))
    assert event.low < -0.04 < event.high
    assert set(tracker.verdicts_["kind"].dropna()) == {"sensor"}


def test_a_sensors_shifted_zero_is_one_event_though_its_share_follows_the_load():
    log = logged(seed=2)[: 8 * 110]
    log.loc[date(70) :, "W_el"] -= 20
    (event,) = tracked(log).events_.itertuples()
    assert (event.fault, event.onset) == ("W_el_bias", date(70))


@pytest.mark.parametrize("day", range(84, 91))  # Old events are reviewed once a week.
def test_a_large_fault_does_not_displace_an_earlier_small_one(day):
    log = logged(seed=7, fouling=0.03 * (DAY >= 62), wear=0.3 * (DAY >= day))[: 8 * (day + 2)]
    events = tracked(log).events_
    assert events["onset"].tolist() == [date(62), date(day)]


def test_a_lowered_limit_is_no_fault():
    log = logged(seed=3)[: 8 * 110]
    log.loc[date(80) :, "W_el"] = log["W_el"].clip(upper=75)
    assert not tracked(log).verdicts_["alarm"].any()


@pytest.mark.parametrize("misleads", [True, False])
def test_a_controllers_sensor_is_named_whether_or_not_it_moves_the_plant(misleads):
    def controlled(conditions, health):
        """The pressure's reading is held, so its bias moves all else as fouling would."""
        bias = health.get("p_high_bias", 0)
        readings = plant(conditions, {**health, "fouling": health.get("fouling", 0) + bias / 0.6})
        return readings.assign(p_high=readings["p_high"] * (1 + bias))

    bias = 0.05 * (DAY >= 80)
    log = logged(seed=4, fouling=bias / 0.6 if misleads else 0)
    log["p_high"] *= 1 + bias
    tracker = HealthTracker(controlled, FAULTS, CONDITIONS).fit(log[: 8 * 95], "2025-03-01")
    (event,) = tracker.events_.itertuples()
    assert (event.fault, event.onset) == ("p_high_bias", date(80))
    assert event.low < 0.05 < event.high
    assert not tracker.health_.duplicated(["time", "name"]).any()


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        (lambda log: log.reset_index(drop=True), InputError, "indexed by time"),
        (lambda log: log[["m_hot", "T_cold"]], Declined, "no sensor"),
        (lambda log: log[["W_el", "p_high"]], Declined, "none of the conditions"),
        (lambda log: log[date(55) :], Declined, "healthy_until='2025-03-11'"),
        (lambda log: log.assign(W_el=0.0), Declined, "never runs"),
    ],
)
def test_bad_logs_are_refused_with_the_cause(change, error, message):
    with pytest.raises(error, match=message):
        tracked(change(logged()))
