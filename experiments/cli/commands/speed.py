"""``orcfdd speed``."""

from typing import Annotated

from typer import Option

from experiments.cli import options


def speed(
    points: Annotated[
        int, Option(min=1000, max=5_000_000, help="Points for us to solve.")
    ] = 200_000,
    peer_points: Annotated[int, Option(min=2, max=1000, help="Points for TESPy to solve.")] = 40,
    memory: Annotated[bool, Option(help="Also measure larger jobs, for memory.")] = True,
    out: options.OutFolder = None,
    as_json: options.Json = False,
) -> None:
    """Time the simulator beside TESPy (the 'speed' extra), and the DAG sampler beside NumPy."""
    import pandas as pd

    from experiments.cli.terminal import finish, print_json, progress
    from experiments.files import check_folder, default_folder, write_results
    from experiments.speed.timing import measure, measure_samplers, speed_page

    out = out or default_folder("speed")
    check_folder(out, ["report.html", "results.csv"])
    table = measure(points, peer_points, memory, progress)
    samplers = measure_samplers(progress)
    page = speed_page(table, samplers)
    both = pd.concat([table, samplers], ignore_index=True)
    write_results(out, {"points": points, "peer_points": peer_points}, both, page)
    content = finish(page, out, as_json)
    if as_json:
        tables = {"timings": table.to_dict("records"), "samplers": samplers.to_dict("records")}
        print_json(content | tables)
