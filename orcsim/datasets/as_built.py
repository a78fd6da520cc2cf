"""A real plant: one that differs from its data sheet, and moves on after it has been measured."""

from dataclasses import replace
from typing import Any

from pydantic import Field

from orcsim.datasets.campaign import Campaign, generator
from orcsim.plant.files import parameters_of, with_values
from orcsim.plant.specification import Plant
from orcsim.solver.points import with_rated_pump
from orcsim.specs.base import Spec
from orcsim.units import Number, TemperatureDifference

_LEAST_EFFICIENCY = 0.5  # As a share of the data sheet's.


class AsBuilt(Spec):
    """The largest differences, either way; each seed draws its own, evenly."""

    film: Number = Field(default=0, ge=0, lt=1, description="A share of each exchanger's")
    efficiency: Number = Field(default=0, ge=0, le=0.2, description="Added to each machine's")
    swept_volume: Number = Field(default=0, ge=0, lt=1, description="Or of a turbine's flow")
    hardware: dict[str, Any] = Field(default={}, description="Parts that replace the file's")
    healthy_rows: int = Field(default=500, ge=1, le=1_000_000)
    # What changes between the healthy rows and the tests.
    sink_warming: TemperatureDifference = 0
    drift: Number = Field(default=0, ge=0, le=10, description="Of the offsets' spread")

    def built(self, sheet: Campaign) -> Campaign:
        """The real plant, when its healthy rows are measured."""
        plant = Plant.parse(
            dict(with_rated_pump(sheet.plant)) | self.hardware, "task.real.hardware"
        )
        values = {}
        for key, (value, *_) in parameters_of(plant):
            draw = generator(sheet.seed, "as built", key).uniform(-1, 1)
            if key.endswith(".htc_factor"):
                values[key] = value * (1 + self.film * draw)
            elif key.endswith(".eta_isentropic"):
                efficiency = value + self.efficiency * draw
                values[key] = min(max(efficiency, _LEAST_EFFICIENCY * value), 1)
            elif key in ("expander.swept_volume", "expander.m"):
                values[key] = value * (1 + self.swept_volume * draw)
        return replace(sheet, plant=with_values(plant, values))

    def later(self, built: Campaign) -> Campaign:
        """The same plant, when it is tested."""
        sink = built.conditions.T_cf_su.shifted(built.plant.sink.T, self.sink_warming)
        conditions = built.conditions.model_copy(update={"T_cf_su": sink})
        return replace(built, conditions=conditions, drift=self.drift)
