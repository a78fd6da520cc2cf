"""The YAML files that Hydra composes from: the user's folders first, then the shipped one."""

import copy
import os
from collections.abc import Mapping, Sequence
from functools import lru_cache
from pathlib import Path
from typing import Any
from urllib.parse import quote, unquote

import yaml
from hydra import compose, initialize
from hydra._internal.core_plugins.file_config_source import FileConfigSource
from hydra.core.config_store import ConfigStore
from hydra.core.override_parser.types import Quote, QuotedString
from hydra.core.plugins import Plugins
from hydra.errors import HydraException
from hydra.plugins.config_source import ConfigResult
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from experiments.config.references import literal, refuse_resolvers
from experiments.jobs import user_imports
from orcsim.errors import InputError, unknown_name
from orcsim.specs.bounded_files import read_yaml, yaml_text
from orcsim.specs.resources import CONF_DIR

# Stored under private names, so that a config.yaml in a user's folder cannot replace them.
_ROOT, _EMPTY = "_orcfdd_root", "_orcfdd_empty"
# Their files name the code that runs.
SECTIONS = {"diagnoser": "diagnosers", "features": "feature_sets"}
# They describe the user's machine, and may read its environment.
MACHINE_KEYS = ("engine", "cache", "tracking")
# Their files have no say in what runs, or where.
_DATA_GROUPS = ("plant", "instruments", "dataset")
_RECORDED = ("plant", "instruments", "task", "faults", "seed", "properties", "tracking")


def is_file_name(choice: str) -> bool:
    return choice.lower().endswith((".yaml", ".yml")) or "/" in choice or "\\" in choice


def option_name(choice: object) -> str:
    return Path(str(choice)).stem if is_file_name(str(choice)) else str(choice)


def _quoted(text: str) -> str:
    return QuotedString(text, Quote.single).with_quotes()


def _expanded(path: str | Path) -> Path:
    return Path(os.path.expanduser(path))  # noqa: PTH111, it never raises.


class _BoundedSource(FileConfigSource):
    """A folder whose files Hydra gets only within our limits. Its path is percent-encoded."""

    def __init__(self, provider: str, path: str) -> None:
        super().__init__(provider, unquote(path))

    @staticmethod
    def scheme() -> str:
        return "orcfdd"

    def load_config(self, config_path: str) -> ConfigResult:
        path = Path(self.path, self._normalize_file_name(config_path))
        text = yaml_text(path)
        config = OmegaConf.create(text)
        if isinstance(content := OmegaConf.to_container(config), dict):
            # Hydra resolves these itself, and quotes the result in its errors.
            refuse_resolvers([content.get("defaults"), content.get("hydra")], str(path))
        header = self._get_header_dict(text)
        return ConfigResult(self.provider, f"{self.scheme()}://{self.path}", config, header)


