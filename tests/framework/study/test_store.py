import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import hiveplan
from hiveplan.study.execution.store import Store
from hiveplan.study.runs import Run
from hiveplan.study.tasks import STORE_NAME, Finished

# Written by: hiveplan compare n6_1.sch --recipe plain --optimisers abc --seeds 2 --evaluations 200
SAMPLE = Path(__file__).with_name("sample_format_1")


def test_a_store_of_format_1_still_opens(tmp_path):
    shutil.copy(SAMPLE / STORE_NAME, tmp_path)
    project = hiveplan.read(SAMPLE / "n6_1.sch")
    with Store(tmp_path) as store:
        runs = store.runs(project.digest)
        assert sorted(key.seed for key in runs) == [1, 2]
        for key, finished in runs.items():
            result = hiveplan.read_result(store.result(key)[2], project)
            names = [stage.name for stage in result.stages]
            assert names == ["makespan", "entropy", "robustness"]
            assert not any(hiveplan.check(project, stage.schedule) for stage in result.stages)
            makespan = Run.stored("abc", finished, names, 0).judged.makespan
            assert makespan == result.stages[0].makespan == json.loads(finished.traces)[0][-1][3]


def test_a_store_of_format_1_rises_only_when_a_run_joins_it(tmp_path):
    file = Path(shutil.copy(SAMPLE / STORE_NAME, tmp_path))
    before, digest = file.read_bytes(), hiveplan.read(SAMPLE / "n6_1.sch").digest
    with Store(tmp_path) as store:
        old = store.runs(digest)
    assert file.read_bytes() == before
    with Store(tmp_path) as store:
        store.add([new := Finished(next(iter(old))._replace(seed=9), "unknown")])
        assert store.runs(digest) == {**old, new.key: new}
    with closing(sqlite3.connect(file)) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (2,)


@pytest.mark.parametrize(
    ("pragma", "message"),
    [
        ("user_version = 3", "this store has format 3, and this Hiveplan reads up to format 2"),
        ("application_id = 5", "not a Hiveplan study store"),
    ],
)
def test_a_newer_or_foreign_database_is_refused_and_untouched(tmp_path, pragma, message):
    file = Path(shutil.copy(SAMPLE / STORE_NAME, tmp_path))
    with closing(sqlite3.connect(file)) as database:
        database.execute(f"PRAGMA {pragma}")
    before = file.read_bytes()
    with pytest.raises(hiveplan.InputError, match=message):
        Store(tmp_path)
    assert file.read_bytes() == before


@pytest.mark.parametrize("damage", [lambda data: b"not a database" * 20, lambda data: data[:9000]])
def test_a_damaged_store_is_named(tmp_path, damage):
    (tmp_path / STORE_NAME).write_bytes(damage((SAMPLE / STORE_NAME).read_bytes()))
    with pytest.raises(
        hiveplan.InputError, match=r"study\.sqlite: not a study store, or a damaged"
    ):
        Store(tmp_path)


def test_there_is_one_writer_at_a_time_and_any_number_of_readers(tmp_path):
    folder = tmp_path / "what? 100% #1"
    with Store(folder):
        with pytest.raises(hiveplan.InputError, match="is in use"):
            Store(folder)
        with Store(folder, writing=False) as reader:
            assert len(reader) == 0
    with Store(folder) as again:
        assert len(again) == 0
