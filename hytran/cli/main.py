"""The `hytran` command: dispatch, and the one place where exceptions become exit statuses."""

import gc
import os
import signal
import sys
from contextlib import suppress
from importlib import import_module

import click

from hytran import __version__
from hytran.cli.console import BAD_INPUT, CLOSED_PIPE, INTERRUPTED, TERMINATED, tell
from hytran.cli.interrupts import stopping_on_signals
from hytran.support import kernels
from hytran.support.errors import DeckError, suggestion

_COMMANDS = ("run", "check", "examples", "verify", "diff", "regress", "sweep", "convert", "plot")
_OBJECTS_PER_COLLECTION = 50_000
_LONG_RUN_CPU_S = 5.0


class _Commands(click.Group):
    """Imports only the command that is asked for, and takes `hytran DECK` as `hytran run DECK`."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = getattr(import_module(f"hytran.cli.{cmd_name}"), cmd_name)
        return command

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        if args and args[0] not in (*_COMMANDS, "-h", "--help", "--version"):
            if args[0].isalpha() and len(args) > 1 and not os.path.lexists(args[0]):
                raise click.UsageError(
                    f'"{args[0]}" is no command or file; {suggestion(args[0], _COMMANDS)}', ctx
                )
            args = ["run", *args]
        return super().parse_args(ctx, args)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, message=f"hytran, version %(version)s\n{kernels.describe_build()}")
def cli() -> None:
    """Rerun, verify and migrate legacy pipe-network decks.

    `hytran DECK` is short for `hytran run DECK`.

    \b
    Example:
      hytran examples decks
      hytran decks/hytran71/city45_steady.dat

    Exit status: 0 done; 1 a difference, or failed cases; 2 bad input or usage; 3 no solution.
    """


def main() -> None:
    """Run the command line as a process, and exit with its status."""
    # The matrices are small or sparse: BLAS threads would only slow the start and crowd --jobs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    for stream in (sys.stdout, sys.stderr):
        with suppress(AttributeError):
            encoding = None if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="replace")  # type: ignore[union-attr]
    # Importing and reading make many objects and few cycles, so the collector's usual pace is wasted.
    gc.set_threshold(_OBJECTS_PER_COLLECTION)
    with stopping_on_signals():
        status = run_command(sys.argv[1:])
    _advise_compiling()
    gc.freeze()
    sys.exit(status)


def run_command(args: list[str]) -> int:
    """Run one command, print any error, and return the exit status."""
    try:
        try:
            with cli.make_context("hytran", list(args)) as context:
                cli.invoke(context)
        finally:
            sys.stdout.flush()
    except click.exceptions.Exit as stop:
        return stop.exit_code
    except click.ClickException as error:
        error.show()
        return BAD_INPUT
    except DeckError as error:
        tell(str(error))
        return BAD_INPUT
    except (KeyboardInterrupt, click.Abort) as interruption:
        tell("interrupted")
        return TERMINATED if interruption.args == (signal.SIGTERM,) else INTERRUPTED
    except MemoryError:
        tell("there is not enough memory for this run")
        return BAD_INPUT
    except OSError as error:
        _abandon_stdout()
        if isinstance(error, BrokenPipeError):
            return CLOSED_PIPE
        tell(f"{error.filename or 'cannot write the output'}: {error.strerror or error}")
        return BAD_INPUT
    return 0


def _advise_compiling() -> None:
    """After a long run of uncompiled kernels, say how to get the compiled ones."""
    used = os.times()
    cpu_s = used.user + used.children_user
    if cpu_s > _LONG_RUN_CPU_S and (advice := kernels.advice_on_speed()):
        with suppress(OSError):
            tell(f"note: {advice}")


def _abandon_stdout() -> None:
    """Python flushes again as it exits, and would complain a second time."""
    with suppress(OSError):
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
