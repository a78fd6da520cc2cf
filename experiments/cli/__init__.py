"""The ``orcfdd`` command. Heavy libraries are imported only by the commands that need them."""

import errno
import gc
import pkgutil
import sys
from importlib import import_module
from typing import Annotated

import typer

from experiments.cli import commands
from experiments.cli.flag_names import naming_flags

_DISK_FULL = (
    "The disk is full. Earlier results are untouched. Free some space or choose another --out, and "
    "repeat the command: work that reached the cache is not done again."
)

app = typer.Typer(
    help="Fault detection and diagnosis for organic Rankine cycle plants.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _module in pkgutil.iter_modules(commands.__path__):
    _command = getattr(import_module(f"{commands.__name__}.{_module.name}"), _module.name)
    app.command()(naming_flags(_command))


def _print_version(is_wanted: bool) -> None:
    if is_wanted:
        from importlib.metadata import version

        print(f"orcfdd {version('orcfdd')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool,
        typer.Option(
            "--version", callback=_print_version, is_eager=True, help="Print the version."
        ),
    ] = False,
) -> None:
    """Take the options that come before a command."""


def main() -> None:
    # Searching the libraries' objects for cycles, again and again as they load, is slow.
    gc.set_threshold(100_000)
    try:
        app(prog_name="orcfdd")
    except (ValueError, OSError) as error:
        import fdd
        import orcsim

        is_input = isinstance(error, fdd.InputError | orcsim.InputError)
        if not (is_input or isinstance(error, OSError)):
            raise
        print(f"Error: {error}", file=sys.stderr)
        if getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            print(_DISK_FULL, file=sys.stderr)
        sys.exit(2 if is_input else 1)
