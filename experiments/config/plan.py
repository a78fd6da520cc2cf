"""The comparisons that a list of overrides asks for."""

import re
import uuid
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

import cloudpickle

from experiments.config.experiment import expanded
from experiments.config.library import MACHINE_KEYS, SECTIONS, Library, is_file_name, option_name
from experiments.config.options import given_seed, load_options
from experiments.config.overrides import (
    Override,
    check_points,
    combinations,
    overridden,
    parse_overrides,
    resolved,
)
from experiments.config.record import BASELINE as BASELINE
from experiments.config.record import Choices, Recorded
from experiments.config.references import literal
from experiments.config.settings import Settings, as_list
from experiments.config.targets import OBJECT, texts_in
from experiments.jobs import own_faults, user_imports
from experiments.jobs.cache import Cache
from experiments.jobs.own_code import OwnCode, own_code
from experiments.storage.fingerprint import digest
from orcsim import Plant
from orcsim.errors import InputError, unknown_name

_GROUPS = ("plant", "instruments", "task", "dataset", "engine", "paper")
# A sweep of these widens one comparison. A sweep of any other key makes several.
TEST_SEVERITIES = "task.test.severities"
_POOLED = ("seed", TEST_SEVERITIES)


@dataclass(frozen=True)
class PipelineSpec:
    """A diagnoser on a union of feature sets, as YAML nodes."""

    diagnoser: str
    features: str
    diagnoser_node: Mapping[str, Any]
    feature_nodes: Sequence[Mapping[str, Any]]
    # A diagnoser that was given as an object, pickled. Its node then only describes it.
    pickled: bytes = b""

    def __str__(self) -> str:
        return f"{self.diagnoser} ({self.features})"

    @cached_property
    def code(self) -> OwnCode:
        """The user's own code that it runs, as that was when first asked for."""
        if self.pickled:
            return OwnCode(uuid.uuid4().hex)  # No file says what an object depends on.
        return own_code(list(texts_in([self.diagnoser_node, *self.feature_nodes])))

    @cached_property
    def key(self) -> str:
        return digest(self, self.code.key)


@dataclass(frozen=True)
class Plan:
    """One comparison. `variant` holds the swept overrides that set it apart from the others."""

    task: str
    variant: str
    settings: Settings
    pipelines: list[PipelineSpec]
    config: dict[str, Any]
    # The user's own files that it was composed from.
    sources: list[Path]
    # This variant's value of each swept key. A list or a mapping is given as text.
    swept: Mapping[str, Any] = field(default_factory=dict)
    # Whether the test severities were swept, which widens the comparison and makes no variant.
    sweeps_severity: bool = False
    # The feature sets that were chosen for every diagnoser, if any were.
    unions: Sequence[Sequence[str]] = ()
    # The overrides that all its variants share.
    differences: str = ""

    def record(self) -> dict[str, Any]:
        """Return the configuration, with all else that it takes to make this plan again."""
        folders = {str(folder): None for item in self.pipelines for folder in item.code.folders}
        choices = Choices(
            task=self.task,
            variant=self.variant,
            features=[list(union) for union in self.unions],
            swept=dict(self.swept),
            sweeps_severity=self.sweeps_severity,
            code_folders=list(folders),
        )
        return self.config | {"choices": choices.model_dump(exclude_defaults=True)}

    def remember(self) -> None:
        """Spare the next command the validation, for which CoolProp takes seconds to load."""
        self.settings.cache.put(_settings_key(self.config), self.settings)


def _settings_key(config: Mapping[str, Any]) -> str:
    return digest("settings", {key: config[key] for key in Settings.model_fields if key in config})


def _open_library(overrides: Sequence[Override], folders: Sequence[Path]) -> Library:
    """Return the library, with the folders of Hydra's own ``hydra.searchpath`` too."""
    given = [item.values for item in overrides if item.key == "hydra.searchpath"]
    if any(len(values) != 1 for values in given):
        raise InputError(
            "hydra.searchpath can be neither deleted nor swept. Leave it out, or give it one list "
            "of folders."
        )
    paths = [as_list(values[0]) for values in given]
    extra = [Path(str(path).removeprefix("file://")) for listed in paths for path in listed]
    return Library([*folders, *extra])


