"""Units of time and of power, by the words that people write for them."""

import re

HOURS_A_YEAR = 8760.0
_YEAR = HOURS_A_YEAR * 3600
# Each unit's seconds, and its spellings.
_DURATIONS = {
    "us": (1e-6, "us \u03bcs usec usecs micro micros microsecond microseconds"),
    "ms": (1e-3, "ms msec msecs milli millis millisecond milliseconds"),
    "s": (1.0, "s sec secs second seconds sek sekunden"),
    "min": (60.0, "min mins minute minutes minuten"),
    "h": (3600.0, "h hs hr hrs hour hours std stunden betriebsstunden heures horas"),
    "days": (86_400.0, "d day days tage jours dias"),
    "weeks": (604_800.0, "wk week weeks wochen"),
    "months": (_YEAR / 12, "month months monate"),
    "years": (_YEAR, "a y yr yrs year years jahre"),
}
SECONDS_IN = {unit: seconds for unit, (seconds, _) in _DURATIONS.items()}
HOURS_IN = {unit: seconds / 3600 for unit, seconds in SECONDS_IN.items() if seconds >= 1}
DURATION_WORDS = {word: unit for unit, (_, words) in _DURATIONS.items() for word in words.split()}
_WATTS = {"w": 1.0, "kw": 1e3, "mw": 1e6, "gw": 1e9}


def watts_in(unit: str) -> float | None:
    """The size of a unit of power, such as kW or kWe. Loggers write KW and mw, but mW is milli."""
    symbol = re.sub(r"(?i)[ _]?(e|el)$", "", unit)
    return 1e-3 if symbol == "mW" else _WATTS.get(symbol.lower())
