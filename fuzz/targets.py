"""One target for each parser: it takes any bytes, and may raise InputError but nothing else."""

from __future__ import annotations

import io
import operator
import re
import zipfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple
from xml.etree import ElementTree

import pydantic

from hiveplan import Problem, Schedule, Source, check, limits, read
from hiveplan.components.registry import Registry
from hiveplan.files.documents import Items
from hiveplan.files.spreadsheets import xlsx_bytes
from hiveplan.files.tables import csv_rows
from hiveplan.pipeline.result_file import load_stored_result
from hiveplan.pipeline.starting import earlier_plan
from hiveplan.recipes.recipe import load_recipe
from hiveplan.recipes.uncertainty import read_estimator
from hiveplan.report.sentences import sentences
from hiveplan.simulation import stored_rules
from hiveplan.simulation.scenario_file import read_durations
from hiveplan.study.definition.bounds import with_bounds
from hiveplan.study.definition.instances import Instance, find_instances
from hiveplan.study.definition.outside import Host, read_outside_runs
from hiveplan.study.definition.published import read_published
from hiveplan.study.definition.study import load_study
from hiveplan.study.runs import Measure
from hiveplan_plugins.planning.programs.ganttproject import add_what_mpxj_drops
from hiveplan_plugins.planning.programs.mapping import project_from
from hiveplan_plugins.planning.programs.saved import SavedFile
from hiveplan_plugins.planning.programs.through_mpxj import _kind_of
from hiveplan_plugins.planning.programs.updating.xml_edits import XmlEdits
from hiveplan_plugins.planning.programs.xer_edits import XerEdits
from hiveplan_plugins.planning.programs.xml_tree import parse_xml
from hiveplan_plugins.planning.tables.head_count import tasks_in_workbook

CHECKOUT = Path(__file__).resolve().parents[1]
SEEDS = Path(__file__).with_name("seeds")
SAMPLE = CHECKOUT / "tests" / "samples" / "multi.sch"
PROJECT = read(SAMPLE)
INSTANCES = [Instance(f"{name}/multi.sch", name, PROJECT, SAMPLE) for name in ("one", "two")]
NAMED = read(SEEDS / "plan.yaml")
SAVED = pydantic.TypeAdapter(SavedFile)
REGISTRY = Registry()
READERS = REGISTRY.components("reader")

# A recipe or study may name code and files. Mutants must stay inside their own folder, run no
# code, and not ask for so many generated instances that honest work looks like a hang.
_REACHES_OUT = re.compile(r"plugins|[/\\~]|\.\.")
_GENERATES_MUCH = re.compile(r"generate.*[0-9][0-9_]{2}", re.DOTALL)
# MPXJ's times have none.
_TIME_ZONE = re.compile(rb'T[0-9:.]+(Z|[+-][0-9:]+)"')


class Target(NamedTuple):
    """`parse` gets a file in a folder of its own. `seeds` are patterns in the checkout."""

    parse: Callable[[Path], object]
    seeds: tuple[str, ...]

    def seed_files(self) -> list[Path]:
        return sorted(path for pattern in self.seeds for path in CHECKOUT.glob(pattern))


def reader(name: str, suffix: str = "") -> Callable[[Path], object]:
    """Some readers try harder on a file that has their `suffix`."""

    def parse(file: Path) -> object:
        project = READERS[name].target(replace(Source.open(file), path=file.with_suffix(suffix)))
        # What a reader accepts must fit the kernels' arrays.
        return project and Problem(project)

    return parse


def workbook(file: Path) -> object:
    """A zip file's checksums stop nearly every mutant, so other bytes become the first sheet."""
    sheet = file.read_bytes()
    if not sheet.startswith(b"PK"):
        packed = io.BytesIO()
        with zipfile.ZipFile(SEEDS / "plan.xlsx") as seed, zipfile.ZipFile(packed, "w") as copy:
            for name in seed.namelist():
                copy.writestr(name, sheet if name.endswith("/sheet1.xml") else seed.read(name))
        file.write_bytes(packed.getvalue())
        # Only a very long sheet has its tasks counted beforehand.
        tasks_in_workbook({"sheet": sheet + b"<row " * (limits.ACTIVITIES + 1)})
    return reader("xlsx")(file)


def other_sheets(file: Path) -> object:
    """The lines of a CSV file become each kind of sheet in turn, beside one of tasks."""
    source = Source.open(file)
    rows = [row.cells for row in (csv_rows(source, bool) or [()])[0]]
    tasks = [["Start", "2027-06-07"], ["ID", "Name", "Days", "Resources"], [1, "Pour", 3, "Ann"]]
    titles = ("Settings", "Resources", "Holidays", "Calendars", "Risks")
    title = titles[len(source.data) % len(titles)]
    file.write_bytes(xlsx_bytes({"Tasks": [*tasks, [2, "Cure", 1, "Crew"]], title: rows}))
    return reader("xlsx")(file)


