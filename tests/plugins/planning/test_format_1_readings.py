"""Results that the last release stored for plans which it flattened onto one calendar."""

import pytest

import hiveplan
from tests.support.plans import read_text
from tests.support.shared import CHECKOUT

XML = (CHECKOUT / "fuzz" / "seeds" / "plan-calendars.xml").read_text("utf-8")
TABLE = "Start,2027-03-01\nName,Duration,After\nA,9 edays,\nB,4,\nC,1,B+7ed\nD,3ed,C\n"
DIGESTS = (
    "6bf295287b5d3ac05efa5edf577b100568c376ea7eb8e890683d64eec0374d10",
    "dd5b73fb5c6b37a6a65d8b7d19c4e4e8049fa255277c51ff6d7efb9078420224",
    "62cee050524f8ab564352d40f4d53a7bf0a4991209c373a0b0f5ee3079f110c1",
)


@pytest.mark.parametrize(
    ("text", "digest", "starts", "ignored", "finish"),
    [
        (XML, DIGESTS[0], [0, 4, 0, 10, 10, 13, 13], False, "2027-03-17"),
        (XML, DIGESTS[1], [0, 0, 0, 10, 10, 13, 13], True, "2027-03-17"),
        (TABLE, DIGESTS[2], [0, 0, 0, 9, 10, 11], False, "2027-03-15"),
    ],
    ids=["levelled", "resources ignored", "table"],
)
def test_they_open_with_the_dates_that_they_had(text, digest, starts, ignored, finish):
    stage = {
        "name": "makespan",
        "makespan": starts[-1],
        "starts": starts,
        "modes": [1] * len(starts),
    }
    stored = {"stages": [stage], "project": {"sha256": digest}, "resources_ignored": ignored}
    project = read_text(text)
    result = hiveplan.read_result(stored, project)
    result.require_schedules()
    assert project.has_calendars and not result.project.has_calendars
    assert result.to_dict()["stages"][0]["finish_date"] == finish
    assert result.warnings[0].startswith("an earlier release made this result")
