"""Bytes to text."""

import codecs
import unicodedata

from charset_normalizer import from_bytes

from fdd.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp932", "gb18030", "cp949", "big5", "mac_roman"]
_SAMPLE = 200_000


def decode(raw: bytes, encoding: str | None, notes: list[str]) -> str:
    """The text of a file, with plain line ends and no invisible marks."""
    encoding = encoding or _marked(raw) or _guessed(raw, notes)
    try:
        text = raw.decode(encoding)
    except LookupError:
        raise InputError(f"'{encoding}' is no encoding. Try utf-8, utf-16 or cp1252.") from None
    except UnicodeDecodeError as error:
        line = raw.count(b"\n", 0, error.start) + 1
        raise InputError(
            f"Line {line} is not {encoding}. Save the file as UTF-8, or name its --encoding."
        ) from None
    text = text.rstrip("\0\x1a")
    if "\0" in text:
        raise InputError("It is not text. Give a CSV or a Parquet file.")
    for mark, plain in (("\r\n", "\n"), ("\r", "\n"), ("\ufeff", ""), ("\u200b", "")):
        text = text.replace(mark, plain)
    return unicodedata.normalize("NFC", text)


def _marked(raw: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if raw.startswith(mark):
            return encoding
    start = raw[:2000]
    for half, encoding in ((start[1::2], "utf-16-le"), (start[::2], "utf-16-be")):
        if half.count(0) > len(half) / 2:
            return encoding
    return None


def _guessed(raw: bytes, notes: list[str]) -> str:
    lenient = raw.decode("utf-8", "replace")
    wrong = lenient.count("\ufffd")
    # UTF-8 with a stray byte is still UTF-8: decoding then names the line.
    if len(lenient) - len(lenient.encode("ascii", "ignore")) >= 2 * wrong:
        return "utf-8"
    # The numbers say nothing about the code page, and would drown the few lines that do.
    sample = b"\n".join(line for line in raw[:_SAMPLE].splitlines() if not line.isascii())
    matches = from_bytes(sample, cp_isolation=_CODE_PAGES)
    best = matches.best()
    western = any("cp1252" in match.could_be_from_charset for match in matches)
    encoding = "cp1252" if western or best is None else best.encoding
    notes.append(f"The file is not UTF-8, and was read as {encoding}; --encoding overrides that.")
    return encoding
