"""The diagnosers and feature sets that a run chose, with its overrides and references applied."""

import re
from collections.abc import Mapping
from typing import Any

from experiments.config.library import SECTIONS, Library, option_name
from experiments.config.overrides import Override, overridden, resolved
from experiments.config.record import BASELINE
from experiments.config.references import literal
from experiments.config.settings import Settings
from experiments.config.targets import OWN_KEYS, parameters
from experiments.config.trust import SEED_OF_SPLIT
from orcsim.errors import InputError, unknown_name

# The baseline and its features are in every run, so an override of a whole group passes them by.
_NOT_CHOSEN = (BASELINE, "sensors", "all")


def load_options(
    library: Library,
    group: str,
    choices: list[str],
    overrides: list[Override],
    context: Mapping[str, Any],
) -> dict[str, Any]:
    """Return the chosen options by name. ``group.key`` sets a key of each option that has it."""
    section, nodes = SECTIONS[group], {}
    for choice in dict.fromkeys(choices):
        if option_name(choice) in nodes:
            raise InputError(f"Two {group} files are named '{option_name(choice)}'. Rename one.")
        nodes[option_name(choice)] = library.option(group, choice)
    keys = {}
    for name, node in nodes.items():
        try:
            keys[name] = [*parameters(node), *node, *OWN_KEYS]
        except InputError as error:
            raise InputError(f"{group} {name}: {error}") from None

    own: dict[str, list[Override]] = {name: [] for name in nodes}
    for item in overrides:
        head, _, key = item.key.partition(".")
        if head == section:
            name, _, key = key.partition(".")
            if name not in nodes:
                raise unknown_name(f"{group} of this run", name, nodes)
            own[name].append(Override(key, item.values))
        elif head == group:
            takers = [name for name in nodes if key.split(".")[0] in keys[name]]
            takers = [name for name in takers if name not in _NOT_CHOSEN]
            if not takers:
                every = [known for name in nodes for known in keys[name]]
                raise unknown_name(f"key of the chosen {group}", key, set(every) - {key})
            for name in takers:
                own[name].append(Override(key, item.values))
    changed = {name: overridden(node, own[name]) for name, node in nodes.items()}
    return {name: _resolved_within(context, group, node) for name, node in changed.items()}


def given_seed(settings: Settings) -> Any:
    """Return what ``${seed}`` stands for: of several, the one that a split's seed came from."""
    if len(settings.seed) == 1:
        return settings.seed[0]
    return {"_target_": SEED_OF_SPLIT, "_args_": ["_random_state_", settings.task.seeds]}


def _resolved_within(context: Mapping[str, Any], group: str, node: dict[str, Any]) -> Any:
    """A reference in `node` is to a key of its own or else, as in ``seed: ${seed}``, the run's."""
    if "${" not in repr(node):
        return resolved(node)
    own = {
        key: f"${{{group}.{key}}}"
        for key, value in node.items()
        if str(key).isidentifier() and not re.search(rf"\$\{{{key}\b", repr(value))
    }
    return resolved(literal(context) | own | {group: node})[group]
