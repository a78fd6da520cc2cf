"""The ``orcfdd`` command. Heavy libraries are imported only by the commands that need them."""

import sys

import typer

from experiments.cli import calibrate, design, faults, reproduce, run, sensors, simulate, speed, ui

app = typer.Typer(
    help="Fault detection and diagnosis for organic Rankine cycle plants.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in (
    run.run,
    simulate.simulate,
    faults.faults,
    sensors.sensors,
    design.design,
    calibrate.calibrate,
    reproduce.reproduce,
    speed.speed,
    ui.ui,
):
    app.command()(command)


def main() -> None:
    try:
        app(prog_name="orcfdd")
    except (ValueError, OSError) as error:
        import fdd
        import orcsim

        is_input = isinstance(error, fdd.InputError | orcsim.InputError)
        if not (is_input or isinstance(error, OSError)):
            raise
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2 if is_input else 1)
