"""The command line: arguments in, tables or JSON out."""

import os
import sys
import warnings
from collections.abc import Iterable
from importlib import import_module

import typer

from .. import __version__, backend
from .._errors import CneccError, CneccWarning, NoSolutionError
from .common import INTERRUPTED, complain
from .streams import stand_in_for_closed

# Each command is a function of its name, in the module named here.
_COMMANDS = {
    "design": "design",
    "tradeoffs": "tradeoffs",
    "verify": "verify",
    "analyze": "analyze",
    "search": "search",
    "mds": "mds",
    "simulate": "simulate",
    "draw": "draw",
    "encode": "pipe",
    "transmit": "pipe",
    "decode": "pipe",
}


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"cnecc {__version__} ({backend()})")
        raise typer.Exit


def _options(
    version: bool = typer.Option(
        False,
        "--version",
        callback=_show_version,
        is_eager=True,
        help="Show the version and backend.",
    ),
) -> None:
    pass


def application(commands: Iterable[str] = _COMMANDS) -> typer.Typer:
    """With just those commands. To import them all takes longer than many a search."""
    app = typer.Typer(
        help="Convolutional network error-correcting codes for unit-delay networks.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_options)
    for name in commands:
        command = getattr(import_module(f".{_COMMANDS[name]}", __name__), name)
        # A generator may begin with a minus sign.
        app.command(context_settings={"ignore_unknown_options": name == "analyze"})(command)
    return app


def main(arguments: list[str] | None = None) -> None:
    """Exits with 2 for bad input, 1 for a valid request that has no answer, and 130 on Ctrl-C."""
    stand_in_for_closed()
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    named = _COMMANDS.keys() & (sys.argv[1:] if arguments is None else arguments)[:1]
    with warnings.catch_warnings():
        warnings.simplefilter("default", CneccWarning)
        warnings.showwarning = lambda message, *_, **__: complain("warning", message)
        try:
            try:
                application(named or _COMMANDS)(arguments, prog_name="cnecc")
            finally:
                sys.stdout.flush()
        except CneccError as error:
            complain("error", error)
            sys.exit(1 if isinstance(error, NoSolutionError) else 2)
        except MemoryError:
            complain("error", "out of memory; CNECC_MAX_MEMORY says how much cnecc may plan to use")
            sys.exit(2)
        except KeyboardInterrupt:
            sys.exit(INTERRUPTED)
        except OSError as error:
            complain("error", f"{error.filename or 'output'}: {error.strerror}")
            if error.filename is None:  # standard output failed, and exiting would flush it again
                os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            sys.exit(2)
