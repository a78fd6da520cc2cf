"""What the first rows taught, with which Arrow can read the rest of a large file as numbers.

A state word would stop it, so each known one is first replaced by a number that no sensor gives.
Anything else that is no plain number stops it, and that block is then read as text.
"""

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

_MOST_WORDS, _EXPONENT = 8, 307
CODE_ENDING = f"e{_EXPONENT}".encode()


class Known(NamedTuple):
    is_number: list[bool]
    mark: str
    words: list[str]

    def encode(self, text: bytes) -> bytes:
        for number, word in enumerate(self.words, start=1):
            text = text.replace(word.encode(), b"%d%s" % (number, CODE_ENDING))
        return text

    def decode(self, values: np.ndarray) -> Counter[str]:
        """Blanks the codes in `values`, and counts their words."""
        found: Counter[str] = Counter()
        rows = np.flatnonzero(values >= float(f"1e{_EXPONENT}"))
        for number, word in enumerate(self.words if len(rows) else [], start=1):
            own = rows[values[rows] == float(f"{number}e{_EXPONENT}")]
            values[own], found[word] = np.nan, len(own)
        return +found


def replaceable(words: Iterable[str]) -> list[str]:
    """Those that cannot be part of a number, longest first since one may hold another."""
    safe = [word for word in words if re.fullmatch(r'[^\d,;|\t"]{2,}', word)]
    return sorted(safe[:_MOST_WORDS], key=len, reverse=True)
