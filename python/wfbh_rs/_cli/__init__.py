"""The `wfbh` command."""

import signal
import sys
import warnings
from typing import Annotated, Any

import typer

from wfbh._base.errors import InputError, InputWarning, ProminentWarning, printable
from wfbh._base.version import version
from wfbh_rs._cli.abundance import abundance
from wfbh_rs._cli.clades import clades
from wfbh_rs._cli.compare import compare
from wfbh_rs._cli.enrich import enrich
from wfbh_rs._cli.gene_set_tests import global_test, overrepresentation
from wfbh_rs._cli.inspect import inspect
from wfbh_rs._cli.output import checked_stdout
from wfbh_rs._cli.run import run
from wfbh_rs._cli.simulate import simulate

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
for command in (clades, enrich, run, compare, inspect, simulate):
    app.command(no_args_is_help=True)(command)
_pvalues = typer.Typer(help="Compute a p-value per node from raw data.", no_args_is_help=True)
_pvalues.command(no_args_is_help=True)(abundance)
_pvalues.command("global", no_args_is_help=True)(global_test)
_pvalues.command(no_args_is_help=True)(overrepresentation)
app.add_typer(_pvalues, name="pvalues")


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"wfbh {version()}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool,
        typer.Option(
            "--version", help="Print the version.", callback=_print_version, is_eager=True
        ),
    ] = False,
) -> None:
    """False discovery rate control on hierarchies, by Weighted Focused BH."""


def _show_warning(message: Warning | str, category: type[Warning], *_: Any, **__: Any) -> None:
    text = f"Warning: {printable(message)}"
    if issubclass(category, ProminentWarning):
        text = f"{'!' * 79}\n{text}\n{'!' * 79}"
    print(text, file=sys.stderr)


def main(args: list[str] | None = None) -> None:
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    # As Ctrl-C, so that drafts of output files are removed.
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with checked_stdout(), warnings.catch_warnings():
            warnings.simplefilter("default", InputWarning)
            warnings.showwarning = _show_warning
            app(args, prog_name="wfbh")
    except (InputError, MemoryError) as error:
        problem = error if isinstance(error, InputError) else "out of memory. Use a smaller input."
        print(f"Error: {printable(problem)}", file=sys.stderr)
        sys.exit(2)
    finally:
        signal.signal(signal.SIGTERM, previous)
