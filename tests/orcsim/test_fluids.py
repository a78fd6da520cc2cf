import numpy as np
import pytest
from CoolProp.CoolProp import PropsSI

from orcsim.fluids import secondary_fluid, working_fluid


@pytest.mark.parametrize("name", ["R1234yf", "R245fa", "MM", "Water"])
@pytest.mark.parametrize("phase", ["liquid", "vapour"])
def test_tables_agree_with_coolprop(name, phase):
    fluid, rng = working_fluid(name, "table"), np.random.default_rng(0)
    p = fluid.range.p_critical * np.exp(rng.uniform(np.log(0.005), np.log(0.95), 150))
    isobar = fluid.isobar(p)
    T = isobar.T_sat + (1 if phase == "vapour" else -1) * np.exp(rng.uniform(-3, 3.3, len(p)))
    h, s, rho = (PropsSI(output, "P", p, "T", T, name) for output in "HSD")
    assert isobar.T_sat == pytest.approx(PropsSI("T", "P", p, "Q", 0, name), rel=1e-6)
    # The zeros of h and s are arbitrary, so their errors are set against the latent heat.
    latent = isobar.vapour.h - isobar.liquid.h
    by_T = fluid.single_phase(isobar, phase, "T", T)
    for state in (by_T, isobar.at_enthalpy(h), isobar.at_entropy(s)):
        assert pytest.approx(T, rel=1e-5) == state.T
        assert state.rho == pytest.approx(rho, rel=1e-4)
        assert np.abs((state.h - h) / latent).max() < 1e-4
        assert np.abs((state.s - s) * T / latent).max() < 1e-4


def test_transport_tables_agree_with_coolprop():
    fluid, p = working_fluid("R1234yf", "table"), np.linspace(3e5, 30e5, 40)
    isobar = fluid.isobar(p)
    for phase, T in (("liquid", isobar.T_sat - 5), ("vapour", isobar.T_sat + 5)):
        for ours, output in zip(
            fluid.transport(isobar, phase, T), ("D", "V", "L", "Prandtl"), strict=True
        ):
            assert ours == pytest.approx(PropsSI(output, "P", p, "T", T, "R1234yf"), rel=1e-4)


@pytest.mark.parametrize("properties", ["table", "exact"])
def test_a_wet_state_follows_the_lever_rule(properties):
    p, quality = np.array([5e5]), 0.3
    h, s, rho = (PropsSI(output, "P", p[0], "Q", quality, "R245fa") for output in "HSD")
    state = working_fluid("R245fa", properties).isobar(p).at_entropy(np.array([s]))
    assert (state.h[0], state.rho[0]) == pytest.approx((h, rho), rel=1e-6)


@pytest.mark.parametrize("properties", ["table", "exact"])
def test_nothing_is_extrapolated(properties):
    fluid = working_fluid("R1234yf", properties)
    with np.errstate(invalid="ignore"):
        assert np.isnan(fluid.isobar(np.array([1e-3, 40e5, np.nan])).T_sat).all()
        assert np.isnan(fluid.isobar(np.array([10e5])).superheated(2000.0).h).all()


@pytest.mark.parametrize("name", ["Water", "INCOMP::T66", "INCOMP::MEG-30%"])
def test_secondary_tables_agree_with_coolprop(name):
    liquid, T = secondary_fluid(name, 4e5, "table"), np.linspace(280, 365, 23)
    h = PropsSI("H", "T", T, "P", 4e5, name)
    assert liquid.enthalpy(T) == pytest.approx(h, abs=0.1)  # 0.1 J/kg is under 0.1 mK.
    assert liquid.temperature(h) == pytest.approx(T, abs=1e-4)
