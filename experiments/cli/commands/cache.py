"""``orcfdd cache``."""

from pathlib import Path
from typing import Annotated

from typer import Option

from experiments.cli import options


def cache(
    clear: Annotated[bool, Option("--clear", help="Remove every entry.")] = False,
    folder: Annotated[
        Path | None, Option(metavar="DIR", help="The cache.folder, if you set one.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """Show the size of the cache of finished work, or clear it.

    \b
    orcfdd cache
    orcfdd cache --clear
    """
    from experiments.cli.terminal import print_json
    from experiments.jobs.cache import FOLDER, Cache

    store = Cache(folder=str(folder or FOLDER))
    if clear:
        store.trim(0)
    sizes = [status.st_size for status in store.entries().values()]
    if clear and sizes:
        raise OSError(f"{len(sizes)} files in {store.folder} cannot be removed. Check their owner.")
    if as_json:
        print_json({"folder": store.folder, "files": len(sizes), "bytes": sum(sizes)})
    else:
        print(
            f"{store.folder} holds {len(sizes)} files of finished work, {sum(sizes) / 1e6:.1f} MB."
        )
