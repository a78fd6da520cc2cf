"""A user's own modules: found from their imports, made part of a key, and sent with a job."""

import ast
import importlib.abc
import importlib.util
import linecache
import os
import site
import sys
import uuid
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import cache
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from experiments.jobs.fingerprint import LIBRARIES, PACKAGES, digest, file_digest, package_folders

# The key of every job covers these already.
_COVERED = {*PACKAGES, *LIBRARIES, "sklearn", "__main__", *sys.stdlib_module_names}


class Source(NamedTuple):
    path: str
    text: bytes
    is_package: bool


@dataclass(frozen=True)
class OwnCode:
    """`modules` travel with a job. Of `installed` packages, which do not, there are digests."""

    modules: dict[str, Source] = field(default_factory=dict)
    installed: dict[str, str] = field(default_factory=dict)

    @property
    def key(self) -> str:
        """Empty if the targets are all orcfdd's or its libraries'."""
        texts = sorted((name, source.text) for name, source in self.modules.items())
        return digest(texts, sorted(self.installed.items())) if texts or self.installed else ""

    @contextmanager
    def in_use(self) -> Iterator[dict[str, str | None]]:
        """In a worker, import these very sources. Afterwards, the dict has each file they read.

        The disk may hold none of them, later edits, or bytecode of earlier ones.
        """
        files: dict[str, str | None] = {}
        if not self.key:
            yield files
            return
        _importer.serve(self.modules)
        with _watch.on():
            yield files
        files.update(_watch.inputs())


def unchanged(files: Mapping[str, str | None]) -> bool:
    return all(file_digest(Path(path)) == found for path, found in files.items())


def own_code(targets: Iterable[str]) -> OwnCode:
    """Everything that these dotted names lead to by imports, short of installed libraries."""
    code, waiting, seen = OwnCode(), list(targets), set()
    if any(target.startswith("__main__.") for target in waiting):
        code.installed["__main__"] = uuid.uuid4().hex  # A notebook's class has no file to go by.
    while waiting:
        parts = waiting.pop().split(".")
        if parts[0] in _COVERED:
            continue
        search = None
        for depth in range(1, len(parts) + 1):
            name = ".".join(parts[:depth])
            if (spec := _find(name, search)) is None:
                break
            search = list(spec.submodule_search_locations or ())
            places = search or [spec.origin or ""]
            if _is_installed(places[0]) or not _has_source(spec):
                code.installed.setdefault(name, "" if name in seen else _stamp(places))
                seen.add(name)
                break
            if name not in seen:
                seen.add(name)
                text = Path(spec.origin).read_bytes() if spec.origin else b""
                path = spec.origin or str(Path(places[0], "__init__.py"))
                code.modules[name] = Source(path, text, bool(search))
                waiting += _imports(text, name if search else name.rpartition(".")[0])
    return code


def _find(name: str, search: list[str] | None) -> ModuleSpec | None:
    """As an import would, but without running anything."""
    if not name.rpartition(".")[2].isidentifier() or search == []:
        return None
    for finder in sys.meta_path:
        try:
            if spec := finder.find_spec(name, search):
                return spec if spec.has_location or spec.submodule_search_locations else None
        except (ImportError, AttributeError, KeyError, ValueError):
            continue
    return None


def _has_source(spec: ModuleSpec) -> bool:
    return spec.origin is None or (spec.origin.endswith(".py") and Path(spec.origin).is_file())


