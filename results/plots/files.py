"""A result's pictures as files in memory. Loading this module loads matplotlib."""

import io
import warnings
from collections.abc import Sequence
from typing import Any

from matplotlib import rc_context
from matplotlib.figure import Figure

from results.plots import gallery, style
from results.record import Record

#: Its name, its caption, its bytes in each format, and whether its font lacks some letters.
Picture = tuple[str, str, dict[str, bytes], bool]

_OPTIONS: dict[str, dict[str, Any]] = {
    "png": {"pil_kwargs": {"compress_level": 3}},
    "svg": {"metadata": {"Date": None}},
    "pdf": {"metadata": {"CreationDate": None}},
}


def count_of(result: Record) -> int:
    return len(gallery.entries_of(result))


def picture_of(result: Record, number: int, formats: Sequence[str]) -> Picture:
    """It is always drawn as a PNG too, for the page."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        name, caption, plot = gallery.entries_of(result)[number]
        images = _rendered(gallery.figure_of(result, name, plot), formats)
    return name, caption, images, any("Glyph" in str(warning.message) for warning in caught)


def warm_up() -> None:
    """Have matplotlib load all that it would for a first picture."""
    figure = Figure(figsize=(2, 1), dpi=20, layout="constrained")
    ax = style.prepared(figure.add_subplot(), "0")
    ax.set(xticks=[0], yticks=[])
    _rendered(figure, ())


def _rendered(figure: Figure, formats: Sequence[str]) -> dict[str, bytes]:
    figure.set_dpi(min(200, 3000 / figure.get_size_inches().prod() ** 0.5))  # 9 million pixels
    # Left to `savefig`, the layout would take a whole drawing of its own, for each format.
    if layout := figure.get_layout_engine():
        layout.execute(figure)
        figure.set_layout_engine(None)
    images = {}
    # Journals want TrueType in PDF, and text that stays text in SVG can be searched and edited.
    with rc_context({"pdf.fonttype": 42, "svg.fonttype": "none", "svg.hashsalt": "wdmline"}):
        for kind in dict.fromkeys(["png", *formats]):
            buffer = io.BytesIO()
            figure.savefig(buffer, format=kind, dpi=figure.dpi, **_OPTIONS[kind])
            images[kind] = buffer.getvalue()
    return images
