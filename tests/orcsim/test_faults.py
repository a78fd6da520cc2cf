"""Each fault's signature, as a textbook gives it."""

import pytest

from orcsim import load_plant, solve


def change(plant, fault, severity=0.3):
    healthy, faulty = (
        solve(plant, faults={fault: s}).drop(columns="status").iloc[0] for s in (0, severity)
    )
    return faulty / healthy.where(healthy != 0)


def test_evaporator_fouling_lowers_pressure_and_power_and_leaves_the_source_warmer(plate):
    ratio = change(plate, "evaporator_fouling")
    assert max(ratio.p_ev_ex, ratio.W_exp, ratio.Q_ev) < 0.99
    assert ratio.T_hf_ex > 1


@pytest.mark.parametrize(
    ("name", "smaller"),
    [("r1234yf_50kw", {"plates": 146.3}), ("r1234yf_50kw_lumped", {"area": 13.167})],
)
def test_fouling_is_a_smaller_exchanger(edited, name, smaller):
    fouled = solve(load_plant(name), faults={"evaporator_fouling": 0.335})
    small = solve(load_plant(edited(name, evaporator=smaller)))
    assert fouled["W_exp"][0] == pytest.approx(small["W_exp"][0], rel=1e-6)


def test_a_poor_expander_gives_less_power_and_a_hotter_exhaust(plate):
    ratio = change(plate, "expander_efficiency")
    # The condenser has more heat to reject, which takes a little more off.
    assert 0.69 < ratio.W_exp < 0.7
    assert ratio.T_cd_su > 1.01


def test_a_poor_pump_takes_more_power_and_warms_the_liquid(plate):
    ratio = change(plate, "pump_efficiency")
    assert ratio.W_pp == pytest.approx(1 / 0.7, rel=3e-3)
    assert ratio.T_ev_su > 1
