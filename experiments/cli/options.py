"""The options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

Overrides = Annotated[
    list[str] | None,
    Argument(metavar="[OVERRIDES]...", help="Hydra overrides, such as seed=1 instruments=field."),
]
OutFolder = Annotated[
    Path | None, Option("--out", metavar="DIR", help="Where results go; a new folder in runs/.")
]
Json = Annotated[bool, Option("--json", help="Print one JSON object on standard output.")]
PlantFile = Annotated[
    Path | None, Option("--plant", metavar="FILE", help="Your own plant file, or a shipped name.")
]
ConfigFolders = Annotated[
    list[Path] | None,
    Option(
        "--config-dir", "-cd", metavar="DIR", help="Your own YAML files, such as diagnoser/x.yaml."
    ),
]
Logs = Annotated[
    list[Path],
    Argument(metavar="LOG...", help="CSV, text, Excel or Parquet; several make one log."),
]
Encoding = Annotated[str | None, Option(metavar="NAME", help="The table's encoding, if not found.")]
Decimal = Annotated[str | None, Option(metavar="MARK", help="Its decimal mark, if ambiguous.")]


def names_in(text: str | None) -> tuple[str, ...]:
    """``A,B`` as names. One that holds a comma goes in double quotes."""
    import csv

    fields = next(csv.reader([text or ""], skipinitialspace=True), [])
    return tuple(name.strip() for name in fields if name.strip())
