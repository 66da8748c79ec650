"""What the figures share: their margins, their legend, and each contender's look."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.lines import Line2D
from matplotlib.textpath import text_to_path

from hiveplan.files.text import printable
from hiveplan.study.analysis.scores import Analysis

WIDTH, GREY = 9, "#a8a8a8"

_COLOURS = (
    "#0072b2",
    "#d55e00",
    "#009e73",
    "#cc79a7",
    "#e69f00",
    "#56b4e9",
    "#222222",
    "#8c6d31",
    "#6a3d9a",
    "#999933",
    "#882255",
    "#44aa99",
)
_MARKERS = "osD^vPX*<>ph"
_DASHES = ("-", "--", "-.")
_LONGEST_NAME = 32


def drawn(analysis: Analysis) -> list[int]:
    """The best contenders, as many as can have a look of their own."""
    return analysis.ranking.order[: len(_COLOURS)]


def look(analysis: Analysis, column: int) -> dict[str, Any]:
    """It follows the order of the study, so that a change of rank changes no colour."""
    if column not in (looks := sorted(drawn(analysis))):
        return {"color": GREY, "marker": ".", "linestyle": "-"}
    place = looks.index(column)
    dashes = _DASHES[place % len(_DASHES)]
    return {"color": _COLOURS[place], "marker": _MARKERS[place], "linestyle": dashes}


def label(analysis: Analysis, column: int) -> str:
    return f"{analysis.ranking.place(column)}. {short(analysis.names[column])}"


def short(text: str, longest: int = _LONGEST_NAME) -> str:
    text, half = printable(text), longest // 2
    return text if len(text) <= longest else f"{text[:half]}…{text[1 - half :]}"


def only_best(shown: int, all_of_them: int) -> str:
    return f" Only the best {shown} contenders are drawn." if shown < all_of_them else ""


def inches(text: str) -> float:
    points, *_ = text_to_path.get_text_width_height_descent(text, FontProperties(), ismath=False)
    return points / 72


def with_margins(
    width: float, height: float, left: float, right: float, below: float, above: float
) -> Figure:
    """In inches. An automatic layout would double the time that drawing takes."""
    figure = Figure((width, height))
    figure.subplots_adjust(left / width, below / height, 1 - right / width, 1 - above / height)
    return figure


def with_legend(
    analysis: Analysis,
    shown: Sequence[int],
    height: float,
    left: float = 0.8,
    above: float = 0.15,
    lines: bool = True,
) -> Figure:
    """An empty figure with room of that height for plots, above a legend of these contenders."""
    labels = [label(analysis, column) for column in shown]
    across = max(1, min(4, int(WIDTH / (max(map(inches, labels)) + 0.8))))
    rows = math.ceil(len(shown) / across)
    across, below = math.ceil(len(shown) / rows), 0.75 + 0.25 * rows
    figure = with_margins(WIDTH, height + below + above, left, 0.3, below, above)
    plain = {} if lines else {"linestyle": ""}
    keys = [Line2D([], [], **{**look(analysis, column), **plain}) for column in shown]
    figure.legend(keys, labels, loc="lower center", ncols=across, frameon=False)
    return figure


def draw_curve(panel: Axes, x: Any, y: Any, analysis: Analysis, column: int) -> None:
    place, step = drawn(analysis).index(column), max(1, len(x) // 4)
    # Staggered markers tell apart curves that lie on each other.
    marked = place * step // len(drawn(analysis)), step
    style = look(analysis, column)
    panel.plot(x, y, markevery=marked, markersize=5.5, linewidth=1.5, zorder=20 - place, **style)


def plain_number(value: float, _: object) -> str:
    if abs(value) >= 1e12:
        return f"{value:.2g}"
    for size, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if abs(value) >= size:
            return f"{value / size:g}{suffix}"
    return f"{value:g}"
