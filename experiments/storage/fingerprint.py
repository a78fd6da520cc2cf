"""Digests of values, files and the installed software, from which the cache's keys are made."""

import dataclasses
import hashlib
import pickle
import sys
from collections.abc import Iterator, Mapping
from functools import cache
from importlib.metadata import version
from importlib.util import find_spec
from pathlib import Path
from typing import Any

PACKAGES = ("orcsim", "fdd", "experiments")
# Those that take part in a result.
LIBRARIES = (
    *("CoolProp", "numba", "numpy", "pandas", "pint", "pyarrow", "pydantic"),
    *("scikit-learn", "scipy", "skrebate"),
)


def digest(*values: object) -> str:
    """Return a SHA-256 that is equal for values of the same types and content, in any process."""
    total = hashlib.sha256()
    for piece in _pieces(values):
        total.update(len(piece).to_bytes(8, "little") + piece)
    return total.hexdigest()


def _pieces(value: Any) -> Iterator[bytes]:
    yield type(value).__name__.encode()
    if value is None or isinstance(value, str | int | float | Path):
        yield repr(value).encode()
    elif isinstance(value, bytes):
        yield value
    elif isinstance(value, list | tuple):
        yield str(len(value)).encode()
        for item in value:
            yield from _pieces(item)
    elif isinstance(value, Mapping):
        yield from _pieces(list(value.items()))
    elif dataclasses.is_dataclass(value):
        yield from _pieces([getattr(value, item.name) for item in dataclasses.fields(value)])
    elif hasattr(type(value), "model_fields"):
        yield from _pieces(list(value))
    else:
        yield from _array_pieces(value)


def _array_pieces(value: Any) -> Iterator[bytes]:
    import numpy as np
    import pandas as pd

    if isinstance(value, pd.DataFrame):
        places = value.index.to_frame().to_numpy()
        yield from _pieces([list(value.columns), list(value.index.names), places, value.to_numpy()])
    elif isinstance(value, np.ndarray):
        yield f"{value.dtype} {value.shape}".encode()
        yield repr(value.tolist()).encode() if value.dtype == object else value.tobytes()
    else:
        # Equal values may pickle differently, which costs a recomputation and no more.
        yield pickle.dumps(value)


def file_digest(path: Path) -> str | None:
    """Return a file's SHA-256, or None where there is no such file to read."""
    try:
        if not path.is_file():
            return None
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


@cache
def package_folders() -> list[Path]:
    specs = [find_spec(name) for name in PACKAGES]
    return [Path(spec.origin).parent for spec in specs if spec and spec.origin]


def _source(path: Path) -> bytes:
    """Return a file's bytes, the same whichever line endings the checkout has."""
    return path.read_bytes().replace(b"\r\n", b"\n")


def installation() -> dict[str, str]:
    """Return the versions of Python and the libraries, and a digest of our own source."""
    sources = {
        path.relative_to(folder.parent).as_posix(): _source(path)
        for folder in package_folders()
        for path in (*folder.rglob("*.py"), *folder.rglob("*.html"))
    }
    return {name: version(name) for name in ("orcfdd", *LIBRARIES)} | {
        "Python": f"{sys.version_info.major}.{sys.version_info.minor}",
        "the source of orcfdd": digest(sorted(sources.items()))[:16],
    }


def simulator_source() -> str:
    """Return a digest of the simulator's code, which with the configuration decides the rows."""
    paths = sorted(package_folders()[PACKAGES.index("orcsim")].rglob("*.py"))
    return digest([_source(path) for path in paths])


@cache
def software() -> str:
    """Return one digest of the installation, as it was when this process first asked."""
    return digest(installation())
