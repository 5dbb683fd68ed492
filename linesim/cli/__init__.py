"""The command line: parse, call, print. Each command imports what it needs, so that `--help` is quick."""

import gc
import os
import sys
import warnings
from collections.abc import Callable
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from linesim.cli.commands.advise import advise
from linesim.cli.commands.annual import annual
from linesim.cli.commands.calibrate import calibrate
from linesim.cli.commands.check import check
from linesim.cli.commands.compare import compare
from linesim.cli.commands.converter import converter
from linesim.cli.commands.export_gtfs import export_gtfs
from linesim.cli.commands.import_gtfs import import_gtfs
from linesim.cli.commands.init import init
from linesim.cli.commands.optimise import optimise
from linesim.cli.commands.outages import outages
from linesim.cli.commands.profile import profile
from linesim.cli.commands.reproduce import reproduce
from linesim.cli.commands.run import run
from linesim.cli.commands.sweep import sweep
from linesim.cli.console import Console
from linesim.cli.failures import failures_explained
from linesim.version import __version__

# In the order of the help text.
COMMANDS = (
    run,
    init,
    check,
    calibrate,
    advise,
    compare,
    sweep,
    optimise,
    outages,
    annual,
    profile,
    reproduce,
    converter,
)
EXAMPLES = """\b
Examples:
  linesim run                          the bundled weekday of Hanoi line 2A
  linesim init my-line                 files to edit into your own line
  linesim compare conventional weekday
  linesim optimise weekday"""
PLAIN_HELP: dict[str, Any] = {
    "rich_markup_mode": None,
    "no_args_is_help": True,
    "add_completion": False,
    "pretty_exceptions_enable": False,
}


class _Commands(TyperGroup):
    """Failures are explained inside typer's own handling, which would end in silence on Ctrl-C or a closed pipe."""

    def invoke(self, ctx: Any) -> Any:
        with failures_explained(as_json="--json" in ctx.args):
            return super().invoke(ctx)


def _gtfs_group(summary: str, command: Callable[..., None]) -> typer.Typer:
    group = typer.Typer(help=summary, **PLAIN_HELP)
    group.command("gtfs")(command)
    return group


app = typer.Typer(
    cls=_Commands, epilog=EXAMPLES, context_settings={"help_option_names": ["-h", "--help"]}, **PLAIN_HELP
)
for command in COMMANDS:
    app.command()(command)
app.add_typer(_gtfs_group("Make a scenario from a GTFS feed.", import_gtfs), name="import")
app.add_typer(_gtfs_group("Write a timetable as a GTFS feed.", export_gtfs), name="export")


def _version(asked: bool) -> None:
    if asked:
        print(f"linesim {__version__}", flush=True)
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Simulate a whole day of a metro line, and see where its traction energy goes."""


def main() -> None:
    """The program's entry point."""
    os.environ.pop("MPLBACKEND", None)  # no window is opened, and a bad value would stop matplotlib's import
    # Searching the libraries' objects for garbage, as they load and at exit, would add half a second.
    gc.set_threshold(100_000, 20, 20)
    if sys.argv[1:2] == ["run"]:
        _tune_for_one_day()
    try:
        invoke(sys.argv[1:])
    finally:
        gc.freeze()
        gc.enable()


def _tune_for_one_day() -> None:
    gc.disable()  # one day leaves too little garbage to be worth any search
    # The supply's thread needs the second core, and should not wait long to start its next call.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    sys.setswitchinterval(0.0002)


def invoke(arguments: list[str]) -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a console that cannot show a name must not stop the run
            stream.reconfigure(errors="replace")
    with warnings.catch_warnings(), failures_explained(as_json=False):  # for the help text, which typer prints
        warnings.showwarning = lambda message, *_, **__: Console(as_json=False).warn([str(message)])
        app(arguments, prog_name="linesim")