def make_plans(
    arguments: Sequence[str],
    *,
    multirun: bool = False,
    folders: Sequence[Path] = (),
    flags: Mapping[str, Any] | None = None,
    estimators: Mapping[str, Any] | None = None,
    primary: str | None = None,
    recorded: Sequence[Recorded] = (),
    task: str | None = None,
) -> list[Plan]:
    """Compose and validate the comparisons that Hydra overrides ask for.

    Parameters
    ----------
    arguments : list of str
        The overrides.
    multirun : bool
        Whether an override may have several values.
    folders : list of Path
        The user's own configuration folders.
    flags : dict, optional
        Further overrides by key, which are not parsed. That of "plant" may be a `Plant`.
    estimators : dict of str to estimator, optional
        Diagnosers to compare beside the configured ones.
    primary : str, optional
        The name of the user's own primary file, to which the overrides apply.
    recorded : list of Recorded
        A finished study's comparisons, to start from in place of the defaults.
    task : str, optional
        The task, if no override or file chooses one.

    Returns
    -------
    list of Plan
        One for each point of the sweep.

    Examples
    --------
    >>> make_plans(["task.seeds=2"])[0].settings.task.seeds
    2
    """
    multirun = multirun or "hydra.mode=MULTIRUN" in arguments
    given = parse_overrides(arguments, multirun=multirun)
    user_imports.forget_folders()
    library = _open_library(given, folders)
    by_key: dict[str, tuple[Any, ...]] = {"task": (task,)} if task else {}
    by_key |= {item.key: item.values for item in expanded(given, library, primary)}
    for key, value in (flags or {}).items():
        if isinstance(value, Plant):
            by_key[key] = (library.add(key, literal(value.model_dump(mode="json"))),)
        elif value is not None:
            by_key[key] = (value if key in _GROUPS else literal(value),)
    widened: dict[str, Sequence[Any]] = {key: by_key.pop(key) for key in SECTIONS if key in by_key}
    if "features.columns" in by_key and not widened.get("features"):
        widened["features"] = ("custom",)
    for key in (key for key, values in by_key.items() if len(values) > 1):
        if key.split(".")[0] in MACHINE_KEYS:
            raise InputError(f"{key} changes no result, and cannot be swept. Give it one value.")
        if key.split(".")[0] == "faults":
            raise InputError(
                f"{key} cannot be swept. Define several faults, and sweep task.faults."
            )
    sweeps_severity = len(by_key.get(TEST_SEVERITIES, ())) > 1
    for key in _POOLED:
        if len(by_key.get(key, ())) > 1:
            by_key[key] = ([item for value in by_key[key] for item in as_list(value)],)

    objects = {str(name): _pickled(name, item) for name, item in (estimators or {}).items()}
    named = [*([primary] if primary else []), *_differences(given)]
    plans: dict[str, Plan] = {}
    starts: list[Recorded | None] = [*recorded] or [None]
    for start in starts:
        own, in_all, earlier = library, widened, Choices(task="standard")
        if start:
            own, earlier = library.starting_from(start.config), start.choices
            in_all = _recorded_pipelines(start, widened, objects) | widened
        points = _points(own, by_key, in_all)
        check_points(len(plans) + len(points))
        for overrides, pipelines, swept in points:
            kept = {key: value for key, value in earlier.swept.items() if key not in by_key}
            words = [f"{key}={value}" for key, value in (kept | swept).items()]
            is_same = kept == earlier.swept and not swept
            variant = earlier.variant if is_same else " ".join(words)
            plan = _plan(own, overrides, pipelines, variant, objects)
            plans[variant] = replace(
                plan,
                task=plan.task if "task" in by_key or not start else earlier.task,
                swept={key: _as_cell(value) for key, value in (kept | swept).items()},
                sweeps_severity=sweeps_severity or earlier.sweeps_severity,
                differences=" ".join(named),
            )
    # Like pipelines become one object, so that their code is looked up once.
    alike: dict[str, PipelineSpec] = {}
    for plan in plans.values():
        plan.pipelines[:] = [alike.setdefault(digest(item), item) for item in plan.pipelines]
    return list(plans.values())


def _points(
    library: Library, by_key: Mapping[str, tuple[Any, ...]], widened: Mapping[str, Sequence[Any]]
) -> list[tuple[list[Override], dict[str, Sequence[Any]], dict[str, Any]]]:
    """Return each variant's overrides, its diagnosers and features, and its swept values."""
    points = []
    for chosen in combinations([Override(*item) for item in by_key.items()]):
        swept = [item for item in chosen if len(by_key[item.key]) > 1]
        sweep = _own_sweep(library, chosen)
        # As in an override, these widen one comparison.
        in_all = {**{key: sweep.pop(key) for key in SECTIONS if key in sweep}, **widened}
        for further in combinations([Override(*item) for item in sweep.items()]):
            values = {item.key: item.values[0] for item in swept + further}
            points.append((chosen + further, in_all, values))
        check_points(len(points))
    return points


def _recorded_pipelines(
    start: Recorded, widened: Mapping[str, Sequence[Any]], objects: Mapping[str, Any]
) -> dict[str, Sequence[Any]]:
    nodes = start.config["diagnosers"]
    for name in (name for name, node in nodes.items() if OBJECT in node and name not in objects):
        if "diagnoser" not in widened:
            raise InputError(
                f"The diagnoser '{name}' was a Python object, which a record cannot hold. Give "
                "it again from Python, or choose the others with diagnoser=[A,B]."
            )
    names = [name for name, node in nodes.items() if OBJECT not in node]
    return {"diagnoser": names, "features": start.choices.features}


