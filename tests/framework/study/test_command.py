import io
import re
import shutil

import pytest
from rich.console import Console

from hiveplan.study.definition.study import load_study, shipped_studies
from hiveplan.study.report.terminal import TerminalObserver
from tests.support.cli import hiveplan, refusal
from tests.support.shared import CHECKOUT
from tests.support.studies import timeless_rows, write_instance

pytestmark = pytest.mark.usefixtures("no_figures")


@pytest.mark.filterwarnings("error::UserWarning")
def test_the_flags_make_a_study(tmp_path):
    files = [write_instance(tmp_path / "[red]set" / f"p{n}.sch", n) for n in (1, 2)]
    (tmp_path / "known.csv").write_text("instance,lower,upper\np1.sch,1,17\n")
    (tmp_path / "theirs.csv").write_text("instance,optimiser,makespan\np1.sch,[red]x\x1b,99\n")
    flags = ["--optimisers", "abc, ga", "--recipe", "makespan", "--seeds", 2, "--evaluations", 99]
    flags += ["--bounds", tmp_path / "known.csv", "--results", tmp_path / "theirs.csv"]
    ran = hiveplan("compare", *files, *flags, "--out", tmp_path / "new" / "out")
    assert ran.status == 0
    assert re.search(r"3 +\[red\]x\\x1b +3\.00", ran.out)
    assert "no significant difference" in ran.out
    rows = timeless_rows(tmp_path / "new" / "out")
    assert [(row["instance"], row["optimiser"], row["seed"]) for row in rows[:4]] == [
        ("p1.sch", name, seed) for name in ("abc", "ga") for seed in "12"
    ]
    assert (len(rows), rows[0]["best_known"], rows[0]["stage"]) == (9, "17", "makespan")
    assert all(int(row["evaluations"]) <= 99 for row in rows[:4])


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        (["--optimisers", "abd"], "unknown optimiser 'abd'. Did you mean 'abc'?"),
        (["--optimisers", ","], "--optimisers needs at least one name"),
        (["--recipes", "plain,nope"], "unknown recipe 'nope'"),
        (["--seeds", 0], "seeds should be greater than or equal to 1"),
        (["--evaluations", 0], "evaluations should be greater than or equal to 1"),
        (["--time-limit", 0], "time_limit should be greater than"),
        (["--jobs", 0], "jobs must be a whole number from 1"),
        (["--jobs", 2, "--cluster", "tcp://127.0.0.1:1"], "choose --jobs or --cluster"),
        (["--bounds", "absent.csv"], "absent.csv: cannot be read"),
        (["absent.sch"], "'absent.sch' matches no file or folder"),
    ],
)
def test_bad_flags_are_refused_before_anything_is_written(tmp_path, flags, message):
    file = write_instance(tmp_path / "a.sch")
    assert message in refusal("compare", file, *flags, "--out", tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_an_unwritable_destination_is_found_before_the_first_run(tmp_path):
    file = write_instance(tmp_path / "a.sch")
    assert "cannot be used as a folder" in refusal("compare", file, "--out", file / "out")
    (tmp_path / "out" / "report.html").mkdir(parents=True)
    assert "report.html: cannot be written" in refusal("compare", file, "--out", tmp_path / "out")


def test_the_bar_shows_failures_and_the_time_left():
    screen = io.StringIO()
    observer = TerminalObserver(Console(file=screen, force_terminal=True, color_system=None))
    observer.started(10, 90)
    observer.advanced(5, 2)
    observer.advanced(5, 0)
    observer.ended()
    assert re.search(r"Runs \(2 failed\).* 20/100 \d+:\d\d:\d\d left", screen.getvalue())


def test_the_example_study_needs_no_download():
    study = load_study("example", {}, print)
    assert len(study.instances) >= 12
    assert all(each.origin.count == 1 for each in study.instances)


@pytest.fixture(scope="module")
def studies(tmp_path_factory):
    """The shipped studies, in a checkout that has a stand-in for each public set beside it."""
    root = tmp_path_factory.mktemp("beside")
    for seed, name in enumerate(("mm30", "mm50", "mm100", "mm_j30")):
        file = write_instance(root / "shared" / "benchmarks" / name / "psp1.sch", seed)
        file.with_name("bounds.csv").write_text("instance,upper\npsp1,30\n")
    (root / "shared" / "whole-sets").mkdir()
    for name in ("j30", "j60", "j120", "mmlib50"):
        shutil.make_archive(root / "shared" / "whole-sets" / name, "zip", file.parent)
    return shutil.copytree(CHECKOUT / "recipes" / "studies", root / "clone" / "recipes" / "studies")


@pytest.mark.parametrize("name", sorted(set(shipped_studies()) - {"example", "literature"}))
def test_the_shipped_studies_load(name, studies):
    study = load_study(studies / f"{name}.yaml", {}, print)
    assert len(study.seeds) >= 5
    assert {each.set for each in study.instances} == {"mm30", "mm50", "mm100", "mm_j30"}
    assert all(each.upper or each.infeasible for each in study.instances)


def test_the_study_of_the_fields_sets_has_every_optimiser_that_can_be_counted(studies):
    study = load_study(studies / "literature.yaml", {}, print)
    sets = {"j30", "j60", "j120", "mmlib50"}
    assert {each.set for each in study.instances if each.upper} == sets
    assert {each.set for each in study.published} == sets - {"mmlib50"}
    built_in = set(study.recipe.registry.components("optimiser"))
    assert {each.name for each in study.contenders} == built_in - {"cpsat"}


def test_the_manuals_study_files_load(tmp_path):
    for name in ("mm30/psp1.sch", "mm50/psp1.sch"):
        write_instance(tmp_path / name, len(name))
    (tmp_path / "tabu.csv").write_text("instance,optimiser,makespan\nmm30/psp1.sch,tabu,9\n")
    page = (CHECKOUT / "docs" / "comparing.md").read_text("utf-8")
    blocks = re.findall(r"^```yaml\n(.*?)^```$", page, re.MULTILINE | re.DOTALL)
    assert blocks
    for block in blocks:
        (tmp_path / "study.yaml").write_text(block)
        assert len(load_study(tmp_path / "study.yaml", {}, print).contenders) > 1
