"""How the weather and the load vary from row to row."""

import math
from collections.abc import Mapping
from typing import Self

import numpy as np
import pandas as pd
from pydantic import Field, model_validator

from orcsim.arrays import Array
from orcsim.specs.base import Spec
from orcsim.units import MassFlow, Number, Temperature, TemperatureDifference


class _Spread(Spec):
    """Normal about `mean`, which defaults to the plant's nominal value; or uniform."""

    mean: float | None = None
    sd: float = 0
    low: float | None = None
    high: float | None = None

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if (self.low is None) != (self.high is None) or (self.low or 0) > (self.high or 0):
            raise ValueError("a uniform spread needs both low and high, in that order.")
        return self

    def draw(self, nominal: float, rows: int, rng: np.random.Generator) -> Array:
        if self.low is not None and self.high is not None:
            return rng.uniform(self.low, self.high, rows)
        return rng.normal(nominal if self.mean is None else self.mean, self.sd, rows)

    def moments(self, nominal: float) -> tuple[float, float]:
        """The mean and the standard deviation."""
        if self.low is not None and self.high is not None:
            return (self.low + self.high) / 2, (self.high - self.low) / math.sqrt(12)
        return nominal if self.mean is None else self.mean, self.sd

    def shifted(self, nominal: float, change: float) -> Self:
        moved = {"mean": self.moments(nominal)[0] + change}
        if self.low is not None and self.high is not None:
            moved = {"low": self.low + change, "high": self.high + change}
        return self.model_copy(update=moved)


class TemperatureSpread(_Spread):
    mean: Temperature | None = Field(default=None, gt=0)
    sd: TemperatureDifference = Field(default=0, ge=0)
    low: Temperature | None = Field(default=None, gt=0)
    high: Temperature | None = Field(default=None, gt=0)


class FlowSpread(_Spread):
    mean: MassFlow | None = Field(default=None, gt=0)
    sd: MassFlow = Field(default=0, ge=0)
    low: MassFlow | None = Field(default=None, gt=0)
    high: MassFlow | None = Field(default=None, gt=0)


class QualitySpread(_Spread):
    mean: Number | None = Field(default=None, ge=0, le=1)
    sd: Number = Field(default=0, ge=0, le=1)
    low: Number | None = Field(default=None, ge=0, le=1)
    high: Number | None = Field(default=None, ge=0, le=1)

    def draw(self, nominal: float, rows: int, rng: np.random.Generator) -> Array:
        return np.clip(super().draw(nominal, rows, rng), 0, 1)


class Conditions(Spec):
    """The spread of each condition. They are drawn independently."""

    T_hf_su: TemperatureSpread = TemperatureSpread()
    m_hf: FlowSpread = FlowSpread()
    T_cf_su: TemperatureSpread = TemperatureSpread()
    m_cf: FlowSpread = FlowSpread()
    T_sf_su: TemperatureSpread = TemperatureSpread()
    m_sf: FlowSpread = FlowSpread()
    x_hf_su: QualitySpread = QualitySpread()

    def draw(
        self, nominal: Mapping[str, float], rows: int, rng: np.random.Generator
    ) -> pd.DataFrame:
        return pd.DataFrame(
            {name: getattr(self, name).draw(value, rows, rng) for name, value in nominal.items()}
        )