def _differences(overrides: Sequence[Override]) -> list[str]:
    """Return the overrides that set a study apart from others, and not from its own variants."""
    return [
        f"{item.key}={item.values[0]}".replace("'", "")
        for item in overrides
        if len(item.values) == 1
        and item.key != "task"
        and re.split(r"[./]", item.key)[0] not in (*MACHINE_KEYS, "hydra")
    ]


def _as_cell(value: Any) -> Any:
    if isinstance(value, list) and len(value) == 1:
        return _as_cell(value[0])
    return value if isinstance(value, str | int | float) else str(value)


def _pickled(name: str, estimator: Any) -> tuple[str, bytes]:
    """Return a description of an estimator, and an unfitted copy for the workers."""
    from sklearn.base import clone

    try:
        unfitted = estimator() if isinstance(estimator, type) else clone(estimator, safe=False)
        return repr(unfitted), cloudpickle.dumps(unfitted)
    except Exception as error:  # A user's class may raise anything.
        raise InputError(
            f"The diagnoser '{name}' cannot be copied to a worker: {error}. Give an unfitted "
            "estimator that holds no open file or connection."
        ) from error


def _own_sweep(library: Library, overrides: list[Override]) -> dict[str, tuple[Any, ...]]:
    """Return what the chosen task sweeps by itself, unless an override sets it."""
    given = {item.key: item.values for item in overrides}
    name = (given.get("task") or [None])[0]
    task = library.root({"task": name}).get("task") if isinstance(name, str) else {}
    if changes := [item for item in overrides if item.key.startswith("task.sweep")]:
        task = overridden({"task": task}, changes)["task"]
    sweep = task.get("sweep") if isinstance(task, dict) else None
    if not isinstance(sweep, dict):
        return {}
    # Validation names a key that has no values.
    values = {str(key): tuple(as_list(value)) for key, value in sweep.items() if value != []}
    return {key: value for key, value in values.items() if key not in given}


def _plan(
    library: Library,
    overrides: list[Override],
    widened: Mapping[str, Sequence[Any]],
    variant: str,
    objects: Mapping[str, tuple[str, bytes]],
) -> Plan:
    diagnosers = [str(name) for value in widened.get("diagnoser", ()) for name in as_list(value)]
    unions = [[str(name) for name in as_list(value)] for value in widened.get("features", ())]
    if not unions and any(item.key == "features.columns" for item in overrides):
        unions = [["custom"]]
    choices = {
        item.key: str(item.values[0])
        for item in overrides
        if item.key in _GROUPS and item.values and not isinstance(item.values[0], dict)
    }
    own = [item for item in overrides if item.key.split(".")[0] in (*SECTIONS, *SECTIONS.values())]
    rest = [item for item in overrides if item.key not in choices and item not in own]
    for item in rest:
        if (head := item.key.split(".")[0]) not in Settings.model_fields:
            raise unknown_name("key", head, [*Settings.model_fields, *SECTIONS])
    config = resolved(overridden(library.root(choices), rest))
    own_faults.install(config.get("faults", {}))
    cache = Cache.parse(config.get("cache", {}), "cache")
    settings = cache.get(_settings_key(config)) or Settings.parse(config)

    context = config | {"seed": given_seed(settings)}
    names = list(dict.fromkeys([*(diagnosers or settings.task.diagnosers), BASELINE]))
    config["diagnosers"] = load_options(library, "diagnoser", names, own, context)
    for name, (description, _) in objects.items():
        if name in config["diagnosers"]:
            raise InputError(f"A diagnoser of this run is named '{name}' already. Rename yours.")
        config["diagnosers"] = {name: {OBJECT: description}} | config["diagnosers"]
    pairs = []
    for name, node in config["diagnosers"].items():
        default = [as_list(node.get("_features_", "sensors"))]
        pairs += [(name, union) for union in (unions if unions and name != BASELINE else default)]
    used = [str(name) for _, union in pairs for name in union]
    config["feature_sets"] = load_options(library, "features", used, own, context)
    pipelines = {}
    for name, union in pairs:
        parts = [option_name(part) for part in union]
        if not parts:
            raise InputError("The list of feature sets is empty. Name one, as in features=table3.")
        nodes = [config["feature_sets"][part] for part in parts]
        node, pickled = config["diagnosers"][name], objects[name][1] if name in objects else b""
        pipelines[name, *parts] = PipelineSpec(name, "+".join(parts), node, nodes, pickled)
    task = option_name(choices.get("task", "standard"))
    sources = [Path(name) for name in (*choices.values(), *names, *used) if is_file_name(name)]
    named = [[option_name(part) for part in union] for union in unions]
    return Plan(task, variant, settings, list(pipelines.values()), config, sources, unions=named)
