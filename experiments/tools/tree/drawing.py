"""A fault tree, drawn from left to right so that every name has room."""

from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import pandas as pd
from matplotlib import rcParams
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch, FancyBboxPatch

from experiments.report.column import COLUMN, TALLEST, draw_margin_arc
from experiments.report.drawing import COLOURS, Picture, short
from fdd.reliability import FaultTree
from fdd.reliability.graph import inputs_first
from fdd.reliability.model import Event, Logic, NoisyMax, Weighted

_MOST_ROWS, _MOST_COLUMNS, _MOST_INPUTS = 60, 6, 15
# In inches.
_COLUMN, _BOX, _ROW = 2.55, 1.8, 0.36
# In print each event is a line of an outline: its height, its indent, and the arcs' margin.
_LINE, _INDENT, _MARGIN, _CHARACTER = 0.135, 0.13, 0.3, 0.062
_GREY = "#57606a"


@dataclass(eq=False)
class _Box:
    """Without an event, it stands for the inputs that did not fit."""

    event: Event | None
    column: int
    remark: str = ""
    inputs: list["_Box"] = field(default_factory=list)
    y: float = 0.0


def gate_name(event: Event) -> str:
    rule = event.rule
    if isinstance(rule, NoisyMax):
        return "noisy\nMAX"
    if isinstance(rule, Weighted):
        return f"W{rule.kind.upper()}"
    if not isinstance(rule, Logic):
        return ""
    if rule.kind != "atleast":
        return rule.kind.upper()
    worst, best = ("OR", "AND") if len(event.states) == 2 else ("MAX", "MIN")
    return {len(rule.inputs): best, 1: worst}.get(rule.k, f"{rule.k}/{len(rule.inputs)}")


def _unfolded(tree: FaultTree, most_rows: int = _MOST_ROWS) -> list[_Box]:
    """Return the boxes, opened level by level while there is room, and each event only once."""
    root = _Box(tree.events[tree.top], 0)
    waiting, seen, rows = deque([root]), set(), 1
    while waiting:
        box = waiting.popleft()
        if (event := box.event) is None:
            continue
        if event.name in seen:
            box.remark = "repeated"
            continue
        seen.add(event.name)
        if not event.is_gate:
            continue
        names = event.rule.inputs
        inputs = [_Box(tree.events[name], box.column + 1) for name in names[:_MOST_INPUTS]]
        if len(names) > _MOST_INPUTS:
            inputs[-1] = _Box(None, box.column + 1, f"{len(names) - _MOST_INPUTS + 1} more inputs")
        if rows + len(inputs) - 1 > most_rows or box.column + 1 == _MOST_COLUMNS:
            box.remark = "not opened"
        else:
            box.inputs, rows = inputs, rows + len(inputs) - 1
            waiting += inputs
    boxes = inputs_first([root], lambda box: box.inputs)
    rows = 0
    for box in boxes:
        box.y = (box.inputs[0].y + box.inputs[-1].y) / 2 if box.inputs else rows * _ROW
        if not box.inputs:
            rows += 1
    # A cause that acts only through lateral arcs takes the nearest free place beside its effect.
    for box in [box for box in boxes if box.remark != "repeated"]:
        for name in _lateral(box.event)[:_MOST_INPUTS] if box.event else ():
            if name not in seen:
                seen.add(name)
                taken = [other.y for other in boxes if other.column == box.column + 1]
                places = [row * _ROW for row in range(len(boxes) + 1)]
                free = [y for y in places if all(abs(y - t) > 0.9 * _ROW for t in taken)]
                y = min(free, key=lambda y: abs(y - box.y), default=places[-1] + _ROW)
                boxes.append(_Box(tree.events[name], box.column + 1, y=y))
    return boxes


def _lateral(event: Event) -> list[str]:
    return list(event.parents if event.is_basic else event.arcs)


