"""What binds in a P6 file, with dates worked out by hand."""

import pytest

import hiveplan
from tests.support import mpxj_judge
from tests.support.java import in_java, needs_java, shared_java
from tests.support.plans import quickly, read_text
from tests.support.xer import activity, assigned, finished, limit, link, project, resource, xer

pytestmark = needs_java


def planned(text, **options):
    with shared_java():
        return quickly(read_text(text), "makespan", **options)


def days(result):
    return {r["name"]: f"{r['start']:%m-%d} {r['finish']:%m-%d}" for r in result.rows()}


def options(retained, override):
    rules = {"sched_retained_logic": retained, "sched_progress_override": override}
    return [{"schedoptions_id": 1, "proj_id": 1, **rules}]


@pytest.mark.parametrize(
    ("retained", "first", "fill"), [("Y", "03-10", "03-18 03-18"), ("N", "03-08", "03-08 03-08")]
)
def test_retained_logic_passes_through_work_finished_out_of_sequence(retained, first, fill):
    text = xer(
        "03-08",
        SCHEDOPTIONS=options(retained, "N" if retained == "Y" else "Y"),
        TASK=[
            activity(1, "Survey", 2, "03-08", "03-09"),
            finished(2, "Clear", 1, "03-01", "03-01"),
            finished(3, "Dig", 1, "03-02", "03-02"),
            activity(4, "Fill", 1, first, first),
        ],
        TASKPRED=[link(1, 2), link(2, 3), link(3, 4)],
        RSRC=[resource(5, "Surveyor")],
        RSRCRATE=[limit(5, 1, "03-16")],
        TASKRSRC=[assigned(1, 5)],
    )
    result = planned(text)
    assert (days(result)["Survey"], days(result)["Fill"]) == ("03-16 03-17", fill)


def test_suspended_work_waits_for_its_resume_date():
    begun = {"status_code": "TK_Active", "act_start_date": "2027-03-01 08:00"}
    paused = {"suspend_date": "2027-03-01 17:00", "resume_date": "2027-03-17 08:00"}
    tasks = [
        activity(1, "Bore", 3, "03-08", "03-09", remain_drtn_hr_cnt=16, **begun, **paused),
        activity(2, "Line", 1, "03-10", "03-10"),
    ]
    result = planned(xer("03-08", TASK=tasks, TASKPRED=[link(1, 2)]))
    assert days(result) == {"Bore": "03-01 03-18", "Line": "03-19 03-19"}
    assert "'Bore' does not resume until Wed 17 Mar 2027" in result.warnings[0]


def test_unfinished_work_uses_its_remaining_units():
    text = xer(
        TASK=[activity(n, f"Bay {n}", 2, "03-01", "03-02") for n in (1, 2)],
        RSRC=[resource(5, "Roofers")],
        RSRCRATE=[limit(5, 4)],
        TASKRSRC=[assigned(n, 5, 1, remain_qty_per_hr=3) for n in (1, 2)],
    )
    result = planned(text)
    assert [row["resources"] for row in result.rows()] == ["Roofers[3]"] * 2
    assert result.stages[0].makespan == 4


def test_a_role_with_no_limit_has_none():
    text = xer(
        TASK=[activity(n, f"Bay {n}", 2, "03-01", "03-02") for n in (1, 2)],
        ROLES=[{"role_id": 7, "role_name": "Roofer"}],
        TASKRSRC=[assigned(n, role_id=7) for n in (1, 2)],
    )
    result = planned(text)
    assert result.stages[0].makespan == 2
    assert result.warnings == ("role 'Roofer': the file gives it no limit, so it has none",)


def test_dates_that_are_missed_alike_share_one_warning():
    latest = {"cstr_type": "CS_MEOB", "cstr_date": "2027-03-02 17:00"}
    tasks = [activity(n, f"Test {n}", 1, "03-04", "03-04", **latest) for n in (2, 3)]
    first = activity(1, "Build", 3, "03-01", "03-03")
    assert planned(xer(TASK=[first, *tasks], TASKPRED=[link(1, 2), link(1, 3)])).warnings == (
        "'Test 2', 'Test 3' are due on Tue 2 Mar 2027, and miss that by 2 working days.",
    )


def welders(*assignments):
    return xer(
        TASK=[activity(n, f"Seam {n}", 2, "03-01", "03-02") for n in (1, 2, 3)],
        ROLES=[{"role_id": 7, "role_name": "Welder"}],
        RSRC=[resource(5, "Wanda"), resource(6, "Wilf"), resource(8, "Clerk")],
        RSRCROLE=[{"rsrc_role_id": n, "rsrc_id": n, "role_id": 7} for n in (5, 6)],
        TASKRSRC=assignments,
    )


def test_roles_become_skills_and_the_export_names_who_fills_them(tmp_path):
    result = planned(welders(*(assigned(n, role_id=7) for n in (1, 2, 3))))
    assert {each.name: each.skills for each in result.project.resources} == {
        "Wanda": ("Welder",),
        "Wilf": ("Welder",),
    }
    assert result.stages[0].makespan == 4
    assert result.export(tmp_path / "out.xer") == []
    with shared_java():
        again = hiveplan.read(tmp_path / "out.xer")
    people = [
        [e.name for e, n in zip(again.resources, a.modes[0].demands, strict=True) if n]
        for a in again.activities
    ]
    assert people == [[each.resource for each in team] for team in result.schedule.assignments]


def test_a_team_that_one_assignment_cannot_name_is_in_the_warning(tmp_path):
    [warning] = planned(welders(assigned(1, units=2, role_id=7))).export(tmp_path / "out.xer")
    assert warning.startswith("task 'Seam 1': one assignment cannot name Wanda and Wilf")


@pytest.mark.parametrize("suffix", ["xer", "pmxml"])
def test_several_projects_are_read_whole_and_handed_back(tmp_path, suffix):
    late = {"plan_start_date": "2027-03-03 08:00", "plan_end_date": "2027-03-31 17:00"}
    text = xer(
        PROJECT=[project(1, "North"), project(2, "South") | late],
        TASK=[
            activity(1, "Dig", 3, "03-01", "03-03"),
            activity(2, "Dig", 1, "03-03", "03-03", proj_id=2, task_code="A1"),
            activity(3, "Join", 5, "03-05", "03-11", proj_id=2),
        ],
        TASKPRED=[link(1, 3, days=1, proj_id=2)],
        RSRC=[resource(5, "Digger")],
        TASKRSRC=[assigned(1, 5), assigned(2, 5, proj_id=2)],
    )
    source, out = tmp_path / f"both.{suffix}", tmp_path / f"out.{suffix}"
    source.write_text(
        text if suffix == "xer" else in_java(mpxj_judge.answer, text.encode(), "PMXML")[1]
    )
    result = planned(source.read_bytes())
    assert [(each.name, each.deadline) for each in result.project.projects] == [
        ("North", None),
        ("South", 23),
    ]
    assert [(r["name"], r["predecessors"]) for r in result.rows()][2] == ("South: Join", "1FS+1d")
    assert (days(result)["North: Dig"], days(result)["South: Dig"]) == (
        "03-01 03-03",
        "03-04 03-04",
    )
    assert result.export(out) == []
    assert days(planned(out.read_bytes(), ignore_resources=True)) == days(result)


def test_finished_work_remembers_its_original_duration():
    result = planned(xer("03-08", TASK=[finished(1, "Dig", 2, "03-01", "03-03")]))
    assert result.project.record.entry("Dig").outturn == (2, 3)
