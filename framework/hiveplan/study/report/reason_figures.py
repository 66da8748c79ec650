"""Figures on why a contender wins. Each returns None where the study has nothing to show."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from hiveplan.jit.arrays import Floats2D
from hiveplan.study.analysis.regions import bands, sole_winners, values_of
from hiveplan.study.analysis.scores import Analysis, scores
from hiveplan.study.report import drawing
from hiveplan.study.report.reasons import feature_title, topic_title

_MOST_SERIES, _MOST_OPERATORS = 12, 30
_PANEL_HEIGHT, _BETWEEN = 2.2, 0.85
# As shares of an axis: how near marks count as being at one point, and how far they step aside.
_CELL, _STEP = 0.05, 0.009


def ranks_by_feature(analysis: Analysis) -> tuple[Figure, str] | None:
    if not (found := bands(analysis)):
        return None
    shown = drawing.drawn(analysis)
    figure, panels = _panels(analysis, shown, len(found), 2 if len(found) == 4 else 3)
    worst = max(band.mean_ranks[each] for own in found.values() for band in own for each in shown)
    for panel, (feature, own) in zip(panels, found.items(), strict=True):
        middles = [band.values.mean() for band in own]
        for column in shown:
            ranks = [band.mean_ranks[column] for band in own]
            drawing.draw_curve(panel, middles, ranks, analysis, column)
        panel.set(xlabel=feature_title(feature), ylim=(math.ceil(worst) + 0.15, 0.85))
        panel.yaxis.set_major_locator(ticker.MaxNLocator(5, integer=True))
        if panel.get_subplotspec().is_first_col():  # type: ignore[union-attr]
            panel.set(ylabel="Mean rank")
    return figure, (
        "Mean ranks, with the best on top, in bands of each feature. Where lines cross, the better "
        f"contender depends on the instance.{drawing.only_best(len(shown), len(analysis.names))}"
    )


def instance_space(analysis: Analysis) -> tuple[Figure, str] | None:
    if len(telling := list(bands(analysis))[:2]) < 2:
        return None
    places = np.array([values_of(analysis, each) for each in telling])
    if not (placed := ~np.isnan(places).any(axis=0)).any():
        return None
    places[:, placed] = _set_apart(places[:, placed])
    winners = np.array(sole_winners(scores(analysis.cases)), float)
    shown = drawing.drawn(analysis)
    figure = drawing.with_legend(analysis, shown, 4, above=0.4, lines=False)
    panel = figure.add_subplot(xlabel=feature_title(telling[0]), ylabel=feature_title(telling[1]))
    others = places[:, ~np.isin(winners, shown)]
    rings = panel.plot(*others, "o", color=drawing.GREY, fillstyle="none", markersize=5)
    key = "No sole winner" + " among these" * (len(shown) < len(analysis.names))
    panel.legend(rings, [key], loc="lower right", bbox_to_anchor=(1, 0.97), frameon=False)
    for column in shown:
        style = {**drawing.look(analysis, column), "linestyle": ""}
        panel.plot(*places[:, winners == column], markersize=7, alpha=0.85, **style)
    return figure, (
        "Each instance, marked with the contender that wins it alone. "
        "The axes are the two features along which the ranks change most, and the marks are moved "
        f"a little to set them apart.{drawing.only_best(len(shown), len(analysis.names))}"
    )


def _set_apart(places: Floats2D) -> Floats2D:
    """A designed set has many instances at each point. They go on a spiral round it."""
    spans, seen = np.ptp(places, axis=1, keepdims=True) + 1e-9, Counter[tuple[float, ...]]()
    crowding = []
    for cell in map(
        tuple, ((places - places.min(axis=1, keepdims=True)) / spans / _CELL).round().T
    ):
        crowding.append(seen[cell] % 40)
        seen[cell] += 1
    turns = np.multiply(crowding, np.pi * (3 - 5**0.5))
    return places + _STEP * spans * np.sqrt(crowding) * [np.cos(turns), 2 * np.sin(turns)]


def series(analysis: Analysis) -> tuple[Figure, str] | None:
    course, best = analysis.course, drawing.drawn(analysis)
    found = [each for each in course.series.items() if {*each[1]} & {*best}]
    if not (shown := [each for each in best if any(each in curves for _, curves in found)]):
        return None
    figure, panels = _panels(analysis, shown, min(len(found), _MOST_SERIES), 2, titled=True)
    for panel, (topic, curves) in zip(panels, found, strict=False):
        for column in (each for each in shown if each in curves):
            drawing.draw_curve(panel, curves[column].spent, curves[column].means, analysis, column)
        panel.set(xlabel=course.unit.capitalize(), xlim=(0, None))
        panel.set_title(drawing.short(topic_title(analysis, topic), 40), fontsize="medium")
        panel.yaxis.set_major_formatter(drawing.plain_number)
    caption = "What the runs recorded, as a mean over those that were still going."
    if course.unit != "evaluations":
        caption += f" The {course.unit} are interpolated between a run's new bests."
    if len(found) > _MOST_SERIES:
        caption += f" These are the first {_MOST_SERIES} series, and series.csv has more."
    return figure, caption + drawing.only_best(len(best), len(analysis.names))


def operators(analysis: Analysis) -> tuple[Figure, str] | None:
    course, best = analysis.course, drawing.drawn(analysis)
    if not (tried := {each: own for each in best if (own := +course.trials[each])}):
        return None
    topics = list(dict.fromkeys(topic for own in tried.values() for topic in own))
    topics = sorted(topics[:_MOST_OPERATORS], key=lambda topic: topic.stage)
    labels = [drawing.short(topic_title(analysis, topic)) for topic in topics]
    left, row = 0.3 + max(map(drawing.inches, labels)), max(0.35, 0.07 * len(tried))
    figure = drawing.with_legend(analysis, list(tried), row * len(topics), left, lines=False)
    panel = figure.add_subplot(xlabel="Successes in per cent of the trials")
    for place, (column, own) in enumerate(tried.items()):
        rows = np.array([number for number, topic in enumerate(topics) if topic in own], int)
        rates = [100 * course.successes[column][topics[e]] / own[topics[e]] for e in rows]
        style = {**drawing.look(analysis, column), "linestyle": "", "clip_on": False}
        panel.plot(rates, rows + 0.7 * ((place + 0.5) / len(tried) - 0.5), markersize=7, **style)
    for number in range(0, len(topics), 2):
        panel.axhspan(number - 0.5, number + 0.5, color="#f3f5f8", zorder=0)
    panel.set_yticks(range(len(topics)), labels)
    panel.set(ylim=(len(topics) - 0.5, -0.5), xlim=(0, None))
    panel.grid(axis="x", color="#e4e4e4")
    caption = "How often each operator and phase made a candidate that was better than its parent."
    return figure, caption + drawing.only_best(len(best), len(analysis.names))


def _panels(
    analysis: Analysis, shown: Sequence[int], count: int, most_across: int, titled: bool = False
) -> tuple[Figure, list[Axes]]:
    across = min(count, most_across)
    down, between = math.ceil(count / across), _BETWEEN + 0.15 * titled
    height = down * _PANEL_HEIGHT + (down - 1) * between
    figure = drawing.with_legend(analysis, shown, height, above=0.15 + 0.25 * titled)
    grid = figure.add_gridspec(down, across, hspace=between / _PANEL_HEIGHT, wspace=0.22)
    panels = [figure.add_subplot(grid[place]) for place in range(count)]
    for panel in panels:
        panel.grid(color="#e4e4e4")
        panel.xaxis.set_major_locator(ticker.MaxNLocator(4, steps=[1, 2, 5, 10]))
        panel.xaxis.set_major_formatter(drawing.plain_number)
    return figure, panels
