"""Written dates and times as their numeric fields.

Millions of stamps have a handful of shapes, such as 99.99.9999 99:99. A pattern reads each shape
once, and the digits of all its stamps are then picked out together.
"""

import re
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from fdd.logs.numbers import from_bytes, raw_bytes

_MONTHS = (
    "jan jän ene gen|feb fév fev|mar mär mrz maa|apr avr abr|may mai mei mag|jun juin giu|"
    "jul juil lug|aug aoû aou ago|sep set|oct okt ott out|nov|dec dez déc dic"
)
_MONTH_OF = {
    start: number for number, row in enumerate(_MONTHS.split("|"), 1) for start in row.split()
}
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "wet": 0, "west": 1, "bst": 1, "cet": 1, "mez": 1}
_ZONES |= {"cest": 2, "mesz": 2, "eet": 2, "eest": 3, "est": -5, "edt": -4, "cst": -6, "cdt": -5}
_ZONES |= {"mst": -7, "mdt": -6, "pst": -8, "pdt": -7}

_NAME = r"(?P<name>[a-z\x80-\xff]{3,12})\.?"
_WEEKDAY = r"(?:(?:mo|tu|we|th|fr|sa|su|di|mi|do|so)[a-z]*\.?,? )?"
_ORDINAL = "(?:st|nd|rd|th)?"
_SEPARATOR = r"(?:[-/.] ?|[\x80-\xff]{3} ?)"
_DATES = (
    rf"(?P<Y>9999){_SEPARATOR}(?P<m>99?){_SEPARATOR}(?P<d>99?)(?:\.|[\x80-\xff]{{3}})?",
    r"(?P<a>99?)(?P<mark>[-/.]) ?(?P<b>99?)(?P=mark) ?(?P<Y>9999|99)",
    rf"(?P<d>99?){_ORDINAL}[-/. ]*{_NAME}[-/ ,]*(?P<Y>9999|99)",
    rf"{_NAME}[-/ ](?P<d>99?){_ORDINAL}[-/ ,]+(?P<Y>9999|99)",
    rf"(?P<Y>9999)[-/ ]{_NAME}[-/ ](?P<d>99?)",
)
_TAIL = (
    r"(?:[.,:](?P<f>9{1,9})9*)?)? ?(?P<half>[ap]\.? ?m\.?)?(?: uhr)? ?"
    rf"(?P<zone>{'|'.join(_ZONES)})? ?(?:(?P<sign>[-+])(?P<zh>99?)(?::?(?P<zm>99))?)?"
)
_CLOCK = rf"(?P<H>99?)[-:.h](?P<M>99?)(?:[-:.](?P<S>99?){_TAIL}"
_SHAPES = [
    re.compile(pattern.encode())
    for pattern in (
        *(rf"{_WEEKDAY}{date}(?:(?:t|[ _,:-]+){_CLOCK})?" for date in _DATES),
        rf"(?P<Y>9999)(?P<m>99)(?P<d>99)[t_ -](?P<H>99):?(?P<M>99)(?::?(?P<S>99){_TAIL}",
        rf"(?:(?P<days>9+) days?,? )?(?P<H>9{{1,5}}):(?P<M>99?)(?::(?P<S>99?){_TAIL}",
    )
]
_NUMERIC = ("Y", "m", "d", "a", "b", "days", "H", "M", "S", "f", "zh", "zm")
_LONGEST = 70


def _match(shape: bytes) -> re.Match[bytes] | None:
    if len(shape) > _LONGEST:
        return None
    for pattern in _SHAPES:
        found = pattern.fullmatch(shape.lower())
        if found and (not found.groupdict().get("name") or _month(found["name"])):
            return found
    return None


def _month(name: bytes) -> int:
    word = name.decode("utf-8", "replace").lower()
    return _MONTH_OF.get(word[:4]) or _MONTH_OF.get(word[:3], 0)


def stamp_kind(cell: str) -> str | None:
    """Whether a cell is a "date", a "clock", or "both"."""
    if not 3 <= len(cell) <= _LONGEST or not (shape := re.sub(r"\d", "9", cell)).count("9") > 1:
        return None
    found = _match(re.sub(r"\s", " ", shape).encode())
    if found is None:
        return None
    has_date, has_clock = (bool(found.groupdict().get(key)) for key in "YH")
    return "both" if has_date and has_clock else "date" if has_date else "clock"


def read_fields(text: pd.Series) -> pd.DataFrame:
    """For each stamp: `year`, and `month` and `day` or else the undecided `a` and `b`; `clock` in
    µs; `offset` in minutes; `dotted` and `short_year`. What a stamp lacks is NaN."""
    cells = pa.array(text.fillna(""), pa.string())
    cells = cells.combine_chunks() if isinstance(cells, pa.ChunkedArray) else cells
    data, starts = raw_bytes(cells)
    if (data == 0xAF).any() or (data == 0xA0).any():  # No-break spaces, as before PM.
        data, starts = raw_bytes(pa.array(text.fillna("").str.normalize("NFKC"), pa.string()))
    digits = data - ord("0")
    shapes = from_bytes(np.where(digits <= 9, ord("9"), data), starts, None).dictionary_encode()
    codes = shapes.indices.to_numpy()
    order = np.argsort(codes, kind="stable")
    groups = np.split(order, np.cumsum(np.bincount(codes))[:-1])
    names = ("year", "month", "day", "a", "b", "offset", "dotted", "short_year")
    fields = {name: np.full(len(codes), np.nan, np.float32) for name in names}
    fields["clock"] = np.full(len(codes), np.nan)
    for shape, rows in zip(shapes.dictionary.to_pylist(), groups, strict=False):
        if found := _match(shape.encode()):
            for name, values in _fields(found, digits, starts[rows]).items():
                fields[name][rows] = values
    return pd.DataFrame(fields, copy=False)


def _fields(found: re.Match[bytes], digits: np.ndarray, starts: np.ndarray) -> dict[str, Any]:
    parts = {key: value for key, value in found.groupdict().items() if value}
    number = {}
    for key in parts.keys() & _NUMERIC:
        number[key] = np.zeros(len(starts), np.int64)
        for place in range(*found.span(key)):
            number[key] = 10 * number[key] + digits[starts + place]
    fields: dict[str, Any] = {}
    if "Y" in number:
        year, short = number["Y"], len(parts["Y"]) == 2
        fields = {"year": year + short * np.where(year < 69, 2000, 1900), "short_year": short}
        if "a" in number:
            fields |= {"a": number["a"], "b": number["b"], "dotted": parts["mark"] == b"."}
        else:
            month = _month(parts["name"]) if "name" in parts else number["m"]
            fields |= {"month": month, "day": number["d"]}
    hours, minutes, seconds, days = (number.get(key, 0) for key in ("H", "M", "S", "days"))
    valid = (minutes < 60) & (seconds <= 60) & ((hours <= 24) | ("Y" not in number))
    if "half" in parts:
        hours = np.where(hours > 12, hours, hours % 12 + 12 * parts["half"].startswith(b"p"))
    fraction = np.round(number.get("f", 0) * 10.0 ** (6 - len(parts.get("f", b""))))
    clock = 1e6 * (((days * 24 + hours) * 60 + minutes) * 60 + seconds) + fraction
    fields["clock"] = np.where(valid, clock, np.nan)
    if "sign" in parts:
        sign = -1 if parts["sign"] == b"-" else 1
        fields["offset"] = sign * (60 * number["zh"] + number.get("zm", 0))
    elif "zone" in parts:
        fields["offset"] = 60 * _ZONES[parts["zone"].decode()]
    return fields
