"""Numbers that loggers write for "no reading"."""

import numpy as np
import pandas as pd

from fdd.errors import InputError
from fdd.logs.names import some
from fdd.logs.numbers import looks_numeric
from fdd.logs.options import Reading

_NINES = [999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 99999.9, 999999, 9999999]
_CODES = np.array(
    [
        *_NINES,
        *(-code for code in _NINES),
        *(
            -999,
            -999.25,
            -99.9,
            -99.99,
            888.8,
            -88.8,
            -888.8,
            8888,
            -8888,
            6999,
            -6999,
            7999,
            -7999,
        ),
        *(32767, -32767, -32768, 65535, 3276.7, -3276.7, -3276.8, 6553.5),
    ]
)
# Beyond this a value is an overflow, such as a multimeter's 9.9e37.
_OVERFLOW = 1e20
_NEAR = 0.1


def without_sentinels(table: pd.DataFrame, reading: Reading, notes: list[str]) -> pd.DataFrame:
    """A code counts only where it stands apart from its column's real values."""
    given = [_number(word) for word in reading.missing if looks_numeric(str(word))]
    keeps_all = "all" in reading.keep
    kept = [_number(word) for word in reading.keep if word != "all"]
    codes = np.setdiff1d(_CODES, kept)[: 0 if keeps_all else None]
    counts: dict[str, int] = {}
    changed = {}
    for name, column in table.items():
        if column.dtype.kind not in "fi" or not len(column):
            continue
        values = column.to_numpy(float, na_value=np.nan)
        low, high = np.fmin.reduce(values), np.fmax.reduce(values)
        found = {f"{code:.10g}": values == code for code in given}
        if max(-low, high) >= _OVERFLOW:
            found["overflows"] = np.isinf(values) if keeps_all else np.abs(values) >= _OVERFLOW
        present = [c for c in codes[(codes >= low) & (codes <= high)] if (values == c).any()]
        if present:
            real = values[~np.isin(values, present + given) & (np.abs(values) < _OVERFLOW)]
            found |= {f"{c:.10g}": values == c for c in present if _stands_apart(c, values, real)}
        if found := {code: cells for code, cells in found.items() if cells.any()}:
            for code, cells in found.items():
                counts[code] = counts.get(code, 0) + int(cells.sum())
            changed[name] = column.astype(float).mask(np.any(list(found.values()), axis=0))
            table[name] = changed[name]
    if changed:
        listed = ", ".join(f"{code} ({count})" for code, count in counts.items())
        notes.append(
            f"{sum(counts.values())} cells hold sentinels, a logger's codes for no reading, and "
            f"count as missing: {listed}. They are in {some(list(changed))}; --keep overrides that."
        )
    return table


def _number(word: str | float) -> float:
    try:
        return float(str(word).replace(",", "."))
    except ValueError:
        raise InputError(f"'{word}' is no plain number. Write it like -999.9.") from None


def _stands_apart(code: float, values: np.ndarray, real: np.ndarray) -> bool:
    if not len(real):
        return True
    count, near = int(np.sum(values == code)), real[np.abs(real - code) <= _NEAR * abs(code)]
    if len(near):
        # Among real values, it must be far commoner than any of them.
        return count >= 5 * np.unique(near, return_counts=True)[1].max() + 5
    is_outside = not real.min() < code < real.max()
    # A lone 9999 may be the longest life in a table; a lone -9999 is never a reading.
    is_far = code < 0 or code % 1 > 0 or code > 3 * np.abs(real).max()
    return count >= 3 or (is_outside and is_far)