def _imports(text: bytes, package: str) -> Iterator[str]:
    try:
        tree = ast.parse(text)
    except (SyntaxError, ValueError):  # Importing it will say so.
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            above = package.split(".")[: package.count(".") + 2 - node.level] if node.level else []
            base = ".".join(filter(None, [*above, node.module]))
            yield from (f"{base}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Call) and "import" in ast.unparse(node.func):
            names = [item.value for item in node.args if isinstance(item, ast.Constant)]
            yield from (package + n if n[:1] == "." else n for n in names if isinstance(n, str))


def _sites() -> list[str]:
    return [*site.getsitepackages(), site.getusersitepackages()]


def _is_installed(path: str) -> bool:
    return any(Path(path).is_relative_to(folder) for folder in _sites())


def _stamp(places: list[str]) -> str:
    """Changes with any file of an installed package, and with any package that it might use."""
    paths = [path for place in map(Path, places) for path in (place, *place.rglob("*"))]
    kept = [path for path in paths if path.is_file() and "__pycache__" not in path.parts]
    others = [path.name for folder in _sites() for path in Path(folder).glob("*.dist-info")]
    files = [(str(path), path.stat().st_size, path.stat().st_mtime_ns) for path in kept]
    # Inside an archive no file can be seen, and so none can be vouched for.
    return digest(sorted(files), sorted(others)) if files else uuid.uuid4().hex


class _Importer(importlib.abc.MetaPathFinder, importlib.abc.Loader):
    def __init__(self) -> None:
        self._sources: dict[str, Source] = {}

    def serve(self, modules: Mapping[str, Source]) -> None:
        if self not in sys.meta_path:
            sys.meta_path.insert(0, self)
        if any(self._sources.get(name) != source for name, source in modules.items()):
            self._sources |= modules
            # Their neighbours go too: one that is imported by a computed name must be seen to load.
            folders = tuple(f"{Path(source.path).parent}{os.sep}" for source in modules.values())
            for name, module in list(sys.modules.items()):
                path = str(getattr(module, "__dict__", {}).get("__file__"))
                is_near = path.startswith(folders) and not path.startswith(_installation_folders())
                if name in modules or (is_near and name != "__main__"):
                    del sys.modules[name]

    def find_spec(self, name: str, path: Any = None, target: Any = None) -> ModuleSpec | None:
        if (source := self._sources.get(name)) is None:
            return None
        search = [str(Path(source.path).parent)] if source.is_package else None
        return importlib.util.spec_from_file_location(
            name, source.path, loader=self, submodule_search_locations=search
        )

    def exec_module(self, module: ModuleType) -> None:
        path, text, _ = self._sources[module.__name__]
        lines = importlib.util.decode_source(text).splitlines(keepends=True)
        linecache.cache[path] = (len(text), None, lines, path)  # For tracebacks.
        exec(compile(text, path, "exec"), vars(module))


class _Watch:
    """Notes the files that Python opens, such as a model's weights, outside the installation.

    They add up over a process's jobs, because a module may read a file once and keep it.
    """

    def __init__(self) -> None:
        self._read: set[str] = set()
        self._written: set[str] = set()
        self._digests: dict[str, str | None] = {}
        self._is_on = self._is_hooked = False

    @contextmanager
    def on(self) -> Iterator[None]:
        if not self._is_hooked:
            _installation_folders()
            sys.addaudithook(self._note)
        self._is_on = self._is_hooked = True
        try:
            yield
        finally:
            self._is_on = False

    def inputs(self) -> dict[str, str | None]:
        """The digest of each file as it was after the first job that read it."""
        paths = self._read - self._written
        self._digests |= {path: file_digest(Path(path)) for path in paths - self._digests.keys()}
        return {path: self._digests[path] for path in sorted(paths)}

    def _note(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event != "open" or not self._is_on or isinstance(arguments[0], int):
            return
        path = str(Path(os.fsdecode(arguments[0])).absolute())
        if path.startswith(_installation_folders()) or path.endswith((".nbi", ".nbc")):
            return
        if arguments[2] & (os.O_WRONLY | os.O_RDWR):
            self._written.add(path)
        elif path.endswith(".pyc") and Path(path).parent.name == "__pycache__":
            with suppress(ValueError):
                self._read.add(importlib.util.source_from_cache(path))
        else:
            self._read.add(path)


@cache
def _installation_folders() -> tuple[str, ...]:
    folders = [*_sites(), *package_folders(), Path(os.__file__).parent, "/proc", "/sys", "/dev"]
    return tuple(f"{folder}{os.sep}" for folder in folders)


_importer, _watch = _Importer(), _Watch()
