"""``orcfdd reproduce``."""

from typing import Annotated

from typer import Argument

from experiments.cli import options


def reproduce(
    paper: Annotated[str, Argument(help="hernandez, khorasgani, castelletti, or all.")],
    overrides: options.Overrides = None,
    out: options.OutFolder = None,
    as_json: options.Json = False,
) -> None:
    """Print a paper's results beside ours, and draw its figures."""
    from experiments.cli.papers import reproduce_papers

    reproduce_papers(paper, overrides or [], out, as_json)
