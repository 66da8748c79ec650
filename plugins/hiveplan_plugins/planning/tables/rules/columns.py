"""Rules by which what a column holds confirms or corrects what its heading suggests."""

from __future__ import annotations

import re
from collections.abc import Callable
from itertools import pairwise, takewhile

from hiveplan import InputError
from hiveplan_plugins.planning.dates import month_of
from hiveplan_plugins.planning.tables.entries import SPAN_JOINT
from hiveplan_plugins.planning.tables.headings import LINKS, find_columns, meaning
from hiveplan_plugins.planning.tables.table import TIMES, Table
from hiveplan_plugins.planning.words import fold, says

_ID_HEADING = re.compile(r"(?i:id|code|key|ref|#|\bno|\bnr|number|num)\.?$|^(?i:id)[\W_A-Z]")
_CODE = re.compile(r"[^\W\d_]{0,4}[-_ .]?[0-9][0-9.]*[a-z]?|[A-Za-z]{1,2}")
_PERIODS = re.compile(r"[^\W\d_]{3,12} [0-9]{1,4}(?: ?[-\u2013] ?[0-9]{1,4})?")


def unfit_columns(table: Table) -> bool:
    """A column whose cells do not suit its heading is not used."""
    skipped = table.skipped
    while unfit := {n for r, n in table.columns.places.items() if not _fits(table, r, n)}:
        skipped |= unfit
        table.columns = find_columns(table.headings, table.chosen, {*skipped, *table.demands})
    return bool(skipped)


def numbered_link_columns(table: Table) -> bool:
    """Predecessor 1 and Predecessor 2 add up."""
    for role, place in table.columns.places.items():
        heading = table.headings[place]
        stem = fold(heading).rstrip("0123456789")
        for other in set(_rivals(table, role)) - table.skipped if role not in table.chosen else ():
            if role in LINKS and fold(table.headings[other]).rstrip("0123456789") == stem:
                table.more_links.append((role, other))
            elif fold(table.headings[other]) == fold(heading) and table.values(other):
                advice = f"Choose one by its number, as in --column {role}={place + 1}"
                raise InputError(f"the column '{heading}' is repeated. {advice}")
    return bool(table.more_links)


def subtasks_as_names(table: Table) -> bool:
    """Where rows name a subtask, or both a task and a subtask, the subtask is the work."""
    places = table.columns.places
    if "name" in table.chosen or "subtask" not in places:
        return False
    if "name" in places:
        both = places["name"], places["subtask"]
        if not any(all(row.cell(n).strip() for n in both) for row in table.body):
            return False
        places["section"] = places["name"]
    places["name"] = places.pop("subtask")
    return True


def codes_beside_names(table: Table) -> bool:
    """Of two columns of names, one that holds only codes has the ids."""
    places = table.columns.places
    if "name" not in places or "id" in places or table.chosen.keys() & {"name", "id"}:
        return False
    columns = sorted([places["name"], *_rivals(table, "name")])
    coded = [n for n in columns if _are_codes(table.values(n))]
    texts = [n for n in (places["name"], *columns) if n not in coded and table.values(n)]
    if coded and texts:
        places["id"], places["name"] = coded[0], texts[0]
    return bool(coded and texts)


def names_by_content(table: Table) -> bool:
    """With no heading for them, the names are the first column of varied words."""
    places, rows = table.columns.places, len(table.filled_rows)
    if "name" in places or "name" in table.chosen:
        return False

    def is_varied(place: int) -> bool:
        values = table.values(place)
        wordy = sum(bool(re.search(r"[^\W\d_]{2}", each)) for each in values)
        coded = _are_codes(values) or _ID_HEADING.search(table.heading_at(place))
        return 4 * min(wordy, len(set(values))) >= 3 * rows and not coded

    section = [places["section"]] if "section" in places else []
    found = next(filter(is_varied, sorted([*section, *table.unused()])), None)
    if found in (None, *section) and _recast(table, "section", "name"):
        return True
    if found is None and not table.columns.named:
        found = next((n for n in table.unused() if _are_codes(table.values(n))), None)
    if found is None or found in section:
        return False
    places["name"] = found
    table.warn_of("name", "taken for the tasks' names")
    return True


def idle_ids(table: Table) -> bool:
    """Ids are not used if there are none, or if they repeat and nothing refers to them."""
    columns, ids = table.columns, table.values(table.columns.places.get("id"))
    free = not columns.any("mode", *LINKS) and "id" not in table.chosen
    if "id" in columns and "name" in columns and (not ids or (free and len(set(ids)) < len(ids))):
        del columns.places["id"]
        return True
    return False


def ids_by_heading(table: Table) -> bool:
    """A column such as Job ref, whose values all differ, has the ids."""
    for place in table.unused() if "id" not in (*table.columns.places, *table.chosen) else ():
        values = table.values(place)
        whole = len(values) == len(set(values)) > len(table.filled_rows) / 2
        if whole and _ID_HEADING.search(table.heading_at(place)):
            table.columns.places["id"] = place
            table.warn_of("id", "taken for the tasks' ids")
            return True
    return False


def shared_wbs(table: Table) -> bool:
    """WBS codes that many rows share name their sections, as in Primavera."""
    columns, codes = table.columns, table.values(table.columns.places.get("wbs"))
    shared = 4 * len(set(codes)) <= 3 * len(codes) and "mode" not in columns
    # An outline that is there twice, as in a template's spare rows, still counts 1, 1.1, 1.2.
    steps = list(pairwise(each.removesuffix(".0") for each in codes))
    counted = all(a != b for a, b in steps) and any(b == f"{a}.1" for a, b in steps)
    return shared and not counted and columns.any("name", "id") and _recast(table, "wbs", "section")


