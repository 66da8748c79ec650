"""Gantt charts with the outline, links, progress, time off, float and the earlier plan."""

from __future__ import annotations

import functools
import math
from collections import defaultdict
from datetime import date

from rich.cells import cell_len

from hiveplan.model.calendar import Calendar
from hiveplan.model.clock import long_text
from hiveplan.model.links import Link
from hiveplan.model.timeline import Timeline
from hiveplan.model.working_time import WorkingTime
from hiveplan.report.date_axis import DateAxis
from hiveplan.report.stage_view import Bar, Heading, StageView
from hiveplan.report.svg import (
    BUFFER,
    CRITICAL,
    DONE,
    EARLIER,
    FAINT,
    FRAME,
    INK,
    LEFT,
    LINK,
    PAUSE,
    STATUS,
    TIME_OFF,
    WIDTH,
    WORK,
    Canvas,
    Plot,
    TimeAxis,
)

_ROW, _TOP = 18, 54
_ROWS_ON_A_PAGE = 64
_MODE_WIDTH, _INDENT, _DEEPEST_INDENT = 62, 9, 5
_MOST_ID_CELLS = 10
# In a network denser than this, only the links that hold a task back are drawn.
_LINKS_PER_BAR = 3


def time_axis(view: StageView) -> TimeAxis:
    """One axis for all the stages of a result, so that their charts can be compared."""
    project, frame = view.project, view.result.time_frame
    last = max(1, *(frame or ()), *(stage.makespan for stage in view.result.stages))
    last = max(last, *(Timeline(project, e.schedule).last_finish for e in view.result.stages))
    last = max(last, view.result.baseline.finish if view.result.baseline else 0)
    # A far-off date would squeeze the work into a corner.
    marks = [e for e in (project.deadline, project.record.status) if e and e <= 1.5 * last]
    last = max([last, *marks])
    dated = isinstance(view.clock.start(last), date)
    return (DateAxis if dated else TimeAxis)(view.clock, last, frame)


def calendar_of(view: StageView, time: WorkingTime) -> Calendar | None:
    """None for one that always works."""
    return time.calendar if view.project.has_calendars else view.project.calendar


def gantt(view: StageView, depth: int | None = None) -> Plot:
    """With a `depth`, the summaries at that level of the outline are folded to one row each."""
    chart = _Chart(view, depth)
    return chart.page(0, len(chart.lines))


