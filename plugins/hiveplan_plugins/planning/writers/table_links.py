"""A project's links as the texts of a task table."""

from __future__ import annotations

import re
from collections import defaultdict

from hiveplan.reading import ELAPSED, SpentLink
from hiveplan.writing import Bar, Link, links_of
from hiveplan_plugins.planning.words import plain, quoted
from hiveplan_plugins.planning.writers.table_settings import Terms

_PLAIN_ID = re.compile(r"\w+(?:[.+-]\w+)*")
_KIND = re.compile("(?=fs|ss|ff|sf)")
Lags = tuple[tuple[int, ...], ...]


class LinkTexts:
    """By activity, `windows` has the limits that links from the project's start set.

    `is_whole` is false if a link to the project's start or end says what a table cannot.
    """

    def __init__(self, terms: Terms, bars: list[Bar]) -> None:
        self._terms, self._bars = terms, {bar.number: bar for bar in bars}
        self._numbers = {bar.name: bar.number for bar in bars}
        self._known = {plain(text) for bar in bars for text in (bar.id, bar.name)}
        # `1SS` would find a task of that name first.
        self._clashes = {e[: kind.start() + 2] for e in self._known for kind in _KIND.finditer(e)}
        self._into: dict[int, list[Link]] = defaultdict(list)
        self.windows: dict[int, dict[str, int]] = defaultdict(dict)
        self.is_whole = True
        for link in links_of(terms.project):
            if link.predecessor in self._bars and link.successor in self._bars:
                self._into[link.successor].append(link)
            elif link.predecessor == 0 and link.successor in self._bars:
                self._add_window(link)
            else:
                self.is_whole &= self._is_implied(link)

    def reference(self, bar: Bar, kind: str = "") -> str:
        clash = kind and plain(bar.id + kind) in self._clashes
        return (bar.id if _PLAIN_ID.fullmatch(bar.id) and not clash else quoted(bar.id)) + kind

    def predecessors(self, bar: Bar) -> str:
        """Such as `2, 3FS+2d max 4d`."""
        spent = [self._spent(each, bar) for each in bar.entry.spent_links]
        links = [*self._into[bar.number], *(k for k in spent if self._stays_spent(k, bar))]
        lags: dict[tuple[int, str], tuple[list[Link], list[Link]]] = {}
        for link in links:
            lags.setdefault((link.predecessor, link.kind), ([], []))[link.maximum].append(link)
        texts = []
        for least, most in lags.values():
            if least and most and _go_together(least[0], most[0]):
                texts.append(self._text(least.pop(0), most.pop(0)))
            texts += [*(self._text(k, None) for k in least), *(self._text(None, k) for k in most)]
        return ("; " if plain(", ".join(texts)) in self._known else ", ").join(texts)

    def _text(self, least: Link | None, most: Link | None) -> str:
        link = most or least
        assert link is not None
        named = link.calendar if self._terms.project.has_calendars else ""
        name = self._terms.calendar(named) if _values(link.lags) != {0} or most else ""
        stated = [_values(each.lags) for each in (least, most) if each]
        mark = "e" * (name == ELAPSED and all(len(e) == 1 for e in stated) and stated[-1] != {0})
        lag = self._lag(least.lags, named, mark) if least and stated[0] != {0} else ""
        tail = "+" * (lag[:1] not in ("", "-")) + lag
        tail += (
            f" max {self._lag(most.lags, named, mark)}{'' if least else ' only'}" if most else ""
        )
        if name and not mark:
            plainly = re.fullmatch(r"\w+(?: \w+)*", name) and " on " not in f" {name} "
            tail += f" on {name if plainly else quoted(name)}"
        kind = link.kind if tail or link.kind != "FS" else ""
        return self.reference(self._bars[link.predecessor], kind) + tail

    def _lag(self, lags: Lags, calendar: str, mark: str) -> str:
        own = self._terms.project.own_calendar
        suffix = "" if own is None else "min" if own.unit == "minute" else own.unit[0]
        texts = [
            [f"{self._terms.span(e, calendar):.15g}{mark}{suffix}" for e in row] for row in lags
        ]
        return texts[0][0] if len(_values(lags)) == 1 else f"[{'/'.join(map(' '.join, texts))}]"

    def _spent(self, link: SpentLink, bar: Bar) -> Link:
        """Which calendar its lag counted is not known, and Not Before has the date it gave."""
        lag = (
            min(0, link.lag) if self._terms.project.has_calendars and not bar.started else link.lag
        )
        return Link(self._numbers[link.predecessor], 0, link.kind, ((lag,),), False, "")

    def _stays_spent(self, link: Link, bar: Bar) -> bool:
        """Whether progress alone lifts it. A link that the file's dates broke would bind again."""
        before = self._bars[link.predecessor]
        lifted = link.kind == "SS" or (before.done == 1 and link.kind[1] == "S")
        return bar.done == 1 or (bar.started and lifted) or (before.started and link.kind[0] == "S")

    def _add_window(self, link: Link) -> None:
        window, lags = self.windows[link.successor], _values(link.lags)
        self.is_whole &= len(lags) == 1 and (link.maximum or link.kind[1] == "S")
        if link.maximum:
            key = "latest_finish" if link.kind[1] == "F" else "latest_start"
            window[key] = min(window.get(key, max(lags)), max(lags))
        elif link.kind[1] == "S":
            window["earliest_start"] = max(window.get("earliest_start", 0), min(lags))

    def _is_implied(self, link: Link) -> bool:
        """Whether it only says that the project ends when an activity does."""
        modes = self._terms.project.activities[link.predecessor].modes
        ends = [(mode.duration * (link.kind[0] == "S"),) for mode in modes]
        return not link.maximum and link.successor > 0 and list(link.lags) == ends


def _values(lags: Lags) -> set[int]:
    return {lag for row in lags for lag in row}


def _go_together(least: Link, most: Link) -> bool:
    counted_alike = least.calendar == most.calendar or _values(least.lags) == {0}
    return counted_alike and max(_values(least.lags)) <= min(_values(most.lags))
