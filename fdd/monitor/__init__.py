"""When did a plant leave its normal behaviour, and where? For a log with no labels."""

from fdd.monitor.findings import Findings, Period, examine

__all__ = ["Findings", "Period", "examine"]
