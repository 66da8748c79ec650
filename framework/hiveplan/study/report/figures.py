"""The critical-difference plot and the curves, and every figure as SVG and as PDF."""

from __future__ import annotations

import io
import math
import warnings
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import matplotlib.style
import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hiveplan.study.analysis.scores import Analysis
from hiveplan.study.report import drawing, reason_figures

_MOST_RANKS = 30
_STYLE = {
    "font.size": 11,
    "text.parse_math": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "hiveplan",
    "pdf.fonttype": 42,
    "axes.spines.top": False,
    "axes.spines.right": False,
}


class Picture(NamedTuple):
    name: str
    caption: str
    svg: bytes
    pdf: bytes


def pictures(analysis: Analysis) -> dict[str, Picture]:
    """Those that the study has something to show in."""
    made = {}
    with matplotlib.style.context(["default", _STYLE]), warnings.catch_warnings():
        # The SVG keeps its text, which the browser draws in a font that has the letters.
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        for name, draw in FIGURES.items():
            if drawn := draw(analysis):
                figure, caption = drawn
                svg, pdf = _saved(figure, "svg", "Date"), _saved(figure, "pdf", "CreationDate")
                made[name] = Picture(name, caption, svg, pdf)
    return made


def _saved(figure: Figure, kind: str, date_key: str) -> bytes:
    content = io.BytesIO()
    figure.savefig(content, format=kind, metadata={date_key: None})
    return content.getvalue()


def _critical_difference(analysis: Analysis) -> tuple[Figure, str] | None:
    ranking, count = analysis.ranking, len(analysis.names)
    if count < 2:
        return None
    shown, ranks = ranking.order[:_MOST_RANKS], ranking.mean_ranks
    groups = [[ranks[each] for each in group if each in shown] for group in ranking.groups()]
    groups = [group for group in groups if len(group) > 1]
    left, first_row = math.ceil(len(shown) / 2), 0.9 + 0.4 * len(groups)
    depth = first_row + left
    labels = [f"{drawing.label(analysis, column)} ({ranks[column]:.2f})" for column in shown]
    before, after = (
        0.35 + max(map(drawing.inches, each)) for each in (labels[:left], labels[left:])
    )
    figure = drawing.with_margins(
        max(drawing.WIDTH, before + after + 3), 0.3 * depth + 0.85, before, after, 0.1, 0.9
    )
    axes = figure.add_subplot(xlim=(1, count), ylim=(depth - 0.5, 0), yticks=[])
    axes.spines[:].set_visible(False)
    axes.spines["top"].set_visible(True)
    axes.xaxis.tick_top()
    axes.xaxis.set_major_locator(ticker.MaxNLocator(integer=True))
    for place, column in enumerate(shown):
        on_left = place < left
        row = first_row + (place if on_left else len(shown) - 1 - place)
        edge = 1 - 0.02 * (count - 1) if on_left else count + 0.02 * (count - 1)
        elbow = [ranks[column], ranks[column], edge], [0, row, row]
        style = {**drawing.look(analysis, column), "linestyle": "-", "markevery": [0]}
        axes.plot(*elbow, linewidth=1.3, clip_on=False, zorder=3, **style)
        axes.annotate(
            labels[place],
            (edge, row),
            (-4 if on_left else 4, 0),
            textcoords="offset points",
            annotation_clip=False,
            ha="right" if on_left else "left",
            va="center",
        )
    bar: dict[str, Any] = {"clip_on": False, "color": "#555555", "zorder": 4}
    for number, group in enumerate(groups):
        ends = [group[0], group[-1]], [0.5 + 0.4 * number] * 2
        axes.plot(*ends, linewidth=4, marker="o", markersize=4, **bar)
    difference = ranking.critical_difference
    if difference <= count - 1:
        axes.plot([1, 1 + difference], [-1.3, -1.3], marker="|", **{**bar, "color": "black"})
    axes.text(1, -1.6, f"Critical difference {difference:.2f}", va="bottom")
    return figure, (
        "Mean ranks, with the best on the left. A grey bar joins contenders between which the "
        "Wilcoxon tests find no significant difference. Nemenyi's critical difference is given "
        f"for scale.{drawing.only_best(len(shown), count)}"
    )


def _convergence(analysis: Analysis) -> tuple[Figure, str] | None:
    if not _has_curves(analysis):
        return None
    figure, panels, cut = _curves(analysis, "gaps")
    gaps = np.hstack([analysis.convergence.curves(axis).gaps for axis in analysis.convergence.axes])
    low, high = min(0.0, gaps.min()), max(1.0, gaps.max())
    # First schedules can be so poor that a linear scale would hide where the curves end.
    if high > 5 * max(1.0, gaps.min()):
        panels[0].set_yscale("symlog", linthresh=1, linscale=0.4)
        panels[0].yaxis.set_major_locator(
            ticker.FixedLocator([0, *(k * 10**n for n in range(9) for k in (1, 3, -1, -3))])
        )
        panels[0].yaxis.set_major_formatter(drawing.plain_number)
        low = 0.7 * gaps.min() if gaps.min() > 1 else low - 0.1
    panels[0].set(ylim=(low, 1.1 * high), ylabel=f"Mean {analysis.study.measure.name} gap (%)")
    return figure, (
        "The best gap so far, as a mean over all runs. Until it has a schedule, a run counts with "
        "the worst gap seen on its instance. Instances that no run scheduled are left out." + cut
    )


def _target(analysis: Analysis) -> tuple[Figure, str] | None:
    if not _has_curves(analysis):
        return None
    figure, panels, cut = _curves(analysis, "reached")
    target = f"{analysis.study.target:g}%"
    panels[0].set(ylim=(-3, 103), ylabel=f"% of runs within {target}")
    return figure, (
        f"The share of runs that have come within {target} of the best known "
        f"{analysis.study.measure.name}. Instances that no run scheduled are left out.{cut}"
    )


def _curves(analysis: Analysis, field: str) -> tuple[Figure, Sequence[Axes], str]:
    own = len(analysis.study.contenders)
    shown = [each for each in drawing.drawn(analysis) if each < own]
    figure = drawing.with_legend(analysis, shown, 2.95)
    panels = figure.subplots(1, 2, sharey=True, gridspec_kw={"wspace": 0.15})
    for panel, axis in zip(panels, analysis.convergence.axes, strict=True):
        curves = analysis.convergence.curves(axis)
        for column in shown:
            drawing.draw_curve(
                panel, curves.spent, getattr(curves, field)[column], analysis, column
            )
        panel.set(xscale="log", xlabel=axis.capitalize(), xlim=curves.spent[[0, -1]])
        short = curves.spent[-1] < 90 * curves.spent[0]
        panel.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 3) if short else (1,), numticks=7))
        panel.xaxis.set_major_formatter(drawing.plain_number)
        panel.xaxis.set_minor_locator(ticker.NullLocator())
        panel.grid(color="#e4e4e4")
    return figure, panels, drawing.only_best(len(shown), own)


def _has_curves(analysis: Analysis) -> bool:
    return bool(analysis.convergence) and min(drawing.drawn(analysis)) < len(
        analysis.study.contenders
    )


FIGURES: dict[str, Callable[[Analysis], tuple[Figure, str] | None]] = {
    "critical-difference": _critical_difference,
    "convergence": _convergence,
    "target": _target,
    "features": reason_figures.ranks_by_feature,
    "instance-space": reason_figures.instance_space,
    "series": reason_figures.series,
    "operators": reason_figures.operators,
}
