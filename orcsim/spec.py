"""The base of everything that people write in YAML, and errors that they can act on."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, Self, get_args

import yaml
from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator

from orcsim.errors import InputError, unknown_name
from orcsim.resources import shipped

FORMAT_VERSION = 1
MAX_YAML_BYTES = 1_000_000


class Spec(BaseModel):
    """Valid from the moment it exists, unchangeable, and intolerant of misspelt keys."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False)

    @model_validator(mode="before")
    @classmethod
    def _suggest_keys(cls, data: Any) -> Any:
        if isinstance(data, Mapping):
            for key in data:
                if key not in cls.model_fields:
                    raise unknown_name("key", key, cls.model_fields)
        return data

    @classmethod
    def parse(cls, data: object, origin: str = "") -> Self:
        """Validate `data`; an `InputError` says what is wrong and where, after `origin`."""
        try:
            return cls.model_validate(data)
        except ValidationError as error:
            problems = "\n".join(_describe(problem) for problem in error.errors())
            raise InputError(f"{origin}: {problems}" if origin else problems) from None

    @classmethod
    def load(cls, group: str, source: "str | Path | Mapping[str, Any] | Self") -> Self:
        """Take a shipped name of `group`, the path of a YAML file, or a mapping."""
        if not isinstance(source, str | Path):
            return cls.parse(source)
        names = shipped(group)
        path = names.get(str(source), Path(source).expanduser())
        if not path.exists() and not path.suffix and len(path.parts) == 1:
            raise unknown_name(group, source, names)
        return cls.parse(read_yaml(path), str(source))


class Document(Spec):
    """A specification that is a file of its own, in a format that has a version."""

    format_version: int = Field(default=FORMAT_VERSION, ge=1)

    @model_validator(mode="wrap")
    @classmethod
    def _is_readable(cls, data: Any, validate: Callable[[Any], Self]) -> Self:
        # This comes first, or a newer format's new keys would be taken for misspellings.
        version = data.get("format_version") if isinstance(data, Mapping) else None
        if isinstance(version, int) and version > FORMAT_VERSION:
            raise ValueError(
                f"this orcfdd reads format_version {FORMAT_VERSION}, not {version}. Upgrade it."
            )
        return validate(data)


def by_kind(*specs: type[Spec]) -> BeforeValidator:
    """Choose among specifications by their ``kind``, or else by the keys that are given."""
    kinds = {get_args(spec.model_fields["kind"].annotation)[0]: spec for spec in specs}

    def choose(data: Any) -> Spec:
        if isinstance(data, specs):
            return data
        if not isinstance(data, Mapping):
            raise InputError(f"expected keys and values, not {data!r:.60}.")
        nearest = max(kinds, key=lambda kind: len(data.keys() & kinds[kind].model_fields))
        kind = str(data.get("kind", nearest))
        if kind not in kinds:
            raise unknown_name("kind", kind, kinds)
        return kinds[kind].model_validate(data)

    return BeforeValidator(choose)


def _describe(problem: Mapping[str, Any]) -> str:
    # Union members are tagged <like this>, and are no key that the user wrote.
    key = ".".join(str(part) for part in problem["loc"] if not str(part).startswith("<"))
    if problem["type"] == "value_error":
        cause = str(problem["ctx"]["error"])
    elif problem["type"] == "missing":
        cause = "this key is missing. Add it."
    elif problem["type"] in ("model_type", "dict_type"):
        cause = f"expected keys and values, not {problem['input']!r:.60}."
    else:
        cause = (
            f"{problem['msg'].replace('Input should', 'it must')}, not {problem['input']!r:.60}."
        )
    return f"{key}: {cause}" if key else cause


class _Loader(yaml.SafeLoader):
    """Refuses a repeated key, where plain YAML would silently keep the last."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        seen = set()
        for key, _ in node.value:
            if isinstance(key, yaml.ScalarNode):
                if key.value in seen:
                    raise yaml.MarkedYAMLError(
                        problem=f"the key '{key.value}' appears twice", problem_mark=key.start_mark
                    )
                seen.add(key.value)
        return super().construct_mapping(node, deep)


def read_yaml(path: Path) -> Any:
    """Read a small YAML file as an editor on any system may have saved it."""
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_YAML_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from None
    if len(raw) > MAX_YAML_BYTES:
        raise InputError(f"{path} is larger than 1 MB, the limit for YAML. Check the path.")
    try:
        text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    except UnicodeDecodeError:
        # Outside comments, the only other characters that a valid file can hold are ° ² ³ µ.
        text = raw.decode("cp1252", errors="replace")
    try:
        data = yaml.load(text.replace("\u00a0", " "), _Loader)
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        line = f", line {mark.line + 1}" if mark else ""
        problem = getattr(error, "problem", "it is not text")
        raise InputError(
            f"{path}{line} is not valid YAML: {problem}. Correct it, and indent with spaces."
        ) from None
    if not isinstance(data, dict):
        raise InputError(f"{path} holds no keys. It should have lines like 'key: value'.")
    return data
