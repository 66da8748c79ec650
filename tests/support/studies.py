"""Small studies, and stores filled with chosen results."""

import csv
import json
import sqlite3
import time
from contextlib import closing
from pathlib import Path

from hiveplan.study.analysis.scores import analyse
from hiveplan.study.definition.generator import Family, progen_max_text
from hiveplan.study.definition.study import load_study
from hiveplan.study.execution.store import Store
from hiveplan.study.tasks import STORE_NAME, Finished, Key

AWKWARD_OPTIMISERS = Path(__file__).with_name("awkward_optimisers.py")


def document(count=2, **keys):
    return {
        "instances": [{"generate": {"activities": 8, "count": count}}],
        "recipe": "plain",
        "contenders": ["abc", "ga"],
        "seeds": 2,
        "budget": {"evaluations": 150},
        **keys,
    }


def load(count=2, warnings=None, **keys):
    return load_study(document(count, **keys), {}, ([] if warnings is None else warnings).append)


def named(*names):
    """Contenders that differ, for results that are made up."""
    return [{"name": name, "seed_offset": place} for place, name in enumerate(names)]


def write_instance(path, seed=1):
    [(project, _)] = Family(activities=6, seed=seed)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(progen_max_text(project))
    return path


def analysis_of(study, folder, outcome, inside=lambda *_: {}):
    """`outcome(instance number, contender, seed)` gives a status, a makespan, or one per stage.

    `inside` takes the same, and gives further keys of the first stage's JSON.
    """
    with Store(folder) as store:
        store.describe(each.setup for each in study.contenders)
        store.add(
            _made_up(
                Key(instance.project.digest, each.setup.digest, seed),
                outcome(n, each.name, seed),
                inside(n, each.name, seed),
            )
            for n, instance in enumerate(study.instances)
            for each in study.contenders
            for seed in study.seeds
        )
        return analyse(study, store)


def _made_up(key, outcome, inside):
    if isinstance(outcome, str):
        return Finished(key, outcome, f"made up as {outcome}")
    makespans = [outcome] * 3 if isinstance(outcome, int) else outcome
    names = ("makespan", "entropy", "robustness")
    first = {
        "name": "makespan",
        "evaluations": 1000,
        "schedules": 500,
        "evaluation_split": {},
        **inside,
    }
    spent = first["evaluations"], 1.0, first["schedules"]
    stages = [(name, m, 1.5, m, *spent) for name, m in zip(names, makespans, strict=True)]
    traces = [[(10, 0.01, 200, 200), (100, 0.1, m, m)] for m in makespans]
    stored = map(json.dumps, (stages, inside.get("traces", traces), {"stages": [first]}))
    return Finished(key, inside.get("status", "feasible"), "", None, None, *stored)


def timeless_rows(folder):
    with (folder / "runs.csv").open(newline="", encoding="utf-8") as file:
        return [{**row, "seconds": None} for row in csv.DictReader(file)]


def stored_runs(folder):
    try:
        with closing(sqlite3.connect(f"{(folder / STORE_NAME).as_uri()}?mode=ro", uri=True)) as db:
            return db.execute("SELECT count(*) FROM runs").fetchone()[0]
    except sqlite3.OperationalError:
        return 0


def wait_until(condition):
    deadline = time.monotonic() + 180
    while not condition():
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
