"""An exported planning file is the planner's own, with new dates."""

import re
from datetime import datetime
from xml.etree import ElementTree

import pytest

import hiveplan
from tests.support import mpxj_judge, xer
from tests.support.java import in_java, needs_java, shared_java
from tests.support.plans import quickly, read_text
from tests.support.project_xml import after, assignment, crew, dated, document, element
from tests.support.shared import SHARED, needs_shared

DATES = re.compile("START|FINISH|CONSTRAINT|SLACK|CRITICAL")
SAVED = [
    *sorted((SHARED / "cases" / "formats").glob("*")),
    *sorted(SHARED.glob("project-xml/*.xml")),
]


def exported(text, out, **options):
    warnings = quickly(read_text(text), "makespan", **options).export(out)
    root = ElementTree.parse(out).getroot()
    tasks = [{e.tag.split("}")[1]: e.text for e in task} for task in root.iterfind(".//{*}Task")]
    return tasks, warnings


def differences(first, second):
    """Apart from dates, and from the spans of summaries, which MPXJ works out from them."""
    before, now = (in_java(mpxj_judge.fields, path) for path in (first, second))
    summaries = {key[:2] for key, text in before.items() if text.startswith("Section")}
    changed = {key for key in before.keys() | now.keys() if before.get(key) != now.get(key)}
    spans = {key for key in changed if key[:2] in summaries and "DURATION" in key[2]}
    return {key for key in changed - spans if not DATES.search(key[2])}


@needs_java
@pytest.mark.parametrize(("to", "suffix"), [("MSPDI", "xml"), ("XER", "xer"), ("PMXML", "xml")])
def test_a_levelled_file_differs_only_in_dates_that_its_scheduler_keeps(tmp_path, to, suffix):
    source, out = tmp_path / f"plan.{suffix}", tmp_path / f"out.{suffix}"
    in_java(mpxj_judge.generate, source, to, 0, size=18, calendars=False)
    with shared_java():
        project = hiveplan.read(source)
    assert quickly(project, "makespan", ignore_resources=True).export(out) == []
    assert out.read_bytes() == source.read_bytes()
    result = quickly(project, "makespan")
    assert result.export(out) == []
    assert not differences(source, out)
    written = in_java(mpxj_judge.dates, out)
    assert written == in_java(mpxj_judge.dates, out, scheduled=True)
    assert written != in_java(mpxj_judge.dates, source)
    assert {name: finish.date() for name, (_, finish) in written.items()} == {
        row["name"]: row["finish"].date() for row in result.rows()
    }


@needs_java
@needs_shared
@pytest.mark.parametrize("source", SAVED, ids=[path.name for path in SAVED])
def test_files_that_the_programs_saved_come_back(tmp_path, source):
    out = tmp_path / f"out{source.suffix.replace('mpp', 'xml')}"
    with shared_java():
        quickly(hiveplan.read(source), "makespan").export(out)
    if source.suffix != ".mpp":
        assert out.read_bytes() == source.read_bytes()
        return
    assert in_java(mpxj_judge.dates, out, scheduled=True) == in_java(mpxj_judge.dates, source)
    kept = re.compile("UNIQUE_ID|ID|NAME|WBS|links|COST|WORK|DURATION|hours|off")
    assert not {key for key in differences(source, out) if key[1] and kept.fullmatch(key[2])}


def test_only_a_task_that_its_links_would_pull_back_gets_a_constraint(tmp_path):
    tasks = (
        dated(1, "Urgent", 16, "03-01", "03-02", Manual=1),
        dated(2, "Waits", 8, "03-01", "03-01", LevelingDelay=0),
        dated(3, "Follows", 8, "03-02", "03-02", after(2)),
    )
    (first, second, third), _ = exported(document(*tasks, rest=crew(1, 2)), tmp_path / "out.xml")
    assert (second["ConstraintType"], second["ConstraintDate"]) == ("4", "2027-03-03T08:00:00")
    assert list(second).index("ConstraintDate") < list(second).index("LevelingDelay")
    assert third["Start"] == "2027-03-04T08:00:00"
    assert "ConstraintType" not in first | third


def test_a_levelling_delay_that_is_not_needed_goes(tmp_path):
    tasks = (
        dated(1, "A", 8, "03-01", "03-01"),
        dated(2, "B", 8, "03-10", "03-10", after(1), LevelingDelay=115200),
    )
    (_, second), _ = exported(document(*tasks, rest=crew(1, 2)), tmp_path / "out.xml")
    assert (second["Start"], second["LevelingDelay"]) == ("2027-03-02T08:00:00", "0")


