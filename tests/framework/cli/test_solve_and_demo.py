import io
import subprocess
import sys

import pytest
from rich.console import Console

from hiveplan import __version__, read, solve
from hiveplan.report.progress import ProgressBar
from tests.support.cli import COMMAND, hiveplan, in_a_process
from tests.support.samples import MULTI, SAMPLES
from tests.support.tiny import optimum

QUICK = ("--evaluations", 500)


def test_json_has_the_fixed_shape_and_check_accepts_it(tmp_path):
    ran = hiveplan("solve", MULTI, "--json", *QUICK)
    result = ran.json
    assert (ran.status, result["format"]) == (0, 2)
    assert result["status"] == ("optimal" if result["lower_bound"] == 7 else "feasible")
    assert result["time_frame"] == [optimum(read(MULTI)), result["stages"][1]["makespan"]]
    assert [stage["name"] for stage in result["stages"]] == ["makespan", "entropy", "robustness"]
    for stage in result["stages"]:
        assert {"robustness", "evaluations", "seconds"} < set(stage)
        assert len(stage["modes"]) == len(stage["starts"]) == 6
        assert (min(stage["modes"]), stage["starts"][-1]) == (1, stage["makespan"])
    (file := tmp_path / "result.json").write_text(ran.out)
    assert hiveplan("check", MULTI, file).status == 0


def test_what_a_plugin_prints_stays_out_of_the_json(tmp_path):
    (plugin := tmp_path / "chatty.py").write_text("print('hello')")
    ran = hiveplan("solve", MULTI, "--json", "--plugin", plugin, *QUICK)
    assert ran.json["stages"]
    assert "hello" in ran.err


@pytest.mark.parametrize(
    ("old", "new", "status", "sentence"),
    [
        ("[-3]", "[-1]", "infeasible", "Proven infeasible: "),
        # Activities 1 and 2 must start together, and do not fit together.
        (
            "1\t1\t1\t3\t[2]\n2\t1\t1\t4\t[4]",
            "1\t1\t2\t2\t3\t[0]\t[2]\n2\t1\t2\t1\t4\t[0]\t[4]",
            "unknown",
            "No schedule found",
        ),
    ],
)
def test_no_schedule_is_exit_status_1(old, new, status, sentence, tmp_path):
    (file := tmp_path / "a.sch").write_text((SAMPLES / "single.sch").read_text().replace(old, new))
    arguments = ("solve", file, "--recipe", "plain", "--set", "bounds=[critical_path]", *QUICK)
    as_json, as_text = hiveplan(*arguments, "--json"), hiveplan(*arguments)
    assert (as_json.status, as_json.json["status"], as_json.json["stages"]) == (1, status, [])
    assert as_text.status == 1
    assert sentence in as_text.out


@pytest.mark.parametrize("encoding", ["utf-8", "ascii"])
@pytest.mark.parametrize("arguments", [("solve", MULTI, *QUICK), ("demo",)])
def test_piped_output_is_plain_and_fits_80_columns(arguments, encoding):
    ran = hiveplan(*arguments, encoding=encoding)
    assert ran.status == 0
    assert "\x1b" not in ran.out + ran.err
    assert "\\u" not in ran.out
    assert max(map(len, ran.out.splitlines())) <= 80
    for expected in ("makespan", "entropy", "robustness", "time-frame", "Activity"):
        assert expected in ran.out


def test_recipes_and_plugins_are_listed():
    assert {"paper", "default", "makespan", "plain"} <= set(hiveplan("recipes").out.split())
    assert {"abc", "serial", "scout", "progen_max"} <= set(hiveplan("plugins").out.split())


def test_the_version():
    assert hiveplan("--version") == (0, f"hiveplan {__version__}\n", "")


def test_a_terminal_gets_a_progress_bar_and_its_cursor_back():
    console = Console(file=io.StringIO(), force_terminal=True, _environ={"TERM": "xterm"})
    result = solve(read(MULTI), "makespan", evaluations=500, plugins=[ProgressBar(console)])
    shown = console.file.getvalue()
    assert f"best {result.schedule.makespan}" in shown
    assert shown.rfind("\x1b[?25h") > shown.rfind("\x1b[?25l") >= 0


def test_help_imports_nothing_heavy():
    ran = in_a_process("--help", command=[sys.executable, "-X", "importtime", "-m", "hiveplan"])
    imported = {line.split("|")[-1].strip() for line in ran.err.splitlines()}
    assert (ran.status, "typer" in imported) == (0, True)
    assert not imported & {"numba", "scipy", "matplotlib", "jinja2", "dask", "ortools", "openpyxl"}


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_output_to_a_full_disk_is_one_message():
    with open("/dev/full", "w") as full:  # noqa: PTH123
        done = subprocess.run([*COMMAND, "recipes", "paper"], stdout=full, stderr=subprocess.PIPE)
    assert done.returncode == 2
    assert done.stderr == b"error: the output cannot be written: No space left on device\n"
