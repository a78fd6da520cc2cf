"""The simulated plant itself: its cycle, and what each fault does to its sensors."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from experiments.report.drawing import COLOURS, picture
from experiments.report.page import Cell, Grid, Picture, Row
from experiments.wording import percent, shown
from orcsim import Plant, solve
from orcsim.components.zones import Zones
from orcsim.cycle import Evaluation
from orcsim.fluids.base import Fluid
from orcsim.instruments import is_absolute
from orcsim.quantities import QUANTITIES, sensors_among
from orcsim.solver import nominal_batch

_CELSIUS = 273.15


def signature_grid(plant: Plant, faults: Sequence[str], severity: float) -> Grid:
    """The noise-free change of each sensor under each fault, at the nominal conditions."""
    alone = {name: severity * (np.arange(len(faults) + 1) == n) for n, name in enumerate(faults, 1)}
    points = solve(plant, pd.DataFrame(index=range(len(faults) + 1)), alone)
    rows: list[Row] = []
    for sensor in sensors_among(points):
        healthy, quantity = points[sensor].iloc[0], QUANTITIES[sensor]
        changes = points[sensor].iloc[1:] - healthy
        changes, unit = (changes, "K") if is_absolute(sensor) else (100 * changes / healthy, "%")
        if (changes.abs() >= 0.005).any():
            value, value_unit = shown(healthy, quantity.unit)
            cells = [_change(change, unit) for change in changes]
            rows.append([sensor, quantity.meaning, f"{value:.4g} {value_unit}", *cells])
    caption = (
        f"Change under each fault at {percent(severity)} severity and nominal conditions, without "
        "noise. Blue rises and orange falls. Sensors that no fault moves are left out."
    )
    header = ["Sensor", "Meaning", "Healthy", *(name.replace("_", " ") for name in faults)]
    return Grid(header, rows, caption, labels=2)


def _change(change: float, unit: str) -> Cell:
    if np.isnan(change):
        return Cell("stops")
    if abs(change) < 0.005:
        return Cell("·")
    return Cell(f"{change:+.2f}", unit, float(np.sign(change) * min(np.sqrt(abs(change) / 8), 1)))


def cycle_diagram(plant: Plant) -> Picture:
    """The healthy cycle at nominal conditions on a T-s diagram, with its source and sink."""
    cycle = nominal_batch(plant, "the T-s diagram").evaluation
    outputs = {name: float(np.ravel(value)[0]) for name, value in cycle.outputs.items()}
    caption = (
        f"The healthy {plant.fluid} cycle at nominal conditions: {outputs['W_exp'] / 1e3:.1f} kW "
        f"from the expander, {outputs['W_pp'] / 1e3:.1f} kW to the pump, "
        f"{outputs['Q_ev'] / 1e3:.0f} kW into the evaporator, and an efficiency of "
        f"{percent(outputs['eta_orc'], 1)}."
    )

    def draw(figure: Figure) -> None:
        axes = figure.subplots()
        _draw_dome(axes, cycle.points["cd_ex"].isobar.fluid, plant.sink.T - 10)
        _draw_cycle(axes, cycle)
        axes.set(xlabel="Entropy [kJ/(kg K)]", ylabel="Temperature [°C]")
        figure.legend(loc="outside right upper")

    return picture(caption, draw, (8, 4.6))


def _draw_dome(axes: Axes, fluid: Fluid, coldest: float) -> None:
    crowded = np.linspace(1, 0, 80) ** 2
    T_critical = fluid.range.T_critical
    dome = fluid.isobar(fluid.saturation_pressure(T_critical - crowded * (T_critical - coldest)))
    s, T = np.r_[dome.liquid.s, dome.vapour.s[::-1]], np.r_[dome.T_sat, dome.T_sat[::-1]]
    axes.plot(s / 1e3, T - _CELSIUS, color="#8c959f", lw=1, label="Saturation")


def _draw_cycle(axes: Axes, cycle: Evaluation) -> None:
    streams = {"evaporator": ("Source", COLOURS[1]), "condenser": ("Sink", COLOURS[0])}
    loop = []
    for name, (label, colour) in streams.items():
        s, T, T_stream = _passage(cycle.zones[name])
        axes.plot(s, T_stream, color=colour, label=label)
        loop.append([s, T])
    s, T = np.hstack([*loop, np.array(loop[0])[:, :1]])
    axes.plot(s, T, color=COLOURS[2], lw=2, label="Working fluid")
    for name, offset in {
        "ev_su": (-8, 6),
        "ev_ex": (8, 0),
        "cd_su": (8, 0),
        "cd_ex": (8, -13),
    }.items():
        point = cycle.points[name]
        place = (point.state.s[0] / 1e3, point.state.T[0] - _CELSIUS)
        axes.plot(*place, "o", color=COLOURS[2], ms=5)
        text, side = (
            f"{name}, {point.isobar.p[0] / 1e5:.3g} bar",
            "right" if offset[0] < 0 else "left",
        )
        axes.annotate(text, place, offset, textcoords="offset points", ha=side, fontsize=8.5)
    axes.margins(x=0.2)


def _passage(zones: Zones) -> np.ndarray:
    """Entropy, temperature and the stream's temperature along an exchanger, in flow order."""
    ends, fluid = zones.h[:, 0], zones.cold_end.isobar.fluid
    h = np.interp(np.linspace(0, 3, 61), range(4), ends)
    p = np.interp(h, ends[1:3], [zones.cold_end.isobar.p[0], zones.hot_end.isobar.p[0]])
    state = fluid.isobar(p).at_enthalpy(h)
    T_stream = np.interp(h, ends, zones.T_stream[:, 0])
    path = np.array([state.s / 1e3, state.T - _CELSIUS, T_stream - _CELSIUS])
    return path if zones.heating else path[:, ::-1]