def test_a_latest_date_becomes_a_deadline_in_project(tmp_path):
    latest = {"ConstraintType": 5, "ConstraintDate": "2027-03-09T08:00:00"}
    rest = crew(1, AvailableFrom="2027-03-04T08:00:00")
    text = document(dated(1, "A", 16, "03-01", "03-02", **latest), rest=rest)
    [task], [warning] = exported(text, tmp_path / "out.xml")
    assert (task["ConstraintType"], task["Deadline"]) == ("4", "2027-03-10T17:00:00")
    assert warning.startswith("task 'A': its latest date became a deadline")


def test_work_by_the_day_moves_and_a_raised_capacity_stays_out(tmp_path):
    day = {"Start": "2027-03-02T08:00:00", "Finish": "2027-03-02T17:00:00", "Value": "PT5H0M0S"}
    work = assignment(1, 1, 2).replace("</A", element("TimephasedData", Type=1, **day) + "</A")
    ann = element("Resource", UID=1, Name="Anné", MaxUnits=1, AvailableFrom="2027-03-05T08:00:00")
    rest = element("Resources", ann) + element("Assignments", work)
    text = document(dated(1, "A", 16, "03-01", "03-02"), rest=rest)
    for data in (text.encode("utf-16"), text.replace("UTF-8", "ISO-8859-1").encode("latin-1")):
        exported(data, out := tmp_path / "out.xml")
        root = ElementTree.parse(out)
        assert root.findtext(".//{*}TimephasedData/{*}Start") == "2027-03-08T08:00:00"
        assert (root.findtext(".//{*}MaxUnits"), root.findtext(".//{*}Resource/{*}Name")) == (
            "1",
            "Anné",
        )


@needs_java
def test_p6_keeps_a_latest_date_as_the_second_constraint_and_its_encoding(tmp_path):
    latest = {"cstr_type": "CS_MEOB", "cstr_date": "2027-03-31 17:00"}
    text = xer.xer(
        TASK=[xer.activity(1, "Café", 2, "03-01", "03-02", task_code="É1", **latest)],
        RSRC=[xer.resource(5, "Ann")],
        RSRCRATE=[xer.limit(5, 1, "03-08")],
        TASKRSRC=[xer.assigned(1, 5, target_qty=16, remain_qty=16)],
    )
    with shared_java():
        result = quickly(read_text(text.encode("cp1252")), "makespan")
        out = tmp_path / "out.xer"
        assert result.export(out) == []
        result.export(tmp_path / "out.pmxml")
    assert "Café".encode("cp1252") in out.read_bytes()
    for path in (out, tmp_path / "out.pmxml"):
        fields = {k[2]: v for k, v in in_java(mpxj_judge.fields, path).items() if k[0] == "task"}
        assert fields["SECONDARY_CONSTRAINT_DATE"] == "2027-03-31T17:00"
        assert in_java(mpxj_judge.dates, path, scheduled=True)["Café"][0] == datetime(2027, 3, 8, 8)


def test_the_source_is_never_overwritten(tmp_path):
    (path := tmp_path / "plan.xml").write_text(text := document(dated(1, "A", 8, "03-01", "03-01")))
    with pytest.raises(hiveplan.InputError, match="was read from this file"):
        quickly(hiveplan.read(path)).export(tmp_path / "." / "plan.xml")
    assert path.read_text() == text


def test_a_new_file_has_plain_names_and_the_actuals_of_assignments(tmp_path):
    text = (
        "Start,2027-03-01\n\nID,Task,Duration,Resources,% Complete\n"
        "B1,Board,4,Ann,50%\nB2,Board,1,Ann,0%\n"
    )
    tasks, _ = exported(text, out := tmp_path / "out.xml")
    assert [(t["Name"], t["ActualDuration"]) for t in tasks] == [
        ("Board", "PT16H0M0S"),
        ("Board", "PT0H0M0S"),
    ]
    begun = ElementTree.parse(out).find(".//{*}Assignment")
    assert begun.findtext("{*}ActualWork") == "PT16H0M0S"
    assert begun.findtext("{*}ActualStart") == "2027-03-01T08:00:00"


@pytest.mark.parametrize(("capacity", "warnings"), [(0, 0), (2, 1)])
def test_a_new_file_has_at_most_100_periods_of_availability(tmp_path, capacity, warnings):
    changes = [{"from": 2 * n + 1, "to": 2 * n + 2, "capacity": capacity} for n in range(70)]
    text = f"start: 2027-03-01\nresources: {{Ann: {{capacity: 1, changes: {changes}}}}}\n"
    _, said = exported(text + "activities: {A: 1}", out := tmp_path / "out.xml")
    assert 70 < out.read_text().count("<AvailabilityPeriod>") <= 100
    assert len(said) == warnings
