"""Small SVG pictures whose text stays text."""

from __future__ import annotations

import html
import itertools
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from os import PathLike

from rich.cells import cell_len, set_cell_size

from hiveplan.files.text import xml_safe
from hiveplan.files.writing import write_atomically
from hiveplan.model.calendar import Calendar
from hiveplan.model.clock import Clock, short_text

WIDTH, LEFT, RIGHT = 960, 250, 935
INK, FAINT, GRID = "#1f2933", "#616e7c", "#e4e7eb"
WORK, CRITICAL, BUFFER, FRAME = "#6a9fcf", "#b3261e", "#f2b134", "#e6f4ea"
DONE, LINK, STATUS, EARLIER = "#9aa5b1", "#52606d", "#6b3fa0", "#323f4b"
TIME_OFF, PAUSE = "#52606d1f", "#ffffffb8"

_FONT = "system-ui, 'Segoe UI', Helvetica, Arial, sans-serif"
_MOST_TICKS, _MOST_TIMES = 10, 6


@dataclass(frozen=True)
class Plot:
    """A picture that a notebook displays. `svg` is its source."""

    svg: str = field(repr=False)
    title: str = ""

    def save(self, path: str | PathLike[str]) -> None:
        write_atomically(path, self.svg)

    def _repr_svg_(self) -> str:
        return self.svg


class Canvas:
    def __init__(self) -> None:
        self._parts: list[str] = []

    def add(self, tag: str, text: str = "", tip: str = "", **attributes: str | float) -> None:
        inner = html.escape(xml_safe(text))
        if tip:
            inner += f"<title>{html.escape(xml_safe(tip))}</title>"
        self._parts.append(f"<{tag}{_attributes(attributes)}>{inner}</{tag}>")

    def box(
        self, x: float, y: float, right: float, height: float, fill: str, tip: str = ""
    ) -> None:
        self.add("rect", tip=tip, x=x, y=y, width=max(1.0, right - x), height=height, fill=fill)

    def line(self, x1: float, y1: float, x2: float, y2: float, stroke: str, dash: str = "") -> None:
        dashes = {"stroke_dasharray": dash} if dash else {}
        self.add("line", "", "", x1=x1, y1=y1, x2=x2, y2=y2, stroke=stroke, **dashes)

    def stripes(
        self, spans: list[tuple[float, float]], middles: list[float], height: float, fill: str
    ) -> None:
        """The same spans in several rows, as the dashes of one path. A pointer goes through."""
        if spans and middles:
            edges = [round(edge, 1) for span in spans for edge in span]
            dashes = " ".join(f"{b - a:.1f}" for a, b in itertools.pairwise([*edges, 2 * WIDTH]))
            rows = "".join(f"M{edges[0]} {y}H{edges[-1]}" for y in middles)
            look = {"stroke": fill, "stroke_dasharray": dashes, "pointer_events": "none"}
            self.add("path", "", "", d=rows, stroke_width=height, **look)

    def text(self, x: float, y: float, text: str, anchor: str = "start", fill: str = FAINT) -> None:
        self.add("text", text, x=x, y=y, text_anchor=anchor, fill=fill)

    def name(
        self,
        x: float,
        y: float,
        width: float,
        text: str,
        fill: str = INK,
        *,
        indent: float = 0,
        bold: bool = False,
    ) -> None:
        """Text cut to a width, with the whole of it as a tooltip."""
        shown, cells = xml_safe(text), int((width - indent) / (7 if bold else 6.2))
        if cell_len(shown) > cells:
            shown = set_cell_size(shown, cells - 1).rstrip() + "…"
        # Fonts differ, so a viewport of its own clips what the estimate missed.
        self._parts.append(
            f"<svg{_attributes({'x': x, 'y': y - 12, 'width': width, 'height': 16})}>"
        )
        weight = "bold" if bold else "normal"
        self.add("text", shown, text, x=indent, y=12, fill=fill, font_weight=weight)
        self._parts.append("</svg>")

    def plot(self, height: float, title: str) -> Plot:
        frame = {
            "xmlns": "http://www.w3.org/2000/svg",
            "viewBox": f"0 0 {WIDTH} {height}",
            "width": WIDTH,
            "role": "img",
            "aria_label": title,
            "font_family": _FONT,
            "font_size": 11.5,
        }
        paper = '<rect width="100%" height="100%" fill="#fff"/>'
        return Plot(f"<svg{_attributes(frame)}>{paper}{''.join(self._parts)}</svg>", title)


@dataclass(frozen=True)
class TimeAxis:
    """Periods from `first` to `last` across the picture, with the time-frame shaded."""

    clock: Clock
    last: float
    frame: tuple[int, int] | None = None
    first: float = 0

    def time_off(self, calendar: Calendar | None) -> list[tuple[float, float]]:
        """Periods count working time alone, so there is none to show."""
        return []

    def x(self, period: float, *, finish: bool = False) -> float:
        share = (period - self.first) / max(1e-9, self.last - self.first)
        return LEFT + (RIGHT - LEFT) * min(1.0, max(0.0, share))

    def draw(self, canvas: Canvas, top: float, bottom: float, *, finishes: bool = False) -> None:
        """The grid, with labels above `top`. They name the day that begins, or that `finishes`."""
        if self.frame and self.frame[1] >= self.first and self.frame[0] <= self.last:
            canvas.box(self.x(self.frame[0]), top, self.x(self.frame[1]), bottom - top, FRAME)
        unit = self.clock.periods_per_unit
        steps = (unit * each * 10**power for power in itertools.count() for each in (1, 2, 5))
        calendar = self.clock.calendar
        day = calendar.minutes_in("day") / calendar.period_minutes if calendar else 1
        by_the_hour = self.clock.dated and self.last - self.first < 6 * day and unit < day
        if self.clock.dated and not by_the_hour and unit < day:
            days = (each * 10**power for power in itertools.count() for each in (1, 2, 5))
            steps = (round(day * each) for each in days)
        most = _MOST_TIMES if by_the_hour else _MOST_TICKS
        step = next(each for each in steps if (self.last - self.first) / each <= most)
        year, taken = None, 0.0
        for period in range(int(-(-self.first // step)) * step, int(self.last) + 1, step):
            moment = self.clock.finish(period) if finishes else self.clock.start(period)
            if isinstance(moment, datetime) and not by_the_hour:
                moment = moment.date()
            own_year = moment.year if isinstance(moment, date) else None
            label = short_text(moment, with_year=own_year != year)
            canvas.line(self.x(period), top - 3, self.x(period), bottom, GRID)
            # A label stays between the headings of the names and the edge of the picture.
            half = 3.3 * len(label)
            inside = min(max(self.x(period), self.x(self.first) + half - 8), WIDTH - half)
            if inside - half >= taken:
                canvas.text(inside, top - 7, label, "middle")
                year, taken = own_year, inside + half + 4


def _attributes(attributes: Mapping[str, object]) -> str:
    def value(each: object) -> str:
        return f"{each:.1f}" if isinstance(each, float) else html.escape(xml_safe(str(each)))

    return "".join(f' {key.replace("_", "-")}="{value(each)}"' for key, each in attributes.items())
