"""Columns' names, and the units that people write beside them."""

import re
from collections import Counter
from collections.abc import Sequence

from fdd.errors import require_columns

_SYMBOLS = "Pa|bar[ag]?|psi[agd]?|Wh?|VAr?h?|varh?|V|A|Hz|J|N|Nm|Sm|g|m|l|L|s|Ω|mol|S"
_WORDS = (
    "deg ?[cfkr]?|degrees?|grad|cel[cs]ius|kelvin|fahrenheit|percent|pct|rpm|u|min|minutes?|h|hrs?|"
    "hours?|sec|secs|seconds?|ms|d|days?|years?|cycles|t|lbs?|ft|gal|gpm|lpm|cfm|scfm|btu|hp|kcal|"
    "ppm|atm|torr|mmhg|mmh2o|inhg|inh2o|ohms?|volts?|amps?|(kilo)?watts?|(milli)?bars?|"
    "met(re|er)s?|lit(re|er)s?|kw|kwh|mw|mwh|kpa|mpa|mbar|kg|bar[ag]?|psi[agd]?|rad|db|rh|"
    "utc|gmt"
)
_QUALIFIER = r"(?:\s*\(?(?:abs|rel|gauge|a|g|ü|el|th|e|DC|AC)\.?\)?)?"
_FACTOR = rf"(?:[°º˚] ?[CFKRcf]?|[%‰℃℉KCF]|[µμumcdhkMG]?(?:{_SYMBOLS})|(?i:{_WORDS}))"
_POWER = r"(?:[²³]|\^?-?[23]|\^?-1|⁻[¹²³])?"
_UNIT = re.compile(
    rf"-|1|(?:1/)?{_FACTOR}{_POWER}(?:[ /*·.]\(?{_FACTOR}{_POWER}\)?){{0,4}}{_QUALIFIER}"
    r"|(?i:[ymdhs]{1,4}(?:[-:./ ][ymdhs]{1,4}){1,6})"
)


def tidy_name(name: object) -> str:
    return " ".join(str(name).split())


def bare_unit(cell: str) -> str:
    """Less the brackets round it."""
    return cell[1:-1].strip() if cell[:1] + cell[-1:] in ("[]", "()", "{}") else cell


def looks_like_unit(cell: str) -> bool:
    return len(cell) <= 30 and (bare_unit(cell) != cell or bool(_UNIT.fullmatch(cell)))


def split_unit(header: str) -> tuple[str, str]:
    """``T [°C]`` as a name and a unit. Round brackets may hold a remark, which stays."""
    if len(header) > 500:
        return header, ""
    if (found := re.fullmatch(r"(.*\S)\s*\[([^\[\]]*)\]", header)) and (
        not found[2].isdigit() or header.endswith(" [1]")
    ):
        return found[1], found[2].strip()
    for pattern in (r"(.*\S)\s*\(((?:[^()]|\([^()]*\))*)\)", r"(.*\S) / (\S+)"):
        found = re.fullmatch(pattern, header)
        if found and (unit := found[2].strip()) != "1" and _UNIT.fullmatch(unit):
            return found[1], unit
    return header, ""


def distinct_names(
    headers: Sequence[str], units: Sequence[str], notes: list[str]
) -> tuple[list[str], dict[str, str]]:
    """A name of its own for each column, and the units by name."""
    parts = [split_unit(header) for header in headers]
    stems = Counter(stem for stem, _ in dict(zip(headers, parts, strict=True)).values())
    taken, names, found, renamed = set(headers), list[str](), {}, []
    used: set[str] = set()
    for header, (stem, own), below in zip(headers, parts, units, strict=True):
        # "Pump (A)" beside "Pump (B)" is no current, and "T [K]" beside "T [°C]" needs its unit.
        has_sibling = header.endswith(")") and any(
            other.startswith(f"{stem} (") and other != header for other in taken
        )
        name = base = stem if stems[stem] == 1 and not has_sibling else header
        copy = 1
        while name in used or (copy > 1 and name in taken):
            copy += 1
            name = f"{base} #{copy}"
        renamed += [name] * (copy > 1)
        names.append(name)
        used.add(name)
        if unit := own or below:
            found[name] = unit
    if renamed:
        notes.append(f"{len(renamed)} repeated names were numbered: {some(renamed)}.")
    return names, found


def find_column(name: str, columns: Sequence[str], purpose: str) -> str:
    """The column that a user means, whatever its case and spacing, with or without its unit."""
    if name in columns:
        return name
    for spelling in (tidy_name(name), split_unit(tidy_name(name))[0]):
        alike = [column for column in columns if column.casefold() == spelling.casefold()]
        if spelling in alike or len(alike) == 1:
            return spelling if spelling in alike else alike[0]
    require_columns([name], columns, purpose)
    return name


def some(items: Sequence[object], most: int = 6) -> str:
    """The first few, in quotes."""
    shown = ", ".join(f"'{item!s:.60}'" for item in items[:most])
    return shown + f" and {len(items) - most} more" * (len(items) > most)
