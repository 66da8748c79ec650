"""What the headings of a task table mean: each column that is read has a role."""

from __future__ import annotations

import functools
import re
from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from hiveplan import InputError
from hiveplan.reading import unknown_name
from hiveplan_plugins.planning import words
from hiveplan_plugins.planning.words import ENGLISH, fold

ESTIMATES = ("shortest", "duration", "longest")
LINKS = ("predecessors", "successors")
DATA_PREFIX = "data."

_TELLING = frozenset({"duration", "effort", "start", "finish", "due", *LINKS})
_WITH_UNIT = (*ESTIMATES, "effort", "remaining", "lag", "start", "finish", "span")
_ESTIMATE_LETTERS = (("a", "m", "b"), ("o", "m", "p"), ("to", "tm", "tp"))
# Each of these says little alone.
_SHORTHANDS = (
    *(dict(zip(letters, ESTIMATES, strict=True)) for letters in _ESTIMATE_LETTERS),
    {"ac": "name", "pr": "predecessors", "du": "duration"},
    *({"act": "name", "pre": "predecessors", each: "duration"} for each in ("t", "dur", "time")),
)
_BEFORE_UNIT = ("", "in", "en", "em")
_ASIDE = re.compile(r"[(\[][^()\[\]]*[)\]]")
_NUMBER_OR_DATE = re.compile(r"[0-9][-0-9./: ]*")
_TOKEN = re.compile(r"[A-Z]{2,}s\b|[A-Z]+(?![^\W\d_A-Z])|[^\W\d_][^\W\d_A-Z]*")
OF_A_MODE = re.compile(r"Mode ([1-9][0-9]?): (.+)", re.IGNORECASE | re.DOTALL)
_LONGEST_HEADING = 80
_LAST = 10**6


class Meaning(NamedTuple):
    """Of two columns for one role, the lesser meaning wins. A `loose` one is a fair guess."""

    loose: bool
    rank: tuple[int, int]
    role: str
    unit: str = ""


@dataclass
class Columns:
    """The place of each role, and the unit that its heading names, as `Duration (h)` does."""

    places: dict[str, int] = field(default_factory=dict)
    units: dict[str, str] = field(default_factory=dict)
    loose: set[str] = field(default_factory=set)
    language: str = ENGLISH
    spare: bool = False
    """Whether a heading has no role."""

    def __contains__(self, role: str) -> bool:
        return role in self.places

    def any(self, *roles: str) -> bool:
        return any(role in self.places for role in roles)

    @property
    def named(self) -> bool:
        return self.any("name", "id", "wbs", "section")

    @property
    def timed(self) -> bool:
        """Whether the columns say how long tasks take."""
        dated = "start" in self and self.any("finish", "due", "deadline", "latest_finish")
        return dated or self.any("duration", "effort", "span")

    @property
    def make_a_header(self) -> bool:
        if not self.named:
            # Which column holds the names is then told from what the columns hold.
            return self.timed and self.spare and len(self.places.keys() & _TELLING) > 1
        return self.timed or self.any(*LINKS)


def find_columns(
    headings: Sequence[str], chosen: Mapping[str, str] | None = None, skipped: Collection[int] = ()
) -> Columns:
    """`chosen` gives roles their heading, or none with ''. One that is missing is left out."""
    chosen = {each: each for each in headings if each.startswith(DATA_PREFIX)} | dict(chosen or {})
    columns = Columns(language=_language(headings))
    for role, heading in chosen.items():
        if (place := place_of(heading, headings)) is not None:
            columns.places[role] = place
            columns.units[role] = _unit_among(_tokens(headings[place]), columns.language)
    free = {
        place: heading
        for place, heading in enumerate(headings)
        if heading and place not in skipped and place not in columns.places.values()
    }
    found = [(m, place) for place, each in free.items() if (m := meaning(each, columns.language))]
    for each, place in sorted([*found, *_shorthands(free)]):
        if each.role not in (*columns.places, *chosen) and place not in columns.places.values():
            columns.places[each.role], columns.units[each.role] = place, each.unit
            columns.loose |= {each.role} if each.loose else set()
    if "duration" not in chosen:
        _settle_minutes(columns, headings)
    columns.spare = len(columns.places) < len(headings)
    return columns


def _settle_minutes(columns: Columns, headings: Sequence[str]) -> None:
    """Among three estimates, `(m)` and `min` name one of them. Elsewhere they are minutes."""
    places, units = columns.places, columns.units
    if "shortest" not in places:
        return
    if units.get("duration") == "minute" and "m" in _tokens(headings[places["duration"]]):
        units["duration"] = ""
    alone = not columns.any("duration", "longest")
    if alone and fold(headings[places["shortest"]]) == "durationmin":
        places["duration"], units["duration"] = places.pop("shortest"), "minute"


def place_of(heading: str, headings: Sequence[str]) -> int | None:
    """The column with this heading, or else with this number, from 1."""
    keys = [fold(each) or each for each in headings]
    if heading and heading in headings:
        return headings.index(heading)
    if heading and (key := fold(heading) or heading) in keys:
        return keys.index(key)
    numbered = re.fullmatch("[1-9][0-9]{0,4}", heading) and int(heading) <= len(headings)
    return int(heading) - 1 if numbered else None


def check_roles(roles: Iterable[str]) -> None:
    known = list(dict.fromkeys(role for _, role, _ in words.listed("columns")))
    for role in roles:
        if role not in known and not (role.startswith(DATA_PREFIX) and role != DATA_PREFIX):
            raise InputError(unknown_name("column role", role, known))


