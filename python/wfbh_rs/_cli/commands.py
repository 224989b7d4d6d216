"""The subcommands."""

from importlib import import_module
from typing import Annotated, Any

import typer

from wfbh._base.errors import InputError
from wfbh._base.spelling import spelt_as
from wfbh._base.version import version

_COMMANDS = ("clades", "pathways", "enrich", "run", "compare", "certify", "inspect", "simulate")
"""Each is a function in a module of its own name."""


def run_command(args: list[str]) -> int:
    """The exit status. A mistake in the words is bad input like any other: one line."""
    # typer's own name for click's class, which newer versions of typer hold a copy of.
    usage_error: Any = typer.BadParameter.__base__
    try:
        return int(build_app(*args[:1])(args, prog_name="wfbh", standalone_mode=False) or 0)
    except usage_error as error:
        if type(error).__name__ == "NoArgsIsHelpError":
            print(error.message, end="")  # With rich, it has printed itself.
            return int(error.exit_code)
        problem = " ".join(error.format_message().split())
        ending = "" if problem.endswith((".", "?")) else "."
        command = "wfbh" if error.ctx is None else error.ctx.command_path
        raise InputError(f"{problem}{ending} See `{command} --help`.") from None


def build_app(first_word: str = "") -> typer.Typer:
    """If `first_word` names a command, with that one alone, since each takes time to set up."""
    app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False)
    app.callback()(_options)
    if first_word == "--version":
        return app
    is_named = first_word in _COMMANDS
    for name in [first_word] if is_named else _COMMANDS:
        app.command(no_args_is_help=True)(getattr(import_module(f"wfbh_rs._cli.{name}"), name))
    if not is_named:
        app.add_typer(_pvalues(), name="pvalues")
    return app


def _pvalues() -> typer.Typer:
    from wfbh_rs._cli.abundance import abundance
    from wfbh_rs._cli.gene_set_tests import global_test, overrepresentation
    from wfbh_rs._cli.pathways import genes

    group = typer.Typer(help="Compute a p-value per node from raw data.", no_args_is_help=True)
    group.callback()(_spell_flags)
    group.command(no_args_is_help=True)(abundance)
    group.command(no_args_is_help=True)(genes)
    group.command("global", no_args_is_help=True)(global_test)
    group.command(no_args_is_help=True)(overrepresentation)
    return group


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"wfbh {version()}")
        raise typer.Exit


def _spell_flags(context: typer.Context) -> None:
    """Have the library's messages name the options of the subcommand by their flags."""
    group: Any = context.command
    options = group.commands[context.invoked_subcommand].params
    flags = {each.name: max(each.opts, key=len) for each in options if each.opts[0][0] == "-"}
    context.with_resource(spelt_as(flags))


def _options(
    context: typer.Context,
    _: Annotated[
        bool,
        typer.Option(
            "--version", help="Print the version.", callback=_print_version, is_eager=True
        ),
    ] = False,
) -> None:
    """False discovery rate control on hierarchies: clades, ontology terms, disease codes."""
    _spell_flags(context)