def _draw_frame(
    axes: Axes,
    event: Event,
    left_middle: tuple[float, float],
    size: tuple[float, float],
    chances: Mapping[str, float],
    observed: Mapping[str, str],
) -> None:
    (x, y), (width, height) = left_middle, size
    shape = f"round,pad=0,rounding_size={0.001 if event.is_gate else 0.47 * height}"
    fill = to_rgba(COLOURS[1], 0.55 * min(chances.get(event.name, 0), 1) ** 0.5)
    colour, weight = (COLOURS[0], 2.6) if event.name in observed else (_GREY, 1)
    look: dict[str, Any] = {
        "fc": fill,
        "ec": colour,
        "lw": weight * rcParams["lines.linewidth"] / 2,
    }
    axes.add_artist(FancyBboxPatch((x, y - height / 2), width, height, shape, **look))


def _draw_box(
    axes: Axes, box: _Box, chances: Mapping[str, float], observed: Mapping[str, str]
) -> None:
    x, event = box.column * _COLUMN, box.event
    if event is None:
        axes.text(x + 0.06, box.y, box.remark, va="center", size=8, color=_GREY)
        return
    _draw_frame(axes, event, (x, box.y), (_BOX, 0.3), chances, observed)
    chance = chances.get(event.name)
    name = "" if event.hidden else short(event.name, 27)
    number = gate_name(event).lower() if not event.parents and not event.is_basic else ""
    below = " · ".join(filter(None, [number if chance is None else f"{chance:.3g}", box.remark]))
    axes.text(
        x + _BOX / 2, box.y - 0.055 if below else box.y, name, ha="center", va="center", size=8
    )
    axes.text(x + _BOX / 2, box.y + 0.08, below, ha="center", va="center", size=7, color="#333")


def _draw_gate(axes: Axes, box: _Box) -> None:
    assert box.event is not None
    start, end = box.column * _COLUMN + _BOX, (box.column + 1) * _COLUMN
    fork, heights = end - 0.12, [other.y for other in box.inputs]
    axes.hlines(box.y, start, fork, _GREY, lw=0.8)
    axes.hlines(heights, fork, end, _GREY, lw=0.8)
    axes.vlines(fork, heights[0], heights[-1], _GREY, lw=0.8)
    badge = {"boxstyle": "round,pad=0.25", "fc": "#eaf3fa", "ec": COLOURS[0], "lw": 0.8}
    name = gate_name(box.event)
    axes.text((start + fork) / 2, box.y, name, ha="center", va="center", size=7, bbox=badge)


def _draw_arc(axes: Axes, cause: _Box, effect: _Box) -> None:
    """Draw between the sides that face each other; within a column, round the right."""
    ends = []
    for box, other in ((cause, effect), (effect, cause)):
        x = box.column * _COLUMN + (_BOX if box.column <= other.column else 0)
        ends.append((x, box.y + 0.1 if box.inputs else box.y))
    bend = 1 / max(abs(cause.y - effect.y), 1) if cause.column == effect.column else 0
    style = f"arc3,rad={bend if cause.y > effect.y else -bend}"
    look: dict[str, Any] = {"ls": "--", "lw": 1, "color": COLOURS[2], "mutation_scale": 10}
    axes.add_artist(FancyArrowPatch(*ends, arrowstyle="-|>", connectionstyle=style, **look))


def _outline(tree: FaultTree) -> list[_Box]:
    """Return as many boxes as a page has lines, each gate above its inputs."""

    def below(box: _Box) -> list[_Box]:
        return [box, *(lower for item in box.inputs for lower in below(item))]

    most_lines, most_rows = int(TALLEST / _LINE), _MOST_ROWS
    while len(boxes := _unfolded(tree, most_rows)) > most_lines and most_rows > _MOST_INPUTS:
        most_rows -= 1
    lines = below(next(box for box in boxes if box.column == 0))
    lines = [*lines, *(box for box in boxes if box not in lines)][:most_lines]
    for number, box in enumerate(lines):
        box.y = (number + 0.5) * _LINE
    return lines


