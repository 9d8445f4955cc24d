"""The `lobelab` command: the engine's commands, and those that start the dashboard."""

import gc
import io
import sys
from pathlib import Path
from typing import Annotated, Any

import typer

from lobelab.cli import add_commands
from lobelab.cli.console import Scheduler, cluster_at, last_of, plain_errors, tell
from lobelab.cli.run import StudyPath
from lobelab.errors import InputError

DEFAULT_PORT = 5006
LOOPBACK = "127.0.0.1"

app = typer.Typer(add_completion=False, pretty_exceptions_enable=False)


def _server() -> Any:
    """Imports leave no garbage, and searching them for it would take a fifth of the start."""
    gc.disable()
    from lobelab_dashboard import server

    gc.freeze()
    gc.enable()
    return server


@app.callback(invoke_without_command=True)
def _start(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    """A workbench for antenna arrays. With no command, it opens in your browser."""
    if version:
        from importlib.metadata import version as installed

        print(f"lobelab {installed('lobelab')}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        with plain_errors():
            _server().run(LOOPBACK, DEFAULT_PORT, for_desktop=True)


add_commands(app)


@app.command()
def serve(
    port: Annotated[int, typer.Option(min=0, max=65535, help="0 takes a free one.")] = DEFAULT_PORT,
    address: Annotated[str, typer.Option(help="0.0.0.0 lets other machines in.")] = LOOPBACK,
    prefix: Annotated[str, typer.Option(metavar="/PATH", help="Serve under this path.")] = "",
    scheduler: Scheduler = None,
) -> None:
    """Serve the dashboard without opening a browser."""
    from lobelab_dashboard.jobs import heavy_jobs_on

    with plain_errors(), cluster_at(scheduler) as cluster, heavy_jobs_on(cluster):
        _server().run(address, port, prefix)


@app.command()
def report(
    study: StudyPath,
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE.html", help="Default: beside the study."),
    ] = None,
    scheduler: Scheduler = None,
) -> None:
    """Write a study's settings, numbers and plots as one HTML file that opens offline."""
    from lobelab._files import write_atomically
    from lobelab.study import Study

    with plain_errors(), cluster_at(scheduler) as cluster:
        loaded, path = Study.load(study), output or study.with_suffix(".html")
        if path.resolve() == study.resolve():
            raise InputError(f"The report would replace the study, {study}. Name another with -o.")
        from lobelab_dashboard.report import report as written

        page = written(loaded, study.stem, last_of, cluster)
        write_atomically(path, page.encode(errors="replace"))
    tell(f"Wrote {path}")


def main() -> None:
    # A Windows pipe or a C locale has no θ; it should cost a character, not the result.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    app(prog_name="lobelab")
