"""Arguments and options that several commands share, and the reading of what they name."""

import inspect
from collections.abc import Callable
from dataclasses import fields
from functools import wraps
from pathlib import Path
from typing import Annotated, Any, TypeVar

from typer import Argument, Option

from wfbh._base.errors import quoted
from wfbh_rs import InputError

_T = TypeVar("_T")


def in_panel(panel: str) -> Callable[..., Any]:
    def option(text: str, *flags: str, metavar: str | None = None) -> Any:
        return Option(*flags, help=text, metavar=metavar, rich_help_panel=panel)

    return option


method_option, output_option = in_panel("Method"), in_panel("Output")

GraphFile = Annotated[
    Path,
    Argument(
        metavar="GRAPH", help="An ontology, a tree, a taxonomy, or a table of edges or codes."
    ),
]
PValueFile = Annotated[
    Path, Argument(metavar="PVALUES", help="A CSV, TSV or XLSX table of ids and raw p-values.")
]
Q = Annotated[float, method_option("The target false discovery rate.", "-q", "--q")]
Dependence = Annotated[
    str,
    method_option(
        "What you can say of the p-values: independent, positive, across_depths or arbitrary."
    ),
]
Lam = Annotated[
    float | None,
    method_option("P-values above it count as nulls. Default: 0.5 under independence, else q."),
]
SmallGroup = Annotated[int, method_option("Nothing is learnt in groups of at most this size.")]
Smoothing = Annotated[
    str | None,
    method_option(
        "Combine each p-value with its descendants': simes, fisher, stouffer, tippett, ruger, "
        "ruger:K, bonferroni, arithmetic, geometric or harmonic."
    ),
]
Seed = Annotated[int, Option(help="One seed gives one result.")]
TableOut = Annotated[
    str | None,
    output_option(
        "Write .tsv, .csv, .json or .xlsx; - for TSV on standard output.", metavar="FILE"
    ),
]
PlotOut = Annotated[str | None, output_option("Draw a .svg, .png or .pdf.", metavar="FILE")]


def with_option_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Spread each parameter that is a dataclass of options into flags, which typer cannot do."""
    own = inspect.signature(command).parameters
    groups = {
        name: each.annotation
        for name, each in own.items()
        if hasattr(each.annotation, "__dataclass_fields__")
    }
    spread = [each for name, each in own.items() if name not in groups] + [
        each.replace(kind=each.KEYWORD_ONLY)
        for group in groups.values()
        for each in inspect.signature(group).parameters.values()
    ]

    @wraps(command)
    def gathered(**flags: Any) -> None:
        for name, group in groups.items():
            flags[name] = group(**{field.name: flags.pop(field.name) for field in fields(group)})
        command(**flags)

    vars(gathered)["__signature__"] = inspect.Signature(spread)
    gathered.__annotations__ = {each.name: each.annotation for each in spread}
    return gathered


def split(*values: str) -> list[str]:
    return [part.strip() for value in values for part in value.split(",") if part.strip()]


def parsed(flag: str, parts: list[str], convert: Callable[[str], _T]) -> list[_T]:
    try:
        return [convert(part) for part in parts]
    except ValueError:
        given = quoted(",".join(parts))
        raise InputError(f"{flag} takes numbers separated by commas; got {given}.") from None