def _draw_outline(
    figure: Figure,
    tree: FaultTree,
    chances: Mapping[str, float],
    observed: Mapping[str, str],
) -> None:
    boxes = _outline(tree)
    arcs = _arcs(boxes)
    right, height = COLUMN - (_MARGIN if arcs else 0.03), len(boxes) * _LINE
    figure.set(figheight=height, layout_engine="none")
    axes = figure.add_axes((0, 0, 1, 1), xlim=(-0.02, COLUMN - 0.02), ylim=(height, 0))
    axes.set_axis_off()
    for box in boxes:
        x, event = box.column * _INDENT, box.event
        if event is None:
            axes.text(x + 0.04, box.y, box.remark, va="center", color=_GREY)
            continue
        _draw_frame(axes, event, (x, box.y), (right - x, 0.88 * _LINE), chances, observed)
        gate = "" if event.is_basic else gate_name(event).replace("\n", " ")
        chance = f"{chances[event.name]:.3g}" if event.name in chances else ""
        facts = " · ".join(filter(None, [box.remark, gate, chance]))
        name = "" if event.hidden else short(event.name, int((right - x) / _CHARACTER) - len(facts))
        axes.text(x + 0.05, box.y, name, va="center_baseline")
        axes.text(right - 0.05, box.y, facts, ha="right", va="center_baseline", color="#333")
        if box.inputs:
            stem, heights = x + _INDENT / 2, [item.y for item in box.inputs]
            axes.vlines(stem, box.y + 0.44 * _LINE, heights[-1], _GREY, lw=0.5)
            axes.hlines(heights, stem, x + _INDENT, _GREY, lw=0.5)
    for cause, effect in arcs:
        draw_margin_arc(axes, right, cause.y, effect.y, _MARGIN, ls="--", color=COLOURS[2])


def _arcs(boxes: list[_Box]) -> list[tuple[_Box, _Box]]:
    """Return the lateral arcs between boxes, as cause and effect."""
    first = {b.event.name: b for b in boxes if b.event and b.remark != "repeated"}
    arcs = [
        (first[x], b) for b in first.values() if b.event for x in _lateral(b.event) if x in first
    ]
    return arcs[: 4 * _MOST_INPUTS]


def tree_picture(
    tree: FaultTree, posteriors: Mapping[str, Mapping[str, float]], observed: Mapping[str, str]
) -> Picture:
    boxes = _unfolded(tree)
    first = {b.event.name: b for b in boxes if b.event and b.remark != "repeated"}
    arcs = _arcs(boxes)
    chances = {n: sum(list(posteriors[n].values())[1:]) for n in first if n in posteriors}
    width = max(box.column for box in boxes) * _COLUMN + _BOX + (0.6 if arcs else 0.1)
    height = max(box.y for box in boxes) + _ROW + 0.1

    def draw(figure: Figure) -> None:
        figure.set_layout_engine("none")
        axes = figure.add_axes(
            (0, 0, 1, 1), xlim=(-0.05, width - 0.05), ylim=(height - 0.23, -0.23)
        )
        axes.set_axis_off()
        for box in boxes:
            _draw_box(axes, box, chances, observed)
            if box.inputs:
                _draw_gate(axes, box)
        for cause, effect in arcs:
            _draw_arc(axes, cause, effect)

    caption = "Rounded boxes are basic events."
    if posteriors:
        caption += " The number and the shade give the probability of a fault."
    if arcs:
        caption += " Dashed arrows are lateral arcs."
    if observed:
        caption += " Observed events have a thick outline."
    if any(box.remark == "not opened" for box in boxes):
        caption += " To see below a gate that is not opened, name it with `top`."
    rows = [
        (name, gate_name(event).replace("\n", " "), ", ".join(inputs), chances.get(name))
        for name in first
        for event in [tree.events[name]]
        for inputs in [event.rule.inputs if event.is_gate else ()]
    ]
    data = pd.DataFrame(rows, columns=["event", "gate", "inputs", "probability"])
    outline = partial(_draw_outline, tree=tree, chances=chances, observed=observed)
    return Picture("fault_tree", caption, data, draw, (width, height), outline)