def stepped_names(table: Table) -> bool:
    """Names that stand further right, under Subtask or no heading, are subtasks."""
    places, headings = table.columns.places, table.headings
    if "name" in places:
        blank = takewhile(lambda n: not headings[n], range(places["name"] + 1, len(headings)))
        deeper = [places.pop("subtask")] if "subtask" in places else list(blank)
        nameless = [row for row in table.body if not row.cell(places["name"]).strip()]
        table.name_steps = [n for n in deeper if any(row.cell(n).strip() for row in nameless)]
    return bool(table.name_steps)


def stepped_codes(table: Table) -> bool:
    """Numbers such as 1.2 under no heading, left of the names, are WBS codes."""
    blank = [n for n in range(table.columns.places.get("name", 0)) if not table.headings[n]]
    codes = [each for place in blank for each in table.values(place)]
    nested = any(re.search(r"\.[1-9]", each) for each in codes)
    free = "wbs" not in (*table.columns.places, *table.chosen)
    if free and nested and all(re.fullmatch("[0-9.]+", each) for each in codes):
        table.code_steps = blank
    return bool(table.code_steps)


def redmine_effort(table: Table) -> bool:
    """Redmine's estimated time is effort."""
    dated = {"start", "due", "duration"} <= table.columns.places.keys()
    return dated and "Tracker" in table.headings and _recast(table, "duration", "effort")


def due_as_finish(table: Table) -> bool:
    """With no finish and no duration, a due date or deadline is the finish."""
    columns = table.columns
    if "start" in columns and not columns.any("finish", "duration"):
        return any(_recast(table, role, "finish") for role in ("due", "latest_finish", "deadline"))
    # Notion keeps a range of dates in one cell.
    ranges = any("\u2192" in each for each in table.values(columns.places.get("due")))
    return ranges and not columns.timed and _recast(table, "due", "span")


def durations_as_periods(table: Table) -> bool:
    """Durations such as Week 1-2 say when, not how long."""
    lengths = table.values(table.columns.places.get("duration"))
    periods = bool(lengths) and all(map(_PERIODS.fullmatch, lengths))
    return periods and "start" not in table.columns and _recast(table, "duration", "span")


def similar_headings(table: Table) -> bool:
    """A heading that holds a known word, as Hard dependencies does, has that word's role."""
    columns = table.columns
    lengths = table.values(columns.places.get("duration"))
    unitless = "duration" in columns.loose and not columns.units["duration"]
    bare = any(each[-1].isdigit() for each in lengths)
    if unitless and bare and "shortest" not in columns:
        cause = "taken for the duration. It names no known unit, so days or the plan's are used"
        table.warn_of("duration", cause)
    return bool(columns.loose)


def _fits(table: Table, role: str, place: int) -> bool:
    values, columns = table.values(place), table.columns

    def most(test: Callable[[str], object]) -> bool:
        return 2 * sum(bool(test(each)) for each in values) >= len(values)

    if role in table.chosen:
        return True
    if not values:
        # An empty column yields to a filled one, such as a Duration to the dates.
        rivals = [m for each in table.headings if (m := meaning(each)) and m.role == role]
        return len(rivals) < 2 or not table.filled_rows
    if role == "skills":
        return bool(table.settings.of("skills"))
    if role == "project":
        return bool(table.settings.of("subproject"))
    if role == "probability":
        # Bare numbers above 1 may be scores.
        share = (
            r"[0-9.,]+ ?%?" if "%" in table.headings[place] else r"[0-9.,]+ ?%|[01]?([.,][0-9]+)?"
        )
        return most(lambda each: re.fullmatch(share, each))
    if role in ("level", "lag"):
        return all(re.match("[+-]?[0-9]", each) for each in values)
    if role in ("resources", "name") and len(table.headings) > 2:
        numbers = all(re.fullmatch("[0-9.,]+", each) for each in values)
        return not numbers or (role == "name" and not _rivals(table, "name"))
    if role in ("milestone", "active", "own_time"):
        return most(_is_flag)
    if role == "span" and columns.any("start", "duration", "effort"):
        return not ("start" in columns or columns.units["span"]) and most(SPAN_JOINT.search)
    if role == "span" and columns.units["span"]:
        return most(lambda each: re.search("[0-9]$", each))
    if role == "span":
        return most(lambda each: re.search("[0-9]", each) and SPAN_JOINT.search(each))
    if role == "done":
        return most(lambda each: re.fullmatch("[0-9.,]+ ?%?", each) or _is_flag(each))
    if role in ("start", "finish", "effort", "remaining") or role in columns.loose:
        return role not in (*TIMES, "remaining") or most(_may_be_a_time)
    return True


def _rivals(table: Table, role: str) -> list[int]:
    """Unused columns whose heading has this role too."""
    taken = {*table.columns.places.values(), *table.demands}
    found = ((n, meaning(each, table.columns.language)) for n, each in enumerate(table.headings))
    return [place for place, each in found if each and each.role == role and place not in taken]


def _recast(table: Table, role: str, to: str) -> bool:
    places = table.columns.places
    if role not in places or role in table.chosen or to in table.chosen:
        return False
    places[to], table.columns.units[to] = places.pop(role), ""
    return True


def _are_codes(values: list[str]) -> bool:
    return bool(values) and all(map(_CODE.fullmatch, values))


def _may_be_a_time(text: str) -> bool:
    return bool(re.search("[0-9]", text) or month_of(text)) or says(text.split()[0], "after")


def _is_flag(text: str) -> bool:
    return says(text, "yes") or says(text, "no")
