"""Figures for files, made without pyplot and so without a display."""

import io

import matplotlib as mpl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

_MOST_PIXELS = 30_000


def figure_bytes(ax: Axes, suffix: str) -> bytes:
    """The figure that holds `ax`, as .svg, .png or .pdf."""
    figure, buffer = ax.figure, io.BytesIO()
    assert isinstance(figure, Figure)
    dpi = min(200.0, _MOST_PIXELS / figure.get_size_inches().max())
    metadata = dict.fromkeys(("Creator", "Date", "Format", "Type")) if suffix == ".svg" else None
    # Real text, so that it can be searched, and edited for a paper.
    with mpl.rc_context({"svg.fonttype": "none", "pdf.fonttype": 42, "svg.hashsalt": "wfbh"}):
        figure.savefig(buffer, format=suffix[1:], dpi=dpi, metadata=metadata)
    return buffer.getvalue()
