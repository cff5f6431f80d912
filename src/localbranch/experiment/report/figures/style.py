"""Figures that share one look, and never read a user's text as mathematics."""

import io
from dataclasses import dataclass, field
from typing import Any

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter
from PIL import Image

matplotlib.rcParams.update(
    {
        "text.parse_math": False,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.grid": True,
        "grid.alpha": 0.25,
        "font.size": 9,
        "axes.titlesize": 10,
        "legend.frameon": False,
    }
)


@dataclass(frozen=True)
class Chart:
    name: str
    title: str
    caption: str
    figure: Figure
    _images: dict[tuple[str, int], bytes] = field(default_factory=dict)  # the page asks for them again

    def image(self, extension: str, dpi: int) -> bytes:
        if (extension, dpi) not in self._images:
            buffer = io.BytesIO()
            self.figure.savefig(buffer, format=extension, dpi=dpi)
            self._images[extension, dpi] = _with_palette(buffer) if extension == "png" else buffer.getvalue()
        return self._images[extension, dpi]


def _with_palette(png: io.BytesIO) -> bytes:
    """A plot looks the same in 256 colours, at under half the size. Other methods shift its rare colours."""
    smaller = io.BytesIO()
    with Image.open(png) as image:
        indexed = image.convert("RGB").quantize(method=Image.Quantize.MAXCOVERAGE)
        indexed.save(smaller, "png", dpi=image.info["dpi"])
    return smaller.getvalue()


def panels(count: int, columns: int = 3, size: tuple[float, float] = (3.6, 2.7)) -> tuple[Figure, list[Any]]:
    columns = min(columns, count)
    rows = -(-count // columns)
    figure = Figure(figsize=(max(size[0] * columns, 5.5), size[1] * rows + 0.4), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, index + 1) for index in range(count)]


def plain_ticks(*log_axes: Any) -> None:
    """A log axis writes its ticks as mathematics, which would be shown as its source."""
    for axis in log_axes:
        low, high = axis.get_view_interval()
        if high < 100 * low:  # the powers of ten might be a single tick
            axis.set_major_locator(MaxNLocator(5) if high < 10 * low else LogLocator(subs=(1, 2, 5)))
        axis.set_major_formatter("{x:g}")
        axis.set_minor_formatter(NullFormatter())


def shared_legend(figure: Figure) -> None:
    entries = {
        label: handle
        for axes in figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    figure.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=min(len(entries), 7))