class Library:
    """Config groups by name. A chosen ``_target_`` may be a Python file in the user's folders."""

    def __init__(self, folders: Sequence[Path] = ()) -> None:
        own = [_expanded(folder).resolve() for folder in folders]
        for folder in own:
            if not os.path.isdir(folder):  # noqa: PTH112, it never raises.
                raise InputError(f"The config folder {folder} does not exist. Check the path.")
            user_imports.search(folder)
        self.folders = [*own, CONF_DIR]
        self._options: dict[tuple[str, str], dict[str, Any]] = {}
        self._roots: dict[tuple[tuple[str, str], ...], dict[str, Any]] = {}
        self._stored: dict[str, Any] = {}
        ConfigStore.instance().store(_ROOT, OmegaConf.load(CONF_DIR / "config.yaml"))
        ConfigStore.instance().store(_EMPTY, {})
        Plugins.instance().register(_BoundedSource)

    def also_search(self, folder: Path) -> None:
        if (folder := folder.resolve()) not in self.folders:
            self.folders.insert(-1, folder)
            user_imports.search(folder)

    def files(self, group: str) -> dict[str, Path]:
        """Return a group's files by name. The user's hide the shipped ones."""
        paths = [path for folder in self.folders[::-1] for path in folder.glob(f"{group}/*.yaml")]
        return dict(sorted({path.stem: path for path in paths}.items()))

    def faults(self) -> dict[str, Any]:
        """Return the definitions in the user's fault/ folders."""
        found = {name: read_yaml(path) for name, path in self.files("fault").items()}
        refuse_resolvers(found, "A fault's file")
        return found

    def starting_from(self, recorded: Mapping[str, Any]) -> "Library":
        """Return a library in which a finished study's settings take the place of the defaults.

        The study has no say in where work runs or is cached.
        """
        other = copy.copy(self)
        other._stored = {key: literal(recorded[key]) for key in _RECORDED if key in recorded}
        other._options = self._options | {
            (group, name): literal(node)
            for group, section in SECTIONS.items()
            for name, node in recorded[section].items()
        }
        return other

    def root(self, choices: Mapping[str, str]) -> dict[str, Any]:
        """Return the primary config, with these options of its groups: names or files."""
        named = {group: name for group, name in choices.items() if not is_file_name(name)}
        files = {g: self.option(g, name) for g, name in choices.items() if g not in named}
        if (key := tuple(named.items())) not in self._roots:
            self._roots[key] = self._named_root(named)
        root = self._roots[key] | files
        if self._stored:
            # A task's file may also choose another group, such as the instruments.
            if () not in self._roots:
                self._roots[()] = self._named_root({})
            chosen = {*choices, *(k for k in root if root[k] != self._roots[()].get(k))}
            root |= {k: value for k, value in self._stored.items() if k not in chosen}
        if own := self.faults():
            root["faults"] = own | root.get("faults", {})
        return root

    def _named_root(self, choices: Mapping[str, str]) -> dict[str, Any]:
        overrides = [f"{group}={self._checked(group, name)}" for group, name in choices.items()]
        root = self._compose(_ROOT, overrides)
        for key in root.keys() - MACHINE_KEYS:
            refuse_resolvers(root[key], f"The {key} file")
        data = [f"{group}={name}" for group, name in choices.items() if group in _DATA_GROUPS]
        if data and len(self.folders) > 1:
            others = {group: name for group, name in choices.items() if group not in _DATA_GROUPS}
            if _what_runs(root) != _what_runs(self._named_root(others)):
                raise InputError(
                    f"{' or '.join(data)} sets the diagnosers, sweep, engine, cache or tracking, "
                    "but such a file is only data. Move those keys to a task's file."
                )
        return root

    def add(self, group: str, content: dict[str, Any]) -> str:
        """Take an option that is in no file, and return the name by which to choose it."""
        name = f"<Python>/{group}"
        self._options[group, name] = content
        return name

    def option(self, group: str, name: str) -> dict[str, Any]:
        """Return one option of one group, by its name or its file."""
        if (group, name) not in self._options:
            if is_file_name(name):
                content, beside = read_yaml(_expanded(name)), [_expanded(name).resolve().parent]
            else:
                content = self._named_option(group, name)
                beside = [folder / group for folder in self.folders[:-1]]
            if group in SECTIONS:
                user_imports.search(*beside)
            elif group not in MACHINE_KEYS:
                refuse_resolvers(content, name)
            self._options[group, name] = content
        return self._options[group, name]

    def _named_option(self, group: str, name: str) -> dict[str, Any]:
        override = f"+{group}={self._checked(group, name)}"
        paths = [folder / group / f"{name}.yaml" for folder in self.folders]
        # Composing takes a tenth of a second, and does nothing to most of our own files.
        if next(filter(Path.exists, paths)) == paths[-1]:
            text = paths[-1].read_text("utf-8")
            if "defaults" not in text and "@package" not in text:
                return dict(OmegaConf.to_container(OmegaConf.create(text)))  # type: ignore[arg-type]
        composed = self._compose(_EMPTY, [override])
        if not isinstance(content := composed.get(group, composed), dict):
            raise InputError(f"{group} {name} holds no keys. It needs lines like 'key: value'.")
        return content

    def _checked(self, group: str, name: str) -> str:
        if name not in (known := self.files(group)):
            raise unknown_name(group, name, known)
        return _quoted(name)

    def _compose(self, primary: str, overrides: list[str]) -> dict[str, Any]:
        if self.folders != [CONF_DIR]:
            return _composed(self.folders, primary, overrides)
        edited = max(path.stat().st_mtime_ns for path in CONF_DIR.rglob("*.yaml"))
        return copy.deepcopy(_composed_from_shipped(primary, tuple(overrides), edited))


@lru_cache
def _composed_from_shipped(primary: str, overrides: tuple[str, ...], edited: int) -> dict[str, Any]:
    """Spare a notebook's next call Hydra's work, unless a shipped file was `edited` since."""
    return _composed([CONF_DIR], primary, overrides)


def _composed(folders: Sequence[Path], primary: str, overrides: Sequence[str]) -> dict[str, Any]:
    scheme = _BoundedSource.scheme()
    addresses = ",".join(f"'{scheme}://{quote(str(folder))}'" for folder in folders)
    try:
        with initialize(config_path=None, version_base="1.3"):
            config = compose(primary, [f"hydra.searchpath=[{addresses}]", *overrides])
    except InputError:
        raise
    except (
        *(HydraException, OmegaConfBaseException, yaml.YAMLError),
        *(ValueError, LookupError, AssertionError, RecursionError),
    ) as error:
        raise InputError(
            f"Cannot compose {' '.join(overrides)}. Correct its YAML file:\n{error!s:.1000}"
        ) from None
    return dict(OmegaConf.to_container(config))  # type: ignore[arg-type]


def _what_runs(root: Mapping[str, Any]) -> list[Any]:
    task = root.get("task")
    chosen = [task.get("diagnosers"), task.get("sweep")] if isinstance(task, dict) else [task]
    return [*chosen, *map(root.get, MACHINE_KEYS)]
