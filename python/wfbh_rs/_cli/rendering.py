"""The content of output files."""

from __future__ import annotations

from typing import Any

import wfbh_rs
from wfbh._base.lazy import Axes


def rendered(value: Any, suffix: str, **options: Any) -> bytes:
    format: Any = suffix.removeprefix(".")
    return wfbh_rs.render(value, format, **options)


def new_panels(count: int) -> list[Axes]:
    """Made without pyplot, and so without a display."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(5.5 * count, 4), layout="constrained")
    return [figure.add_subplot(1, count, number) for number in range(1, count + 1)]