def gantt_pages(view: StageView, depth: int | None = None) -> list[Plot]:
    """The chart in pieces that each fit a printed page and repeat the axis."""
    chart = _Chart(view, depth)
    count = len(chart.lines)
    pages = -(-count // _ROWS_ON_A_PAGE)
    return [chart.page(count * n // pages, count * (n + 1) // pages) for n in range(pages)]


def _is_evening(bar: Bar, end: str) -> bool:
    return end == "F" if bar.begin < bar.finish else not bar.entry.morning


class _Chart:
    def __init__(self, view: StageView, depth: int | None) -> None:
        self.view, self.axis, self.depth = view, time_axis(view), depth
        self.lines = [line for line in view.lines if depth is None or line.level <= depth]
        self.rows = {e.number: row for row, e in enumerate(self.lines) if isinstance(e, Bar)}
        self.has_modes = any(bar.mode_name for bar in self.lines if isinstance(bar, Bar))
        cells = max((cell_len(each.id) for each in self.lines), default=0)
        self.id_width = 6.6 * min(_MOST_ID_CELLS, max(2, cells)) + 8
        self.name_width = LEFT - 14 - _MODE_WIDTH * self.has_modes
        links = [link for own in view.links.values() for link in own if not link.maximum]
        links = [link for link in links if link[0] in self.rows and link[1] in self.rows]
        dense = len(links) > _LINKS_PER_BAR * len(view.bars)
        self.links = [link for link in links if not dense or self._binds(link)]
        self._time_off = functools.cache(lambda time: self.axis.time_off(calendar_of(view, time)))

    def page(self, first: int, end: int) -> Plot:
        canvas, view = Canvas(), self.view
        buffered = end == len(self.lines) and view.end_buffer > 0
        bottom = _TOP + _ROW * (end - first + buffered)
        self.axis.draw(canvas, _TOP, bottom)
        self._legend(canvas, self._draw_time_off(canvas, self.lines[first:end], buffered))
        canvas.text(4, _TOP - 7, "ID")
        canvas.text(4 + self.id_width, _TOP - 7, "Task")
        if self.has_modes:
            canvas.text(self.name_width + 10, _TOP - 7, "Mode")
        for link in self.links:
            self._draw_link(canvas, link, first, end)
        for row, line in enumerate(self.lines[first:end]):
            top = _TOP + _ROW * row
            if row % 2 and not view.project.has_calendars:
                canvas.add("rect", y=top, width=WIDTH, height=_ROW, fill_opacity="0.03")
            self._label(canvas, line, top)
            self._draw_earlier(canvas, line, top)
            if isinstance(line, Bar):
                self._draw_bar(canvas, line, top)
            elif line.level == self.depth:
                self._draw_folded(canvas, line, top)
            else:
                self._draw_heading(canvas, line, top)
        if buffered:
            self._draw_end_buffer(canvas, bottom - _ROW)
        marked = self._draw_marks(canvas, bottom)
        return canvas.plot(bottom + 6 + 14 * marked, "Gantt chart")

    def _draw_time_off(self, canvas: Canvas, lines: list[Bar | Heading], buffered: bool) -> bool:
        """Each task's row shows its own. Returns whether there is any."""
        own, rows = self.view.project.working_times.of([""]), defaultdict(list)
        for row, line in enumerate([*lines, *[None] * buffered]):
            working = isinstance(line, Bar) and line.done < 1
            time = (
                self.view.timing.counted_in(line.number)
                if isinstance(line, Bar) and working
                else own
            )
            rows[time].append(_TOP + _ROW * (row + 0.5))
        for time, middles in rows.items():
            canvas.stripes(self._time_off(time), middles, _ROW, TIME_OFF)
        return any(map(self._time_off, rows))

    def _span(self, begin: float, finish: float, *, morning: bool = False) -> tuple[float, float]:
        """A milestone falls on the evening that it is reached, unless it opens a day."""
        if begin == finish:
            return (self.axis.x(begin, finish=not morning),) * 2
        return self.axis.x(begin), self.axis.x(finish, finish=True)

    def _label(self, canvas: Canvas, line: Bar | Heading, top: int) -> None:
        # Long codes differ at their ends.
        id = line.id if len(line.id) <= _MOST_ID_CELLS else f"…{line.id[1 - _MOST_ID_CELLS :]}"
        canvas.text(4, top + 13, id)
        indent = self.id_width + _INDENT * min(_DEEPEST_INDENT, line.level - 1)
        bold = isinstance(line, Heading)
        canvas.name(4, top + 13, self.name_width, line.name, indent=indent, bold=bold)
        if isinstance(line, Bar) and line.mode_name:
            canvas.name(self.name_width + 10, top + 13, _MODE_WIDTH - 4, line.mode_name, FAINT)

    def _draw_heading(self, canvas: Canvas, heading: Heading, top: int) -> None:
        left, right = self._span(heading.begin, heading.finish)
        outline = f"M{left:.1f} {top + 13}v-6H{right:.1f}v6"
        tip = f"{heading.name}: {' to '.join(map(long_text, heading.dates))}"
        canvas.add("path", tip=tip, d=outline, fill="none", stroke=INK, stroke_width=2)

    def _draw_folded(self, canvas: Canvas, heading: Heading, top: int) -> None:
        """Its tasks share its row, with the critical ones and the milestones on top."""
        left, right = self._span(heading.begin, heading.finish)
        canvas.line(left, top + _ROW / 2, right, top + _ROW / 2, FAINT)
        for bar in sorted(heading.bars, key=lambda bar: (bar.begin == bar.finish, bar.critical)):
            self._draw_work(canvas, bar, top)

    def _draw_earlier(self, canvas: Canvas, line: Bar | Heading, top: int) -> None:
        if line.earlier is None:
            return
        (begin, finish), bottom = line.earlier, top + _ROW
        dates = self.view.clock.interval(begin, finish - begin)
        tip = f"Earlier plan: {' to '.join(map(long_text, dict.fromkeys(dates)))}"
        left, right = self._span(begin, finish)
        if begin < finish:
            canvas.box(left, bottom - 3, right, 3, EARLIER, tip)
        else:
            canvas.add("path", tip=tip, d=f"M{left:.1f} {bottom - 6}l4 6h-8z", fill=EARLIER)

    def _draw_bar(self, canvas: Canvas, bar: Bar, top: int) -> None:
        x, clock, middle = self.axis.x, self.view.clock, top + _ROW / 2
        right = self._span(bar.start, bar.finish, morning=bar.entry.morning)[1]
        if bar.late and bar.total_float > 0:
            end = x(bar.late[1], finish=True)
            canvas.line(right, middle, end, middle, FAINT, "1 2")
            canvas.line(end, middle - 3, end, middle + 3, FAINT)
        if bar.buffer:
            tip, whole = f"Buffer: {clock.own.span(bar.buffer)}", math.ceil(bar.buffer)
            end = self.view.timing.counted_in(bar.number).finish(bar.finish, whole)
            right_end = x(end - whole + bar.buffer, finish=True)
            canvas.box(right, top + 5, right_end, _ROW - 10, BUFFER, tip)
        self._draw_work(canvas, bar, top)

    def _draw_work(self, canvas: Canvas, bar: Bar, top: int) -> None:
        x = self.axis.x
        left, right = self._span(bar.start, bar.finish, morning=bar.entry.morning)
        # The earlier plan lies under the bar.
        height = _ROW - 6 - 2 * (self.view.result.baseline is not None)
        room = self.view.timing.float_clock(bar.number).span(bar.total_float)
        state = f"{bar.done:.0%} done" if bar.started else f"float {room}"
        tip = f"{bar.name}: {' to '.join(map(long_text, bar.dates))}, {state}"
        colour = DONE if bar.done == 1 else CRITICAL if bar.critical else WORK
        if bar.begin < bar.start:
            canvas.box(x(bar.begin), top + 3, left, height, DONE, tip)
        if bar.mode.duration:
            canvas.box(left, top + 3, right, height, colour, tip)
            off = self._time_off(self.view.timing.times[bar.number]) if bar.done < 1 else []
            pauses = [
                (max(a, left), min(b, right)) for a, b in off if left < b - 0.1 and a + 0.1 < right
            ]
            canvas.stripes(pauses, [top + 3 + height / 2], height, PAUSE)
        elif bar.begin == bar.start:
            canvas.add("path", tip=tip, d=f"M{left:.1f} {top + 3}l6 6-6 6-6-6z", fill=colour)

    def _draw_end_buffer(self, canvas: Canvas, top: int) -> None:
        view = self.view
        canvas.text(4 + self.id_width, top + 13, f"Buffer: {view.clock.own.span(view.end_buffer)}")
        left, right = self._span(view.timeline.last_finish, view.end)
        canvas.box(left, top + 3, right, _ROW - 6, BUFFER)

    def _ends(self, link: Link) -> tuple[int, int]:
        first, second = (self.view.bars[each - 1] for each in link[:2])
        arrival = (
            second.begin if first.finish <= second.begin or link.kind == "SS" else second.start
        )
        return (
            first.finish if link.kind[0] == "F" else first.begin,
            second.finish if link.kind[1] == "F" else arrival,
        )

    def _binds(self, link: Link) -> bool:
        leaves, arrives = self._ends(link)
        counted = self.view.project.working_times.of([link.calendar])
        allowed = counted.finish(leaves, link.lag(self.view.stage.schedule.modes))
        return not self.view.timing.times[link.successor].between(allowed, arrives)

    def _draw_link(self, canvas: Canvas, link: Link, first: int, end: int) -> None:
        """Along the predecessor's row, then up or down to the successor, or off the page."""
        source, target = self.rows[link.predecessor], self.rows[link.successor]
        if not (first <= source < end or first <= target < end):
            return
        leaves, arrives = (
            self.axis.x(time, finish=_is_evening(self.view.bars[number - 1], end))
            for number, time, end in zip(link[:2], self._ends(link), link.kind, strict=True)
        )
        arrives += 2 if link.kind[1] == "S" else -2
        down = 1 if target > source else -1

        def y(row: int, off_centre: int = 0) -> float:
            return _TOP + min(_ROW * (end - first), max(0, _ROW * (row - first + 0.5) + off_centre))

        tip = y(target, -6 * down)
        path = (
            f"M{leaves if first <= source < end else arrives:.1f} {y(source)}H{arrives:.1f}V{tip}"
        )
        if first <= target < end:
            path += f"m-2.5 {-4 * down}l2.5 {4 * down}l2.5 {-4 * down}"
        canvas.add("path", d=path, fill="none", stroke=LINK, stroke_width=0.8, **{"class": "link"})

    def _draw_marks(self, canvas: Canvas, bottom: int) -> bool:
        project, taken = self.view.project, 0.0
        marks = (
            ("status date", project.record.status, STATUS),
            ("deadline", project.deadline, CRITICAL),
        )
        for label, period, colour in marks:
            if period is not None and period <= self.axis.last:
                x = self.axis.x(period, finish=label == "deadline")
                canvas.line(x, _TOP - 3, x, bottom + 4, colour, "5 3")
                taken = min(WIDTH - 34, max(x, taken + 62))
                canvas.text(taken, bottom + 16, label, "middle", colour)
        return taken > 0

    def _legend(self, canvas: Canvas, time_off: bool) -> None:
        view = self.view
        entries = [("Critical chain", CRITICAL, 10), ("Other work", WORK, 10)]
        if self.rows:
            entries.append(("Float", FAINT, 1))
        if any(bar.started for bar in view.bars):
            entries.append(("Done", DONE, 10))
        if view.end_buffer or any(bar.buffer for bar in view.bars):
            entries.append(("Buffer", BUFFER, 8))
        if view.result.time_frame:
            entries.append(("Time-frame", FRAME, 12))
        if view.result.baseline:
            entries.append(("Earlier plan", EARLIER, 3))
        if time_off:
            entries.append(("Time off", TIME_OFF, 12))
        left = min(float(LEFT), WIDTH - sum(38 + 6.4 * len(label) for label, *_ in entries))
        for label, colour, height in entries:
            if label == "Float":
                canvas.line(left, 11, left + 18, 11, colour, "1 2")
            else:
                canvas.box(left, 11 - height / 2, left + 18, height, colour)
            canvas.text(left + 23, 15, label)
            left += 38 + 6.4 * len(label)
