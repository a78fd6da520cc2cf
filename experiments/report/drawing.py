"""One look for every figure."""

import base64
import io
import warnings
from collections.abc import Callable
from typing import Any

from cycler import cycler
from matplotlib import rc_context
from matplotlib.figure import Figure

from experiments.report.page import Picture

# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#555555")
MARKERS = "osD^vP"
_STYLE: dict[Any, Any] = {
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#e4e8ec",
    "font.size": 10,
    "legend.frameon": False,
    # A $ in a user's column name is a dollar, and the browser has glyphs that we lack.
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "orcfdd",
}


def picture(caption: str, draw: Callable[[Figure], None], size: tuple[float, float]) -> Picture:
    """Let `draw` fill a figure of `size` inches."""
    buffer = io.BytesIO()
    with rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph|constrained_layout")
        figure = Figure(figsize=size, layout="constrained")
        draw(figure)
        figure.savefig(buffer, format="svg", dpi=150, metadata={"Date": None, "Creator": None})
    encoded = base64.b64encode(buffer.getvalue()).decode()
    return Picture(f"data:image/svg+xml;base64,{encoded}", caption)


def short(name: object, most: int = 40) -> str:
    """A label that fits beside an axis, without the control characters that SVG forbids."""
    text = "".join(character for character in str(name) if character.isprintable())
    return text if len(text) <= most else text[: most - 1] + "…"
