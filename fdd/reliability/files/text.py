"""A file's content, within the limit on its size."""

import io
from pathlib import Path

from fdd.errors import InputError

_MAX_BYTES = 50_000_000


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            content = file.read(_MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    if len(content) > _MAX_BYTES:
        raise InputError(f"{path} is larger than 50 MB, the limit. Check the path.")
    return content


def read_text(path: Path, notes: list[str], encoding: str | None = None) -> str:
    from fdd.logs.decoding import text_blocks

    content = io.BytesIO(read_bytes(path))
    try:
        return b"".join(text_blocks(content, encoding, notes)).decode("utf-8", "replace")
    except InputError as error:
        raise InputError(f"Cannot read {path}. {error}") from None
