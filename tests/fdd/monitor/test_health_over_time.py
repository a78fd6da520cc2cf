"""Logs that foul and are cleaned, or that only look as if they did, with known answers."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from experiments.measurements.diagnose_cleanings import KINDS, geothermal, matched
from experiments.measurements.diagnose_real_logs import gas_turbine
from fdd import read_log
from fdd.monitor import examine, roles

LOGS = Path(__file__).parents[2] / "cases/logs"


def case(name, **options):
    return examine(read_log(LOGS / f"{name}.csv.gz"), **options)


def test_a_sawtooth_has_its_cleanings_rate_and_loss():
    found = case("sawtooth")
    cleanings = pd.date_range("2020-06-29", periods=6, freq="180D")
    assert [(e.kind, e.time.floor("D")) for e in found.events] == [
        ("cleaning", day) for day in cleanings
    ]
    assert {period.kind for period in found.periods} == {"decline"}
    rates = found.trends.query("sensor == 'Reinjection temperature' and not ongoing")
    assert list(rates["rate_per_day"]) == pytest.approx([7 / 180] * 6, rel=0.1)
    # The power falls evenly by 8 %, so 4 parts are lost for each 96 that are made.
    made = (found.cleaned.table["Gross power"] * found.cleaned.hours).sum()
    assert found.losses["energy"]["total"] == pytest.approx(made * 4 / 96, rel=0.1)
    assert list(found.losses[:-1].sum()) == pytest.approx(list(found.losses.loc["total"]))


def test_a_cooling_well_is_no_fault():
    found = case("declining_source")
    assert (found.periods, found.events, found.confounded) == ([], [], ["Wellhead temperature"])


def test_short_spells_are_not_extended_over_other_conditions():
    conditions = ["Wellhead temperature", "Brine flow", "Ambient temperature"]
    found = case("few_judged_rows", conditions=conditions)
    starts = ["2020-03-31", "2021-01-15", "2022-01-15", "2022-12-16"]
    assert [f"{period.start:%F}" for period in found.periods] == starts
    lost = sum(period.shortfall["Gross power"] for period in found.periods)
    assert lost == pytest.approx(2440, rel=0.2)


@pytest.mark.parametrize(
    ("name", "changes"),
    [
        ("warming_motor", {"Throughput": -3}),
        ("vibration_as_condition", {"Probe A": 0.06, "Probe B": 0.06}),
    ],
)
def test_a_brief_fault_is_found_beside_warming_up(name, changes):
    (period,) = case(name, healthy=["..2024-05-01T10:06:39"]).periods
    assert (f"{period.start:%T}", f"{period.end:%T}") == ("10:11:40", "10:14:59")
    assert period.suspects["change"][: len(changes)].to_dict() == pytest.approx(changes, rel=0.1)


@pytest.mark.parametrize("kind", KINDS)
def test_awkward_cleanings_are_found_under_a_limit_and_derates(kind):
    made = geothermal(kind, seed=1, years=2, per_day=12)
    found = examine(made.log)
    cleanings = [event.time for event in found.events if event.kind == "cleaning"]
    assert matched(made.cleanings, cleanings) == len(made.cleanings) >= len(cleanings) - 1
    lost = sum(period.shortfall[found.power] for period in found.periods)
    assert lost == pytest.approx(made.lost, rel=0.2)
    assert found.power_limit == pytest.approx(12, rel=0.01)
    # Without a derate the plant never makes under 7 MW.
    assert np.mean(found.derated[found.cleaned.table[found.power] < 7]) > 0.9


@pytest.mark.parametrize("flow", ["Flow rate", "Reinjection flow", "Brine outlet flow"])
def test_the_sources_flow_is_a_condition_wherever_it_is_metered(flow):
    outer = ["Wellhead temperature", "Condenser air inlet temperature", flow]
    inner = ["Preheater brine inlet temperature", "Pentane flow", "Reinjection temperature"]
    assert roles.conditions_by_name([*outer, *inner]) == outer


def test_a_condition_with_a_long_gap_costs_no_rows_and_gets_no_blame():
    log = geothermal("healthy", seed=2, years=1, per_day=6).log
    pressure = np.linspace(12, 9, len(log)) + np.random.default_rng(0).normal(0, 0.05, len(log))
    found = examine(log.assign(**{"Wellhead pressure": np.where(pressure < 11, pressure, np.nan)}))
    assert found.judged_share > 0.9
    assert found.periods == []


def test_a_real_turbines_filter_changes_are_found(reference_data):
    found = gas_turbine(reference_data)
    assert found["found"] == 6
    assert found["other"] <= 6
    assert found["judged_share"] > 0.8