@functools.lru_cache(maxsize=4096)
def meaning(heading: str, language: str = ENGLISH) -> Meaning | None:
    if (
        len(heading) > _LONGEST_HEADING
        or _NUMBER_OR_DATE.fullmatch(heading)
        or OF_A_MODE.match(heading)
    ):
        return None
    if found := _exactly(fold(heading) or heading, language):
        return found
    # `Duration (t)`, `Predecessor Task IDs`, `Start (dd/mm/yyyy)` and `Name / Title`
    if words.values("actual").intersection(_tokens(heading)):
        texts = [heading]
    else:
        halves = [] if _unit_among(_tokens(heading), language) else heading.split("/")[:2]
        texts = [heading, _ASIDE.sub(" ", heading), *halves]
    unit = _unit_among(_tokens(heading), language)
    for text in texts:
        tokens = [each for each in _tokens(text) if not _unit_among([each], language)]
        for kept in (tokens, [each for each in tokens if each not in words.values("filler")]):
            found = _exactly("".join(kept), language)
            # `Week no` and `Task 1` are no headings of ids or names, but `Predecessor 1` is one.
            if not found or (unit and found.role not in _WITH_UNIT):
                continue
            if found.role in LINKS or not re.search("[0-9]", text):
                return found._replace(loose=True, unit=unit)
    return _by_stem(_tokens(heading), unit)


def _by_stem(tokens: list[str], unit: str) -> Meaning | None:
    """A short heading with a telling word, as in `Hard dependencies` or `Duration of work`."""
    if len(tokens) > 5 or words.values("other").intersection(tokens):
        return None
    for _, role, stem in words.listed("stems"):
        if any(each.startswith(stem) for each in tokens):
            return Meaning(True, (_LAST, 0), role, unit)
    return None


@functools.lru_cache(maxsize=4096)
def _exactly(key: str, language: str) -> Meaning | None:
    """A listed heading, perhaps followed by a unit."""
    # "Duration min" is the shortest duration, but "Time min" is one in minutes.
    in_minutes = key.endswith("min") and key != "durationmin" and _stem(key[:-3])
    if not in_minutes and (found := _stem(key)):
        return found
    for order, (spelling, unit) in enumerate(_heading_units(language), 2):
        for joint in _BEFORE_UNIT if key.endswith(spelling) else ():
            found = _stem(key.removesuffix(joint + spelling))
            if found and found.role in _WITH_UNIT and not found.unit:
                # `Start (days)` counts, so it yields to any column of dates.
                rank = _LAST if found.role in ("start", "finish") else found.rank[0]
                return Meaning(False, (rank, order), found.role, unit)
    return None


def _stem(key: str) -> Meaning | None:
    """A listed heading, or an estimate's joined to a word for time, as in `Optimistic time`."""
    known = _headings()
    if key in known:
        return known[key]
    for word in _words_for_time():
        for rest in (key.removesuffix(word), key.removeprefix(word)):
            if rest in known and known[rest].role in ESTIMATES and not known[rest].unit:
                return known[rest]._replace(rank=(known[rest].rank[0], 1))
    return None


def _shorthands(headings: Mapping[int, str]) -> list[tuple[Meaning, int]]:
    """Textbooks head the three estimates `a`, `m` and `b`."""
    places = {fold(heading): place for place, heading in headings.items()}
    for roles in _SHORTHANDS:
        if roles.keys() <= places.keys():
            return [(Meaning(True, (0, 0), role), places[key]) for key, role in roles.items()]
    return []


def _tokens(heading: str) -> list[str]:
    return [fold(each) for each in _TOKEN.findall(heading.replace("(s)", ""))]


def _unit_among(tokens: list[str], language: str) -> str:
    units = words.meanings("units", language)
    return next((units[each] for each in reversed(tokens) if each in units), "")


def _language(headings: Sequence[str]) -> str:
    spoken = _languages_of_headings()
    votes = Counter(each for heading in headings for each in spoken.get(fold(heading), ()))
    return next((each for each, _ in votes.most_common() if each != ENGLISH), ENGLISH)


@functools.cache
def _languages_of_headings() -> dict[str, list[str]]:
    spoken: dict[str, list[str]] = {}
    for language, _, word in words.listed("columns"):
        if ENGLISH not in spoken.setdefault(word, []):
            spoken[word].append(language)
    return spoken


@functools.cache
def _headings() -> dict[str, Meaning]:
    known: dict[str, Meaning] = {}
    for rank, (language, role, word) in enumerate(words.listed("columns")):
        units = _heading_units(language) if role in ("duration", "effort", "span") else []
        named = (unit for spelling, unit in units if len(spelling) > 3 and word.endswith(spelling))
        unit = next(named, "") if not word.endswith(tuple(_words_for_time())) else ""
        known.setdefault(word, Meaning(False, (rank, 0), role, unit))
    return known


@functools.cache
def _words_for_time() -> list[str]:
    return [word for _, meaning, word in words.listed("values") if meaning == "time"]


@functools.cache
def _heading_units(language: str) -> list[tuple[str, str]]:
    """A short foreign unit counts only as a word of its own, or `Estimates` would be in weeks."""
    english = {word for spoken, _, word in words.listed("units") if spoken == ENGLISH}
    units = words.meanings("units", language)
    return [(word, unit) for word, unit in units.items() if word in english or len(word) > 2]
