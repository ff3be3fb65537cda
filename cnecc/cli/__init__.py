"""The command line: arguments in, tables or JSON out."""

import sys
import warnings
from collections.abc import Iterable
from importlib import import_module
from typing import Annotated

import typer

from .._errors import CneccWarning
from .common import INTERRUPTED, complain
from .endings import explain, signals_as_ctrl_c, version_and_backend
from .streams import stand_in_for_closed

# Each command is a function, in the module of its name. The three filters share the module `pipe`.
_FILTERS = ["encode", "transmit", "decode"]
_COMMANDS = ["design", "tradeoffs", "verify", "analyze", "search", "mds", "simulate"]
_COMMANDS += ["estimate", "draw", *_FILTERS]


def _show_version(wanted: bool) -> None:
    if wanted:
        print(version_and_backend())
        raise typer.Exit


_VERSION_FLAG = typer.Option(
    "--version", callback=_show_version, is_eager=True, help="Show the version and backend."
)


def _program(version: Annotated[bool, _VERSION_FLAG] = False) -> None:
    """Convolutional network error-correcting codes for unit-delay networks."""


def application(commands: Iterable[str] = _COMMANDS) -> typer.Typer:
    """The program with just those commands. To import them all takes longer than many a search."""
    app = typer.Typer(
        callback=_program,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for name in commands:
        module = import_module(".pipe" if name in _FILTERS else f".{name}", __name__)
        settings = {"ignore_unknown_options": name == "analyze"}  # a generator may begin with -
        app.command(context_settings=settings)(getattr(module, name))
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
