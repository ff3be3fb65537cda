"""The command line: arguments in, tables or JSON out."""

import sys
import warnings
from collections.abc import Iterable
from importlib import import_module

import typer

from .._errors import CneccWarning
from .common import INTERRUPTED, complain
from .endings import VERSION, explain, signals_as_ctrl_c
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
        print(VERSION)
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


def _run(arguments: list[str] | None) -> None:
    words = sys.argv[1:] if arguments is None else arguments
    commands = words[:1] if words and words[0] in _COMMANDS else _COMMANDS
    try:
        application(commands)(arguments, prog_name="cnecc")
    except SystemExit as stop:
        # Typer gives a broken pipe and an EOFError the status 1, which here means "no answer".
        if isinstance(stop.__context__, BrokenPipeError | typer.Abort):
            raise stop.__context__ from stop.__context__.__cause__
        raise
    finally:
        sys.stdout.flush()


def main(arguments: list[str] | None = None) -> None:
    """Runs a command, and exits with one of the statuses that docs/cli.md lists."""
    stand_in_for_closed()
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    with signals_as_ctrl_c(), warnings.catch_warnings():
        warnings.simplefilter("default", CneccWarning)
        warnings.showwarning = lambda message, *_, **__: complain("warning", message)
        try:
            _run(arguments)
        except KeyboardInterrupt:
            sys.exit(INTERRUPTED)
        except Exception as error:
            sys.exit(explain(error))
