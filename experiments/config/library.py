"""The YAML files that Hydra composes from: the user's folders first, then the shipped one."""

import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml
from hydra import compose, initialize
from hydra.core.config_store import ConfigStore
from hydra.core.override_parser.types import Quote, QuotedString
from hydra.errors import HydraException
from omegaconf import OmegaConf
from omegaconf.errors import OmegaConfBaseException

from orcsim.errors import InputError, unknown_name
from orcsim.resources import CONF_DIR
from orcsim.spec import read_yaml

# Stored under private names, so that a config.yaml in a user's folder cannot replace them.
_ROOT, _EMPTY = "_orcfdd_root", "_orcfdd_empty"


def is_file_name(choice: str) -> bool:
    return choice.lower().endswith((".yaml", ".yml")) or "/" in choice or "\\" in choice


def _quoted(text: str) -> str:
    return QuotedString(text, Quote.single).with_quotes()


def _make_importable(folder: Path) -> None:
    # Last on the path, so that a user's file never hides an installed package.
    if str(folder) not in sys.path:
        sys.path.append(str(folder))


class Library:
    """Config groups by name. Python files in the user's folders become importable."""

    def __init__(self, folders: Sequence[Path] = ()) -> None:
        own = [folder.expanduser().resolve() for folder in folders]
        for folder in own:
            if not folder.is_dir():
                raise InputError(f"The config folder {folder} does not exist. Check the path.")
            _make_importable(folder)
        self._folders = [*own, CONF_DIR]
        self._options: dict[tuple[str, str], dict[str, Any]] = {}
        self._roots: dict[tuple[str, ...], dict[str, Any]] = {}
        ConfigStore.instance().store(_ROOT, OmegaConf.load(CONF_DIR / "config.yaml"))
        ConfigStore.instance().store(_EMPTY, {})

    def root(self, choices: Mapping[str, str]) -> dict[str, Any]:
        """The primary config, with these options of its groups: names or files."""
        named = {group: name for group, name in choices.items() if not is_file_name(name)}
        overrides = [f"{group}={self._checked(group, name)}" for group, name in named.items()]
        files = {g: self.option(g, name) for g, name in choices.items() if g not in named}
        if (key := tuple(overrides)) not in self._roots:
            self._roots[key] = self._compose(_ROOT, overrides)
        return self._roots[key] | files

    def option(self, group: str, name: str) -> dict[str, Any]:
        """One option of one group, by its name or its file."""
        if (group, name) not in self._options:
            if is_file_name(name):
                path = Path(name).expanduser()
                _make_importable(path.resolve().parent)
                content = read_yaml(path)
            else:
                content = self._named_option(group, name)
                for folder in self._folders[:-1]:
                    _make_importable(folder / group)
            self._options[group, name] = content
        return self._options[group, name]

    def _named_option(self, group: str, name: str) -> dict[str, Any]:
        override = f"+{group}={self._checked(group, name)}"
        paths = [folder / group / f"{name}.yaml" for folder in self._folders]
        # Composing takes a tenth of a second, and does nothing to most of our own files.
        if next(filter(Path.exists, paths)) == paths[-1]:
            text = paths[-1].read_text("utf-8")
            if "defaults" not in text and "@package" not in text:
                return dict(OmegaConf.to_container(OmegaConf.create(text)))  # type: ignore[arg-type]
        composed = self._compose(_EMPTY, [override])
        return dict(composed.get(group, composed))

    def _checked(self, group: str, name: str) -> str:
        known = {path.stem for folder in self._folders for path in folder.glob(f"{group}/*.yaml")}
        if name not in known:
            raise unknown_name(group, name, known)
        return _quoted(name)

    def _compose(self, primary: str, overrides: list[str]) -> dict[str, Any]:
        folders = ",".join(_quoted(f"file://{folder}") for folder in self._folders)
        try:
            with initialize(config_path=None, version_base="1.3"):
                config = compose(primary, [f"hydra.searchpath=[{folders}]", *overrides])
        except (HydraException, OmegaConfBaseException, yaml.YAMLError, ValueError) as error:
            raise InputError(
                f"Cannot compose {' '.join(overrides)}. Correct its YAML file:\n{error}"
            ) from None
        return dict(OmegaConf.to_container(config))  # type: ignore[arg-type]
