"""This package is the command line.

Commands import what they need when they run, so that `--help` is quick.
"""

import atexit
import gc
import io
import os
import sys
import threading
import warnings
from typing import Any

import click

from bnbexp import __version__
from bnbexp.cli.analyse import compare, plot, report, status, verify
from bnbexp.cli.common import example
from bnbexp.cli.run import compile_all, generate, init, run
from bnbexp.cli.solve import solve
from bnbexp.cli.stress import stress
from bnbexp.cli.table import table
from bnbexp.cores import use_one_thread
from bnbexp.errors import EndlessRule, InputError, InputWarning, RunError


def _show_warning(message: object, *_: object, **__: object) -> None:
    click.echo(f"Warning: {message}", err=True)


class _Commands(click.Group):
    def invoke(self, context: click.Context) -> Any:
        try:
            with warnings.catch_warnings(action="always", category=InputWarning):
                warnings.showwarning = _show_warning
                return super().invoke(context)
        except (InputError, RunError) as error:
            click.echo(f"Error: {error}", err=True)
            if isinstance(error, EndlessRule):  # an orderly exit would unload the code under it
                os._exit(1)
            sys.exit(2 if isinstance(error, InputError) else 1)
        except BrokenPipeError:
            raise
        except OSError as error:
            where = f"{error.filename}: " if error.filename else ""
            click.echo(f"Error: {where}{error.strerror or error}", err=True)
            sys.exit(1)
        except UnicodeEncodeError as error:
            cause = f"this system's locale cannot spell {error.object!a:.200}; set PYTHONUTF8=1"
            click.echo(f"Error: {cause}", err=True)
            sys.exit(2)
        except KeyboardInterrupt:
            click.echo("\nInterrupted. What was finished is kept.", err=True)
            if threading.active_count() > 1:  # compiled code or the compiler, which cannot stop
                os._exit(130)
            sys.exit(130)


@click.group(
    cls=_Commands,
    epilog=example("bnbexp init", "bnbexp run configs/smoke.yaml", "bnbexp table results/smoke"),
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, prog_name="bnbexp")
def main() -> None:
    """Run experiments on branch-and-bound algorithms as approximation schemes.

    Each command has its own --help. A command exits with 0 when it is done, 1 when a run or a check
    has failed, 2 on bad input, and 130 when it was interrupted.
    """
    use_one_thread()
    os.environ["MPLBACKEND"] = "agg"  # a notebook hands its shell one that may not be installed
    for stream in (sys.stdout, sys.stderr):  # Windows would write to a file in cp1252
        if isinstance(stream, io.TextIOWrapper):
            is_set = stream.isatty() or "PYTHONIOENCODING" in os.environ
            stream.reconfigure(
                encoding=None if is_set else "utf-8",
                errors="replace" if stream is sys.stdout else "backslashreplace",
            )
    atexit.register(gc.freeze)  # or leaving would spend a third of a second collecting garbage


for _command in (run, generate, init, compile_all, solve, stress):
    main.add_command(_command)
for _command in (plot, table, report, status, verify, compare):
    main.add_command(_command)
