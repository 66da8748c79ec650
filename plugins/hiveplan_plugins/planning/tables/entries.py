"""A table's rows by role. What a column holds confirms or corrects what its heading suggests."""

from __future__ import annotations

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field
from itertools import takewhile

from hiveplan import InputError
from hiveplan.reading import Row, unknown_name
from hiveplan_plugins.planning.columns import (
    DATA_PREFIX,
    ESTIMATES,
    LINKS,
    find_columns,
    meaning,
)
from hiveplan_plugins.planning.dates import month_of
from hiveplan_plugins.planning.parts import Task
from hiveplan_plugins.planning.tables.layout import Layout, column_advice
from hiveplan_plugins.planning.words import fold, is_blank, says

TIMES = (*ESTIMATES, "effort", "start", "finish", "actual_start", "actual_finish")
_TEXTS = ("id", "name", "mode", "wbs")
_ID_HEADING = re.compile(r"(?i:id|code|key|ref|#|\bno|\bnr|number|num)\.?$|^(?i:id)[\W_A-Z]")
_CODE = re.compile(r"[^\W\d_]{0,4}[-_ .]?[0-9][0-9.]*[a-z]?|[A-Za-z]{1,2}")
_PERIODS = re.compile(r"[^\W\d_]{3,12} [0-9]{1,4}(?: ?[-\u2013] ?[0-9]{1,4})?")
_SPAN_JOINT = re.compile(r" (?:to|-|->) | ?[\u2013\u2014\u2192~] ?|\.\.|^([^-]*[0-9])-(?=[^-]+$)")


@dataclass(eq=False)
class Entry:
    """A row. `cells` has the text of each role, if any. Further modes' rows are in `others`."""

    row: Row
    cells: dict[str, str]
    indent: int = 0
    after_gap: bool = False
    number: int = 0
    """Its place from 1, and `spaced_number` that with blank rows counted."""
    spaced_number: int = 0
    others: list[Entry] = field(default_factory=list)
    task: Task = field(init=False)
    parent: Entry | None = None

    def __getitem__(self, role: str) -> str:
        return self.cells.get(role, "")

    @property
    def label(self) -> str:
        return self["name"] or self["id"] or self["wbs"]

    def has(self, *roles: str) -> bool:
        return not self.cells.keys().isdisjoint(roles)


