"""The values that an engineer would work out from the readings, and from nothing else."""

import numpy as np
import pandas as pd

from orcsim.components.pump import isentropic_work
from orcsim.components.zones import Point, Stream, split_into_zones
from orcsim.fluids import Properties, secondary_fluid, working_fluid
from orcsim.fluids.base import Phase
from orcsim.plant import Plant


def with_calculated(plant: Plant, readings: pd.DataFrame, properties: Properties) -> pd.DataFrame:
    """`readings`, followed by duties, efficiencies, pinches and the like.

    A temperature on the wrong side of saturation counts as saturated: a thermometer cannot
    tell how wet a vapour is.
    """
    fluid = working_fluid(plant.fluid, properties)
    read = {name: readings[name].to_numpy(float) for name in readings.columns}

    def point(place: str, phase: Phase) -> Point:
        isobar = fluid.isobar(np.clip(read[f"p_{place}"], fluid.range.p_min, fluid.range.p_max))
        return Point(isobar, fluid.single_phase(isobar, phase, "T", read[f"T_{place}"]))

    def stream(side: str, name: str, p: float) -> Stream:
        liquid = secondary_fluid(name, p, properties)
        return Stream(liquid, read[f"m_{side}"], read[f"T_{side}_su"])

    m = read["m_wf"]
    with np.errstate(all="ignore"):
        ev_su, ev_ex = point("ev_su", "liquid"), point("ev_ex", "vapour")
        cd_su, cd_ex = point("cd_su", "vapour"), point("cd_ex", "liquid")
        source = stream("hf", plant.source.fluid, plant.source.p)
        sink = stream("cf", plant.sink.fluid, plant.sink.p)
        evaporator = split_into_zones(m, ev_su, ev_ex, source, heating=True)
        condenser = split_into_zones(m, cd_su, cd_ex, sink, heating=False)
        Q_ev = m * (ev_ex.state.h - ev_su.state.h)
        ideal_work = ev_ex.state.h - cd_su.isobar.at_entropy(ev_ex.state.s).h
        calculated = {
            "Q_ev": Q_ev,
            "Q_cd": m * (cd_su.state.h - cd_ex.state.h),
            "eta_orc": (read["W_exp"] - read["W_pp"]) / Q_ev,
            "superheat": read["T_ev_ex"] - ev_ex.isobar.T_sat,
            "subcooling": cd_ex.isobar.T_sat - read["T_cd_ex"],
            "pinch_ev": evaporator.pinch,
            "pinch_cd": condenser.pinch,
            "pressure_ratio": read["p_ev_ex"] / read["p_cd_su"],
            "eta_exp": read["W_exp"] / (m * ideal_work),
            "eta_pp": m * isentropic_work(cd_ex, ev_su.isobar) / read["W_pp"],
            "UA_ev": evaporator.conductance.sum(axis=0),
            "UA_cd": condenser.conductance.sum(axis=0),
        }
    return pd.DataFrame(read | calculated, index=readings.index)
