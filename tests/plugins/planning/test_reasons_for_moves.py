"""A replan says what changed, and why each start moved."""

import re
from xml.etree import ElementTree

import pytest

import hiveplan
from hiveplan.report.comparisons import against_earlier_plan
from tests.support.plans import quickly, read_text

FIRST = """\
start: 2027-03-01
calendars: {six: {working_days: Mon-Sat}}
resources: {Ann: 1}
activities:
- {name: Dig, duration: 3, uses: {Ann: 1}}
- {name: Pour, duration: 5, after: Dig}
- {name: Fence, duration: 2, uses: {Ann: 1}}
- {name: Order, duration: 1}
- {name: Spare, duration: 1}
"""


def replan(*changes, stored=False):
    earlier, text = quickly(read_text(FIRST), "makespan"), FIRST
    for old, new in changes:
        text = text.replace(old, new)
    return quickly(read_text(text), "makespan", start_from=earlier.to_dict() if stored else earlier)


@pytest.mark.parametrize("stored", [False, True])
def test_a_longer_task_is_blamed_for_what_follows_and_what_waits(stored):
    changes = ("Dig, duration: 3", "Dig, duration: 4"), ("name: Spare", "name: Sweep")
    result = replan(*changes, stored=stored)
    assert {move.name: move.why for move in result.moved} == {
        "Pour": "It follows 'Dig', which takes 1 working day longer.",
        "Fence": "It waits for Ann, busy with 'Dig', which takes 1 working day longer.",
    }
    again = hiveplan.read_result(result.to_dict(), result.project)
    assert against_earlier_plan(again)[:4] == [
        "The planned finish was Wed 10 Mar 2027 and is now Thu 11 Mar 2027, 1 working day later.",
        "Durations that changed: 'Dig' (1 working day longer).",
        "New: 'Sweep'.",
        "Gone: 'Spare'.",
    ]
    assert again.moved == result.moved


@pytest.mark.parametrize(
    ("change", "name", "why"),
    [
        (("Order,", "Order, earliest_start: 2027-03-03,"), "Order", "may not start before Wed 3"),
        (("Order,", "Order, after: Dig,"), "Order", "follows 'Dig' by a link that is new"),
        (("resources", "status_date: 2027-03-02\nresources"), "Order", "not begun by the status"),
        (("Dig, duration: 3", "Dig, duration: 2"), "Pour", "'Dig', which takes 1 working day less"),
        (
            ("Ann: 1}\nact", "Ann: {capacity: 1, changes: [{from: 3, to: 5, capacity: 0}]}}\nact"),
            "Fence",
            "too little of Ann until Mon 8 Mar 2027",
        ),
    ],
)
def test_each_kind_of_reason(change, name, why):
    assert why in {move.name: move.why for move in replan(change).moved}[name]


def test_a_delay_that_is_handed_on_names_where_it_began():
    first = read_text("activities: {A: 1, B: {duration: 1, after: A}, C: {duration: 1, after: B}}")
    later = read_text("activities: {A: 3, B: {duration: 1, after: A}, C: {duration: 1, after: B}}")
    assert quickly(later, "makespan", start_from=quickly(first, "makespan")).moved[-1].why == (
        "It follows 'B', which finishes 2 days later. "
        "It goes back to 'A', which takes 2 days longer."
    )


def test_starts_are_kept_on_several_calendars():
    text = FIRST.replace("name: Pour,", "name: Pour, calendar: six,")
    project = read_text(text)
    schedule = hiveplan.Schedule((0,) * 7, (0, 0, 3, 4, 2, 7, 9))
    stage = hiveplan.StageResult("makespan", schedule, 0.0, 0, 0.0)
    earlier = hiveplan.Result(project, "feasible", (stage,), 9, None, {}, 0)
    later = read_text(text.replace("Order, duration: 1", "Order, duration: 4"))
    assert quickly(later, "makespan", start_from=earlier).moved == ()


def test_the_earlier_plan_is_drawn_under_the_new_one():
    chart = replan(("Dig, duration: 3", "Dig, duration: 4")).plots()["gantt"].svg
    bars = ElementTree.fromstring(chart).findall("{*}rect[{*}title]")
    by_tip = {re.sub(r" 2027|, float.*", "", each[0].text): each.attrib for each in bars}
    was, now = by_tip["Earlier plan: Mon 1 Mar to Wed 3 Mar"], by_tip["Dig: Mon 1 Mar to Thu 4 Mar"]
    assert was["x"] == now["x"] and float(was["y"]) >= float(now["y"]) + float(now["height"])
    assert float(was["width"]) / float(now["width"]) == pytest.approx(3 / 4, abs=0.01)
