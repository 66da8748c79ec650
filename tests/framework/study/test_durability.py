"""Studies that are killed, interrupted, short of disk or spread over a dask cluster."""

import contextlib
import json
import os
import signal
import subprocess
import sys

import psutil
import pytest

from hiveplan.study import compare
from tests.support.cli import COMMAND, hiveplan, in_a_process, refusal
from tests.support.studies import (
    AWKWARD_OPTIMISERS,
    document,
    stored_runs,
    timeless_rows,
    wait_until,
)

pytestmark = [
    pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals"),
    pytest.mark.usefixtures("no_figures"),
]

RUNS = 2 * 2 * 3


def study_file(folder):
    contenders = ["abc", "ga", {"optimiser": {"name": "gated", "gate": str(folder)}}]
    study = document(contenders=contenders, plugins=str(AWKWARD_OPTIMISERS))
    (folder / "study.yaml").write_text(json.dumps(study))
    return folder / "study.yaml"


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    folder = tmp_path_factory.mktemp("unbroken")
    compare(study_file(folder), out=folder / "out")
    rows = timeless_rows(folder / "out")
    assert len(rows) == 3 * RUNS
    assert all(row["makespan"] for row in rows)
    return rows


@contextlib.contextmanager
def started(*command, **options):
    with subprocess.Popen(list(map(str, command)), text=True, **options) as process:
        try:
            yield process
        finally:
            process.kill()


@contextlib.contextmanager
def held_midway(folder, *flags, workers=2):
    """A study with some runs stored, and its workers in the middle of one each."""
    (folder / "shut").touch()
    arguments = ["compare", study_file(folder), "--out", folder / "out", *flags]
    with started(*COMMAND, *arguments, stderr=subprocess.PIPE, start_new_session=True) as study:
        wait_until(lambda: study.poll() is not None or len(list(folder.glob("*.pid"))) == workers)
        assert study.poll() is None, study.stderr.read()
        wait_until(lambda: stored_runs(folder / "out"))
        assert stored_runs(folder / "out") < RUNS
        yield study


def workers_have_ended(folder):
    for file in folder.glob("*.pid"):
        with contextlib.suppress(psutil.NoSuchProcess):
            if psutil.Process(int(file.stem)).status() != psutil.STATUS_ZOMBIE:
                return False
    return True


def test_a_killed_study_resumes_to_the_same_rows(tmp_path, unbroken):
    arguments = ["compare", tmp_path / "study.yaml", "--out", tmp_path / "out"]
    with held_midway(tmp_path, "--jobs", 2) as study:
        assert "another `hiveplan compare` is writing here" in refusal(*arguments)
        study.send_signal(signal.SIGKILL)
    wait_until(lambda: workers_have_ended(tmp_path))
    (tmp_path / "shut").unlink()
    resumed = hiveplan(*arguments)
    assert resumed.status == 0
    assert " 0 in the store" not in resumed.err
    assert timeless_rows(tmp_path / "out") == unbroken


def test_ctrl_c_stores_no_run_that_it_cut_short(tmp_path):
    with held_midway(tmp_path, "--jobs", 2) as study:
        os.killpg(study.pid, signal.SIGINT)
        errors = study.communicate(timeout=60)[1]
    assert study.returncode == 130
    assert errors.endswith("the same command resumes.\n")
    assert "Traceback" not in errors
    assert stored_runs(tmp_path / "out") <= 4
    assert workers_have_ended(tmp_path)


def test_a_full_disk_leaves_the_study_resumable(tmp_path, unbroken):
    import resource

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (56_000, 56_000))

    arguments = ["compare", study_file(tmp_path), "--out", tmp_path / "out"]
    full = in_a_process(*arguments, preexec_fn=small_disk)
    assert full.status == 2
    assert "study.sqlite: cannot be written" in full.err
    assert "Traceback" not in full.err
    assert 0 < stored_runs(tmp_path / "out") < RUNS
    assert hiveplan(*arguments).status == 0
    assert timeless_rows(tmp_path / "out") == unbroken


@contextlib.contextmanager
def dask_cluster(folder):
    """A scheduler and two workers on loopback."""
    distributed = pytest.importorskip("distributed")
    dask, file = [sys.executable, "-m", "dask"], folder / "scheduler.json"
    local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    local += ["--scheduler-file", file]
    worker = ["worker", "--nthreads", 1, "--no-nanny", "--local-directory", folder, *local]
    with (
        started(*dask, "scheduler", "--port", 0, *local) as scheduler,
        started(*dask, *worker) as first,
        started(*dask, *worker),
    ):
        wait_until(lambda: file.exists() and file.read_text().rstrip().endswith("}"))
        address = json.loads(file.read_text())["address"]
        with distributed.Client(address, set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
        yield address, first, scheduler


def install_plugin(folder):
    (folder / "extra-1.0.dist-info").mkdir(parents=True)
    (folder / "extra-1.0.dist-info" / "METADATA").write_text("Name: extra\nVersion: 1.0\n")
    (folder / "extra-1.0.dist-info" / "entry_points.txt").write_text("[hiveplan]\nextra = extra\n")
    (folder / "extra.py").write_text(AWKWARD_OPTIMISERS.read_text())
    return {**os.environ, "PYTHONPATH": os.pathsep.join([str(folder), *sys.path])}


def test_a_cluster_may_lose_a_worker_and_its_scheduler(tmp_path, unbroken, monkeypatch):
    with dask_cluster(tmp_path) as (address, worker, scheduler):
        with held_midway(tmp_path, "--cluster", address) as study:
            worker.send_signal(signal.SIGKILL)
            worker.wait()
            (tmp_path / "shut").unlink()
            errors = study.communicate(timeout=180)[1]
        assert study.returncode == 0, errors
        assert timeless_rows(tmp_path / "out") == unbroken

        flags = ["--optimisers", "raises", "--cluster", address, "--out", tmp_path / "lacking"]
        lacking = in_a_process("compare", "example", *flags, env=install_plugin(tmp_path / "site"))

        monkeypatch.setenv("DASK_DISTRIBUTED__COMM__TIMEOUTS__CONNECT", "2s")
        (again := tmp_path / "again").mkdir()
        with held_midway(again, "--cluster", address, workers=1) as study:
            scheduler.kill()
            errors = study.communicate(timeout=180)[1]
    assert (study.returncode, "Traceback" in errors) == (2, False), errors
    assert errors.endswith("is gone. The finished runs are kept, and the same command resumes.\n")
    assert stored_runs(again / "out")
    assert lacking.status == 2
    assert "the worker tcp://127.0.0.1" in lacking.err
    assert "unknown optimiser 'raises'" in lacking.err
    assert stored_runs(tmp_path / "lacking") == 0
