"""What several commands share."""

from pathlib import Path

import click

PATH = click.Path(path_type=Path, readable=False)


def say(message: object) -> None:
    click.echo(message, err=True)
