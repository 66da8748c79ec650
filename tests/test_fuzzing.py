"""The fuzzer's seeds get past the door, and what it has found stays mended."""

import csv
import shutil

import pydantic
import pytest

from fuzz.targets import SAVED, SEEDS, TARGETS
from hiveplan import InputError, limits, read
from hiveplan_plugins.planning.plan import Plan
from hiveplan_plugins.planning.programs import through_mpxj


@pytest.mark.parametrize("name", TARGETS)
def test_every_seed_is_accepted(name, tmp_path):
    assert TARGETS[name].seed_files()
    for seed in TARGETS[name].seed_files():
        shutil.copy(seed, tmp_path / "input")
        assert TARGETS[name].parse(tmp_path / "input") is not None, seed.name


def test_negative_remaining_work_in_a_planning_file_counts_as_none(tmp_path):
    saved = (SEEDS / "saved.json").read_text("utf-8").replace('"2027-03-04T08:00:00"', "null")
    (file := tmp_path / "input").write_text(saved.replace('"remaining": 960.0', '"remaining": -1'))
    assert TARGETS["planning_file"].parse(file).project.activities[1].name == "Dig"


@pytest.mark.parametrize(
    "work",
    ["duration: 900000, actual_finish: 2027-02-01", "duration: 5, actual_finish: 0001-01-01"],
)
def test_work_that_began_before_the_year_1_is_refused_by_name(work, tmp_path):
    task = f"{{name: Dig, {work}}}"
    (file := tmp_path / "plan.yaml").write_text(f"start: 2027-03-01\nactivities:\n  - {task}\n")
    with pytest.raises(InputError, match="'Dig' lies outside the years 1 to 9999") as caught:
        read(file)
    assert caught.value.line == 3


def test_a_time_zone_in_mpxjs_json_is_passed_over(tmp_path):
    text = (SEEDS / "mpxj.json").read_text("utf-8").replace("03T17:00:00.0", "03T17+01:00")
    (file := tmp_path / "plan.json").write_text(text)
    assert read(file).activities == read(SEEDS / "mpxj.json").activities


def test_a_planning_file_cannot_hold_a_number_that_is_none():
    saved = (SEEDS / "saved.json").read_text("utf-8").replace('"units": 2.0', '"units": NaN')
    with pytest.raises(pydantic.ValidationError, match="finite"):
        SAVED.validate_json(saved)


@pytest.mark.parametrize(
    ("text", "cause"),
    [("Dig\n" + "1\n" * 101, "limit of 100 scenarios"), ("," * 10**5, "columns")],
    ids=["rows", "columns"],
)
def test_too_many_durations_are_refused_before_they_are_parsed(text, cause, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "SCENARIO_CELLS", 500)
    monkeypatch.setattr(csv, "reader", None)
    (file := tmp_path / "input").write_text(text)
    with pytest.raises(InputError, match=cause):
        TARGETS["scenarios"].parse(file)


@pytest.mark.parametrize("cell", ["all previous", "1..40"])
def test_links_that_a_few_words_stand_for_are_counted_as_they_come(cell, tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "ARCS", 100)
    monkeypatch.setattr(Plan, "add_link", None)
    rows = "".join(f"{number},1,{cell}\n" for number in range(1, 51))
    (file := tmp_path / "plan.csv").write_text(f"ID,Duration,After\n{rows}")
    with pytest.raises(InputError, match="more links than the limit of 100"):
        read(file)


@pytest.mark.parametrize(
    ("limit", "seed", "what"),
    [
        ("SHEET_COLUMNS", "plan-dated.csv", "columns"),
        ("CALENDAR_DAYS", "plan-under-way.xml", "exceptions in its calendars"),
        ("YAML_VALUES", "mpxj.json", "values"),
        ("ACTIVITIES", "plan.gan", "activities"),
    ],
)
def test_a_limit_is_kept(limit, seed, what, monkeypatch):
    monkeypatch.setattr(limits, limit, 2)
    monkeypatch.setattr(through_mpxj, "run_mpxj", None)
    with pytest.raises(InputError, match=f"more {what} than the limit of 2"):
        read(SEEDS / seed)
