"""Weather and load through time: seasons, days, and autocorrelated noise."""

import math

import numpy as np
import pandas as pd
from pydantic import Field

from orcsim.arrays import Array
from orcsim.fluids import exact_liquid
from orcsim.plant.specification import Plant
from orcsim.solver.loop import ambient
from orcsim.specs.base import Spec
from orcsim.units import Duration, Number, TemperatureDifference

_DAY, _DAYS_A_YEAR = 86_400.0, 365.2425
_LEAST_FLOW = 0.05  # Of the nominal one, where the plant states no envelope.
_LIQUID_MARGIN = 1  # K inside a stream's range of properties, likewise.


class Variation(Spec):
    """Amplitudes as shares of the nominal value. A negative one peaks in winter or at night."""

    seasonal: Number = Field(default=0, ge=-1, le=1)
    daily: Number = Field(default=0, ge=-1, le=1)
    sd: Number = Field(default=0, ge=0, le=1)
    memory: Duration = Field(default=_DAY, gt=0, description="The noise's correlation time")


class TemperatureVariation(Variation):
    """The same, in K."""

    seasonal: TemperatureDifference = Field(default=0, ge=-200, le=200)
    daily: TemperatureDifference = Field(default=0, ge=-200, le=200)
    sd: TemperatureDifference = Field(default=0, ge=0, le=200)


class Weather(Spec):
    """How each condition varies, and when summer and the afternoon peak."""

    T_hf_su: TemperatureVariation = TemperatureVariation()
    m_hf: Variation = Variation()
    T_cf_su: TemperatureVariation = TemperatureVariation()
    m_cf: Variation = Variation()
    T_sf_su: TemperatureVariation = TemperatureVariation()
    m_sf: Variation = Variation()
    x_hf_su: Variation = Variation()
    T_amb: TemperatureVariation = TemperatureVariation()
    air_swing: Number = Field(default=1, ge=0, le=10, description="On T_cf_su, if that is air's")
    peak_day: Number = Field(default=205, ge=0, le=366)
    peak_hour: Number = Field(default=15, ge=0, le=24)


class ConditionSeries:
    """A plant's conditions at even steps of time. Each call carries on where the last ended."""

    def __init__(
        self, weather: Weather, plant: Plant, step: float, rng: np.random.Generator
    ) -> None:
        self._weather, self._plant, self._step = weather, plant, step
        self._nominal = plant.nominal_conditions
        if plant.heat_loss and (plant.heat_loss.T_amb or not plant.sink.is_gas):
            self._nominal["T_amb"] = float(ambient(plant, plant.sink.T))
        names = list(self._nominal)
        self._streams = dict(zip(names, rng.spawn(len(names)), strict=True))
        self._noise = {name: stream.standard_normal() for name, stream in self._streams.items()}

    def __call__(self, times: pd.DatetimeIndex) -> pd.DataFrame:
        days = np.asarray((times - pd.Timestamp("2000-01-01")).total_seconds()) / _DAY
        season = np.cos(2 * math.pi * (days - self._weather.peak_day) / _DAYS_A_YEAR)
        hour = np.cos(2 * math.pi * (days - self._weather.peak_hour / 24))
        series = {}
        for name, nominal in self._nominal.items():
            spec: Variation = getattr(self._weather, name)
            noise = self._next_noise(name, spec.memory, len(times))
            change = spec.seasonal * season + spec.daily * hour + spec.sd * noise
            scale = 1 if isinstance(spec, TemperatureVariation) else nominal
            if name == "T_cf_su" and self._plant.sink.is_gas:
                scale = self._weather.air_swing
            series[name] = np.clip(nominal + scale * change, *self._limits(name, nominal))
        return pd.DataFrame(series)

    def _next_noise(self, name: str, memory: float, rows: int) -> Array:
        """Return the next rows of an AR(1) process of unit variance."""
        from scipy.signal import lfilter  # Slow to import, and only a history needs it.

        correlation = math.exp(-self._step / memory)
        shocks = math.sqrt(1 - correlation**2) * self._streams[name].standard_normal(rows)
        noise, _ = lfilter([1], [1, -correlation], shocks, zi=[correlation * self._noise[name]])
        self._noise[name] = noise[-1]
        return np.asarray(noise)

    def _limits(self, name: str, nominal: float) -> tuple[float, float]:
        """The plant's envelope, unless its nominal value has been moved out of that."""
        if name == "T_amb":
            return 0, math.inf
        stated = getattr(self._plant.envelope, name)
        if stated and stated[0] <= nominal <= stated[1]:
            return stated[0], stated[1]
        if name == "x_hf_su":
            return 0, 1
        if name.startswith("m_"):
            return _LEAST_FLOW * nominal, math.inf
        stream = self._plant.streams[name.split("_")[1]]
        liquid = exact_liquid(stream.fluid, stream.p)
        return liquid.T_min + _LIQUID_MARGIN, liquid.T_max - _LIQUID_MARGIN
