"""What a life table's flag says of each unit. Its sense is established, or asked for."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from fdd.errors import InputError
from fdd.reliability.columns import as_text, refuse_first, words_in
from fdd.reliability.wording import abridged

# Headers under which "yes" means a failure, those under which it means none, and those of either.
FAILED = (
    "(has |unit |event )?(fail(ed|ure|ures|s)?|event|observed|broken|dead|died|ausfall|ausgefallen|"
    "defekt|uncensored)( flag| indicator| observed| occurred)?"
)
SUSPENDED = (
    "(still |right |not )?(censored|suspended|suspensions?|running|surviv(ed|ing|ors)|working|"
    "alive|operating|active|in service|ok|zensiert)( flag| indicator)?|not failed|no failure"
)
NEUTRAL = (
    "(unit |failure )?(status|state|condition|outcome|result|flag|zustand)|cens(or|oring)?"
    "( type| flag| indicator| code)?|(state )?f (or )?s|delta"
)
_YES = ("1", "true", "yes", "y", "t", "x", "wahr", "ja", "oui", "si", "sí", "vrai")
_NO = ("0", "false", "no", "n", "falsch", "nein", "non", "faux")
_WORDS = {
    "failed": "f|fail(ed|ure)?|exact|complete|event|broken|dead|died|defect(ive)?|ausfall|"
    "ausgefallen|defekt|uncensored|corrective",
    "suspended": "s|c|rc?|susp(ended|ension)?|(right )?censored|right|(still )?(running|working|"
    "operating|in (service|operation|use))|surviv(ed|or)|alive|active|ok|good|intact|unfailed|"
    "not failed|no failure|run ?out|preventive( replacement)?|pm|in betrieb|läuft|zensiert",
    "left": "lc?|left( censored)?",
    "interval": "ic?|interval( censored)?",
}


def _plain(cells: pd.Series) -> pd.Series:
    text = as_text(cells).str.casefold().str.replace(r"[.,]0+$", "", regex=True)
    numbers = pd.to_numeric(text, errors="coerce")
    text = text.mask(numbers == 1, "1").mask(numbers == 0, "0")
    return text.str.replace(r"(?:\b[-_ ]+\b|_)", " ", regex=True)


def _kind(word: str) -> str | None:
    return next((kind for kind, words in _WORDS.items() if re.fullmatch(words, word)), None)


def holds_status_words(column: pd.Series) -> bool:
    """Return whether a column has words such as "failed" or "running", and not just letters."""
    words = set(_plain(column[:1000]))
    return words == {"f", "s"} or any(len(word) > 2 and _kind(word) for word in words)


def sense_of(header: str) -> str | None:
    """Return what "yes" means under a header: "failed", "suspended", or None if it does not say."""
    plain = " ".join(w for w in words_in(re.sub(r"\(.*\)", "", header)) if w != "is")
    if legend := re.search(r"([01]) ?[=:] ?([^\W\d][\w ]*)", header):
        kind = _kind(legend[2].strip().casefold())
        if kind in ("failed", "suspended"):
            return "failed" if (kind == "failed") == (legend[1] == "1") else "suspended"
    if re.fullmatch(FAILED, plain):
        return "failed"
    if re.fullmatch(SUSPENDED, plain):
        return "failed" if plain.startswith("not ") and plain != "not failed" else "suspended"
    return None


def outcomes(column: pd.Series, sense: str | None, failed_when: Sequence[str] = ()) -> np.ndarray:
    """Return "failed", "suspended", "left" or "interval" for each row.

    `sense` is what "yes" and 1 mean. `failed_when` lists the values of failures, and overrides it.
    """
    cells = _plain(column)
    values = list(cells.unique())
    if failed_when:
        named = set(_plain(pd.Series(list(failed_when))))
        if absent := sorted(named.difference(values)):
            raise InputError(
                f"`failed_when` names '{absent[0]}', and '{column.name}' has only: "
                f"{abridged(values)}."
            )
        meanings = {value: _kind(value) for value in named}
        kinds = {
            v: kind if kind in ("left", "interval") else "failed" for v, kind in meanings.items()
        }
        return cells.map(kinds).fillna("suspended").to_numpy(str)
    no = list(_NO)
    if "t" in values:
        no.append("f")
    if "x" in values:
        no.append("")
    found = {value: _kind(value) for value in values}
    if sense:
        opposite = "suspended" if sense == "failed" else "failed"
        found |= dict.fromkeys(_YES, sense) | dict.fromkeys(no, opposite)
    elif set(values) <= {*_YES, *no}:
        choices = " or ".join(
            f"`failed_when={[value]!r}`" for value in sorted(values)[::-1] if value
        )
        raise InputError(
            f"'{column.name}' does not say which of its values means a failure, and which a unit "
            f"that was still working. Give {choices}."
        )
    unknown = np.array([found[value] is None for value in cells], bool)
    failures = [value for value in values if found[value] not in (None, "suspended")]
    example = failures or [value for value in values if value and not found[value]][:1]
    cure = "Give 1 for a failure, or 0 for a suspension."
    if example:
        cure = (
            f"It is not known whether that is a failure. The values are: {abridged(values)}. List "
            f"all that are failures, as with `failed_when={example!r}`; the rest are suspensions."
        )
    refuse_first(unknown, column, cure)
    return cells.map(found).to_numpy(str)


def may_flag(column: pd.Series) -> bool:
    """Return whether a column might mark suspensions, unlike a constant or the units' names."""
    cells = as_text(column)
    are_names = cells.is_unique and cells.str.contains(r"\d|^\w$").all()
    return cells.nunique() > 1 and not are_names