def planning_file(file: Path) -> object:
    """What MPXJ hands over for .mpp, Primavera and the like. MPXJ itself runs in Java, apart."""
    try:
        saved = SAVED.validate_json(file.read_bytes())
    except pydantic.ValidationError:
        return None
    return None if _TIME_ZONE.search(SAVED.dump_json(saved)) else Problem(project_from(saved))


def mpxj_json(file: Path) -> object:
    """Any other kind of file would start Java."""
    return reader("mpxj")(file) if _kind_of(Source.open(file)) == "MPXJ JSON" else None


def ganttproject(file: Path) -> object:
    source, saved = Source.open(file), SAVED.validate_json((SEEDS / "saved.json").read_bytes())
    if _kind_of(source) != "GanttProject":
        return None
    add_what_mpxj_drops(parse_xml(source), saved)
    return Problem(project_from(saved))


def handing_back(file: Path) -> object:
    """An XER file keeps its bytes, and an edited XML file is still one."""
    data = file.read_bytes()
    if not data.startswith(b"<"):
        edits = XerEdits(data)
        assert edits.to_bytes() == data or b"\0" in data
        return edits
    document = XmlEdits(data, operator.lt)
    for task in document.root.all("Tasks", "Task"):
        if task.children:
            document.set(task, Start="now", Resume="then")
    return ElementTree.fromstring(document.to_bytes())


def scenarios(file: Path) -> object:
    zeros = (0,) * len(NAMED.activities)
    return read_durations(file, NAMED, Schedule(zeros, zeros))


def recipe(file: Path) -> object:
    return None if _REACHES_OUT.search(Source.open(file).text) else load_recipe(file).to_dict()


def model(file: Path) -> object:
    return load_recipe(settings={"estimator": read_estimator(file)}).stages[1].choice.build()


def study(file: Path) -> object:
    text = Source.open(file).text
    skipped = _REACHES_OUT.search(text) or _GENERATES_MUCH.search(text)
    return None if skipped else load_study(file, {}, lambda warning: None)


def result(file: Path) -> object:
    stored = load_stored_result(file).to_result(PROJECT)
    faults = [check(PROJECT, stage.schedule) for stage in stored.stages]
    rules = [stored_rules(stage, len(PROJECT.activities)) for stage in stored.stages]
    return rules, any(faults) or sentences(stored), earlier_plan(PROJECT, file)


def bounds(file: Path) -> object:
    return with_bounds(INSTANCES, [file], lambda warning: None)


def runs(file: Path) -> object:
    host = Host(INSTANCES, ["abc"], ["makespan", "entropy"], Measure("makespan", False, 0))
    return read_outside_runs([file], host, lambda warning: None)


def published(file: Path) -> object:
    return read_published([file], ["one", "two"], lambda warning: None)


def archive(file: Path) -> object:
    entries = Items()
    entries.append(file)
    instances = find_instances(entries, REGISTRY, [], lambda warning: None)
    return with_bounds(instances, [], lambda warning: None)


TARGETS = {
    "progen_max": Target(reader("progen_max"), ("tests/samples/*.sch",)),
    "psplib": Target(reader("psplib"), ("tests/samples/*.[sm]m",)),
    "patterson": Target(reader("patterson"), ("tests/samples/*.rcp",)),
    "mplib": Target(reader("mplib"), ("tests/samples/*.rcmp",)),
    "minizinc": Target(reader("minizinc", ".dzn"), ("tests/samples/*.dzn",)),
    "yaml": Target(reader("yaml", ".yaml"), ("fuzz/seeds/plan*.yaml", "fuzz/seeds/plan*.json")),
    "csv": Target(reader("csv", ".csv"), ("fuzz/seeds/plan*.csv",)),
    "xlsx": Target(workbook, ("fuzz/seeds/plan.xlsx", "fuzz/seeds/sheet*.xml")),
    "sheets": Target(other_sheets, ("fuzz/seeds/sheets.csv",)),
    "project_xml": Target(reader("project_xml"), ("fuzz/seeds/plan*.xml",)),
    "planning_file": Target(planning_file, ("fuzz/seeds/saved*.json",)),
    "mpxj_json": Target(mpxj_json, ("fuzz/seeds/mpxj.json",)),
    "ganttproject": Target(ganttproject, ("fuzz/seeds/plan.gan",)),
    "handing_back": Target(handing_back, ("fuzz/seeds/plan*.xml", "fuzz/seeds/plan.xer")),
    "scenarios": Target(scenarios, ("fuzz/seeds/durations*.csv",)),
    "recipe": Target(recipe, ("fuzz/seeds/recipe*.yaml", "recipes/*.yaml")),
    "result": Target(result, ("tests/samples/result*.json", "fuzz/seeds/result*.json")),
    "model": Target(model, ("fuzz/seeds/model*.yaml",)),
    "study": Target(study, ("fuzz/seeds/study*.yaml",)),
    "bounds": Target(bounds, ("fuzz/seeds/bounds*.csv",)),
    "published": Target(published, ("fuzz/seeds/published*.csv",)),
    "zip": Target(archive, ("fuzz/seeds/set.zip",)),
    "runs": Target(runs, ("fuzz/seeds/runs*.csv",)),
}