class Entries:
    """`demands` are the columns of resources. `notes` say what was assumed, by heading."""

    def __init__(self, layout: Layout, chosen: Mapping[str, str], demands: Collection[int]) -> None:
        self.headings, self._chosen, self._demands = layout.header.cells, chosen, demands
        self._rows = [row for row in layout.body if any(map(str.strip, row.cells))]
        self.notes = list(layout.notes)
        self._filled: dict[int, list[str]] = {}
        self._more_links: list[tuple[str, int]] = []
        self._steps: list[int] = []
        self._codes: list[int] = []
        self._choose_columns()
        if not self.columns.named or not self.columns.timed:
            raise InputError(column_advice(layout.header))
        self.all = self._entries(layout.body)

    def heading(self, role: str) -> str:
        return self.heading_at(self.columns.places[role])

    def heading_at(self, place: int) -> str:
        return (self.headings[place] if place < len(self.headings) else "") or str(place + 1)

    def unused(self) -> list[int]:
        """The columns that hold something, but have no role."""
        filled = {n for row in self._rows for n, cell in enumerate(row.cells) if cell.strip()}
        used = {*self.columns.places.values(), *self._demands, *(n for _, n in self._more_links)}
        return sorted(filled - used - {*self._steps, *self._codes})

    def _choose_columns(self) -> None:
        skipped = set(self._demands)
        data = {each: each for each in self.headings if each.startswith(DATA_PREFIX)}
        while True:
            self.columns = find_columns(self.headings, {**data, **self._chosen}, skipped)
            places = self.columns.places
            unfit = {n for role, n in places.items() if not self._fits(role, self._values(n))}
            if not unfit:
                break
            skipped |= unfit
        for role, heading in self._chosen.items():
            if heading and role not in places:
                raise InputError(unknown_name("heading", heading, filter(None, self.headings)))
        self._take_twins(skipped)
        self._settle_names()
        self._settle_ids()
        if "wbs" in places and "wbs" not in self._chosen and self.columns.any("name", "id"):
            # Primavera gives each task the code of its section, not one of its own.
            codes = self._values(places["wbs"])
            if 4 * len(set(codes)) <= 3 * len(codes) and "mode" not in places:
                places["section"] = places.pop("wbs")
        self._steps = self._stepped_names()
        self._codes = self._stepped_codes()
        self._settle_due()
        lengths = self._values(places["duration"]) if "duration" in places else []
        if lengths and "start" not in places and all(map(_PERIODS.fullmatch, lengths)):
            self._recast("duration", "span")
        elif self._names_an_unknown_unit(lengths):
            cause = "taken for the duration. It names no known unit, so days or the plan's are used"
            self.notes.append((self.heading("duration"), cause))

    def _settle_due(self) -> None:
        places = self.columns.places
        if {"start", "due", "duration"} <= places.keys() and "Tracker" in self.headings:
            # Redmine's estimated time is hours of work.
            self._recast("duration", "effort")
        if "start" in places and not self.columns.any("finish", "duration"):
            self._recast("due", "finish") or self._recast("latest_finish", "finish")
        # Notion keeps a range of dates in one cell.
        ranges = "due" in places and any("\u2192" in e for e in self._values(places["due"]))
        if ranges and not self.columns.timed:
            self._recast("due", "span")
        places.pop("due", None)

    def _names_an_unknown_unit(self, lengths: list[str]) -> bool:
        guessed = "duration" in self.columns.loose and not self.columns.units["duration"]
        return guessed and "shortest" not in self.columns and any(e[-1].isdigit() for e in lengths)

    def _fits(self, role: str, values: list[str]) -> bool:
        def most(test: Callable[[str], object]) -> bool:
            return 2 * sum(bool(test(each)) for each in values) >= len(values)

        if role in self._chosen:
            return True
        if not values:
            # An empty column yields to a filled one, such as a Duration to the dates.
            rivals = [m for each in self.headings if (m := meaning(each)) and m.role == role]
            return len(rivals) < 2 or not self._rows
        if role in ("level", "lag"):
            return all(re.match("[+-]?[0-9]", each) for each in values)
        if role in ("resources", "name") and len(self.headings) > 2:
            numbers = all(re.fullmatch("[0-9.,]+", each) for each in values)
            return not numbers or (role == "name" and not self._others("name"))
        if role in ("milestone", "active"):
            return most(lambda each: says(each, "yes") or says(each, "no"))
        if role == "span" and self.columns.any("start", "duration", "effort"):
            plain = "start" in self.columns or self.columns.units["span"]
            return not plain and most(_SPAN_JOINT.search)
        if role == "span" and self.columns.units["span"]:
            return most(lambda each: re.search("[0-9]$", each))
        if role == "span":
            return most(lambda each: re.search("[0-9]", each) and _SPAN_JOINT.search(each))
        if role == "done":
            return most(lambda each: re.fullmatch("[0-9.,]+ ?%?", each) or _is_flag(each))
        if role in ("start", "finish", "effort", "remaining") or role in self.columns.loose:
            return role not in (*TIMES, "remaining") or most(_may_be_a_time)
        return True

    def _others(self, role: str) -> list[int]:
        """Columns whose heading has this role too."""
        return [
            place
            for place, heading in enumerate(self.headings)
            if place not in (*self.columns.places.values(), *self._demands)
            and (found := meaning(heading, self.columns.language))
            and found.role == role
        ]

    def _take_twins(self, skipped: set[int]) -> None:
        """`Predecessor 1` and `Predecessor 2` add up. Other repeated columns contradict."""
        for role, place in self.columns.places.items():
            heading = self.headings[place]
            stem = fold(heading).rstrip("0123456789")
            for other in set(self._others(role)) - skipped if role not in self._chosen else ():
                if role in LINKS and fold(self.headings[other]).rstrip("0123456789") == stem:
                    self._more_links.append((role, other))
                elif fold(self.headings[other]) == fold(heading) and self._values(other):
                    advice = f"Choose one by its number, as in --column {role}={place + 1}"
                    raise InputError(f"the column '{heading}' is repeated. {advice}")

    def _settle_names(self) -> None:
        places = self.columns.places
        if "name" in self._chosen:
            return
        if "name" not in places and not self._recast("subtask", "name"):
            self._find_names()
            return
        if "subtask" in places and any(
            row.cell(places["name"]).strip() and row.cell(places["subtask"]).strip()
            for row in self._rows
        ):
            places["section"], places["name"] = places["name"], places.pop("subtask")
        if "id" in places or "id" in self._chosen:
            return
        # Beside a column of names, `Task` or `Activity` may hold the codes that links refer to.
        columns = sorted([places["name"], *self._others("name")])
        coded = [n for n in columns if _are_codes(self._values(n))]
        texts = [n for n in (places["name"], *columns) if n not in coded and self._values(n)]
        if coded and texts:
            places["id"], places["name"] = coded[0], texts[0]

    def _find_names(self) -> None:
        """Without a heading for them, the names are the first column of varied words."""
        places = self.columns.places
        for place in sorted(
            [*(n for role, n in places.items() if role == "section"), *self.unused()]
        ):
            values = self._values(place)
            wordy = sum(bool(re.search(r"[^\W\d_]{2}", each)) for each in values)
            varied = 4 * min(wordy, len(set(values))) >= 3 * len(self._rows)
            if varied and not _are_codes(values) and not _ID_HEADING.search(self.heading_at(place)):
                if places.get("section") == place:
                    break
                places["name"] = place
                self.notes.append((self.heading("name"), "taken for the tasks' names"))
                return
        if not self._recast("section", "name") and not self.columns.named:
            for place in [n for n in self.unused() if _are_codes(self._values(n))][:1]:
                places["name"] = place
                self.notes.append((self.heading("name"), "taken for the tasks' names"))

    def _settle_ids(self) -> None:
        places = self.columns.places
        if "id" in places and not self._values(places["id"]) and "name" in places:
            del places["id"]
        if "id" not in places and "id" not in self._chosen:
            for place in self.unused():
                values = self._values(place)
                whole = len(values) == len(set(values)) > len(self._rows) / 2
                if whole and _ID_HEADING.search(self.heading_at(place)):
                    places["id"] = place
                    self.notes.append((self.heading("id"), "taken for the tasks' ids"))
                    break
        elif "name" in places and not self.columns.any("mode", *LINKS) and "id" not in self._chosen:
            # Numbering that starts again in each section does no harm where nothing refers to it.
            values = self._values(places["id"])
            if len(set(values)) < len(values):
                del places["id"]

    def _stepped_names(self) -> list[int]:
        """The column of names, and those to its right in which subtasks are named instead."""
        places = self.columns.places
        if "name" not in places:
            return []
        blank = takewhile(
            lambda n: not self.headings[n], range(places["name"] + 1, len(self.headings))
        )
        deeper = [places.pop("subtask")] if "subtask" in places else list(blank)
        nameless = [row for row in self._rows if not row.cell(places["name"]).strip()]
        return [
            places["name"],
            *(n for n in deeper if any(row.cell(n).strip() for row in nameless)),
        ]

    def _stepped_codes(self) -> list[int]:
        """Columns with no heading, left of the names, that hold outline codes between them."""
        if "wbs" in self.columns or "wbs" in self._chosen:
            return []
        blank = [n for n in range(self.columns.places.get("name", 0)) if not self.headings[n]]
        codes = [each for place in blank for each in self._values(place)]
        nested = any(re.search(r"\.[1-9]", each) for each in codes)
        return blank if nested and all(re.fullmatch("[0-9.]+", each) for each in codes) else []

    def _recast(self, role: str, to: str) -> bool:
        places = self.columns.places
        if role not in places or role in self._chosen or to in self._chosen:
            return False
        places[to], self.columns.units[to] = places.pop(role), ""
        return True

    def _values(self, place: int) -> list[str]:
        if place not in self._filled:
            texts = (row.cell(place).strip() for row in self._rows)
            self._filled[place] = [each for each in texts if each and not is_blank(each)]
        return self._filled[place]

    def _entries(self, body: list[Row]) -> list[Entry]:
        entries: list[Entry] = []
        blanks, after_gap = 0, False
        for row in body:
            if not any(map(str.strip, row.cells)):
                blanks, after_gap = blanks + bool(row.cells), bool(entries)
                continue
            entry = Entry(row, self._cells(row), after_gap=after_gap)
            self._name(entry)
            after_gap = False
            if entries and _is_further_mode(entry, entries[-1]):
                entries[-1].others.append(entry)
                continue
            entries.append(entry)
            entry.number, entry.spaced_number = len(entries), len(entries) + blanks
        return entries

    def _name(self, entry: Entry) -> None:
        """Finds the row's name, and how far it is set in."""
        texts = [entry.row.cell(place).expandtabs(4) for place in self._steps]
        step, text = next(((n, each) for n, each in enumerate(texts) if each.strip()), (0, ""))
        code = entry.row.cell(self.columns.places.get("id"))
        if text:
            entry.cells["name"] = text.strip()
        elif entry.has("section") and entry.has(*TIMES) and not entry.has("mode"):
            entry.cells["name"] = entry["section"]
        # Primavera indents the ids, and names its summaries in that column.
        entry.indent = 100 * step + sum(len(each) - len(each.lstrip()) for each in (text, code))

    def _cells(self, row: Row) -> dict[str, str]:
        cells: dict[str, str] = {}
        for role, place in (*self.columns.places.items(), *self._more_links):
            text = row.cell(place).strip()
            # Only the list of links can tell whether `NA` is a task.
            if text and (role in (*_TEXTS, *LINKS) or not is_blank(text)):
                cells[role] = f"{cells[role]};{text}" if role in cells else text
        if code := "".join(row.cell(place).strip() for place in self._codes):
            cells["wbs"] = code
        if (span := cells.pop("span", "")) and "start" not in cells:
            joint = _SPAN_JOINT.search(span)
            first = joint[1] or span[: joint.start()] if joint else span
            cells |= {"start": first, "finish": span[joint.end() :] if joint else span}
        return cells


def _is_further_mode(entry: Entry, first: Entry) -> bool:
    same = all(entry[role] in ("", first[role]) for role in ("id", "wbs", "name"))
    known = [each["mode"] for each in (first, *first.others)]
    return same and entry.has("mode") and entry["mode"] not in known


def _are_codes(values: list[str]) -> bool:
    return bool(values) and all(map(_CODE.fullmatch, values))


def _may_be_a_time(text: str) -> bool:
    return bool(re.search("[0-9]", text) or month_of(text)) or says(text.split()[0], "after")


def _is_flag(text: str) -> bool:
    return says(text, "yes") or says(text, "no")
