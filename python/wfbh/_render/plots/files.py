"""Figures for files, made without pyplot and so without a display."""

import io
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

_MOST_PIXELS = 30_000
# Real text, so that it can be searched, and edited for a paper.
_SETTINGS: dict[Any, Any] = {"svg.fonttype": "none", "pdf.fonttype": 42, "svg.hashsalt": "wfbh"}
_SAVING = threading.Lock()


def figure_bytes(ax: Axes, suffix: str) -> bytes:
    """The figure that holds `ax`, as .svg, .png or .pdf."""
    figure, buffer = ax.figure, io.BytesIO()
    assert isinstance(figure, Figure)
    dpi = min(200.0, _MOST_PIXELS / figure.get_size_inches().max())
    metadata = dict.fromkeys(("Creator", "Date", "Format", "Type")) if suffix == ".svg" else None
    with _our_settings():
        figure.savefig(buffer, format=suffix[1:], dpi=dpi, metadata=metadata)
    return buffer.getvalue()


@contextmanager
def _our_settings() -> Iterator[None]:
    """matplotlib has one set for all threads. Its `rc_context` would undo their changes too."""
    with _SAVING:
        found = {name: mpl.rcParams[name] for name in _SETTINGS}
        try:
            mpl.rcParams.update(_SETTINGS)
            yield
        finally:
            mpl.rcParams.update(found)
