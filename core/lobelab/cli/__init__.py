"""The computing commands. Each imports the engine only when it runs, so that help is instant."""

import typer

from lobelab.cli.analyze import analyze

__all__: list[str] = []


def add_commands(app: typer.Typer) -> None:
    app.command()(analyze)
