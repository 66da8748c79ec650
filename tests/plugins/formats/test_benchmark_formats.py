import re

import psplib
import pytest

from hiveplan import Resource, read
from tests.support.drawn import KINDS, Instance, drawn_file
from tests.support.samples import SAMPLES
from tests.support.shared import BENCHMARKS, instances, needs_shared, referee
from tests.support.variants import SAVED_AS

FILES = ["multi.sch", "single.sch", "single.sm", "multi.mm", "mmlib.mm", "single.rcp"]
SETS = sorted(folder.name for folder in BENCHMARKS.glob("*/"))
LAYOUTS = {
    "spaces": lambda text: text.replace("\t", "   "),
    "tabs": lambda text: re.sub(" +", "\t", text),
    "no-break spaces": lambda text: re.sub(r"(?<=\d)[ \t](?=[ \d])", "\xa0", text),
    "indented": lambda text: re.sub("(?m)^", "  ", text),
    "upper case": str.upper,
    "lower case": str.lower,
}


def lags(project):
    return {(arc.source, arc.target): [list(row) for row in arc.lags] for arc in project.arcs}


def modes(project):
    return [[(mode.duration, *mode.demands) for mode in each.modes] for each in project.activities]


def test_progen_max_lags_run_row_by_row_over_the_modes():
    project = read(SAMPLES / "multi.sch")
    assert project.resources == (Resource("R1", capacity=3), Resource("N1", budget=10))
    assert modes(project)[1:4] == [[(3, 2, 4), (5, 1, 2)], [(2, 2, 1)], [(4, 1, 1), (2, 3, 5)]]
    assert lags(project) == {
        (0, 1): [[0, 0]],
        (0, 2): [[0]],
        (1, 3): [[3, 2], [5, 4]],
        (2, 4): [[2]],
        (3, 1): [[-6, -6], [-7, -7]],
        (3, 5): [[4], [2]],
        (4, 5): [[3]],
    }
    assert [(arc.source, arc.target) for arc in project.arcs if arc.maximum] == [(3, 1)]
    assert all(arc.from_finish != arc.maximum for arc in project.arcs)


@pytest.mark.parametrize("name", ["single.sch", "single.sm", "single.rcp"])
def test_one_project_in_three_formats(name):
    project = read(SAMPLES / name)
    assert [each.capacity for each in project.resources] == [2, 1]
    assert modes(project) == [[(0, 0, 0)], [(2, 2, 0)], [(4, 1, 1)], [(1, 2, 1)], [(0, 0, 0)]]
    expected = {(0, 1): [[0]], (0, 2): [[0]], (1, 3): [[2]], (2, 4): [[4]], (3, 4): [[1]]}
    assert lags(project) == expected | ({(3, 1): [[-3]]} if name == "single.sch" else {})


@pytest.mark.parametrize("name", ["multi.mm", "mmlib.mm"])
def test_precedence_follows_the_predecessors_mode(name):
    project = read(SAMPLES / name)
    assert project.resources == (Resource("R1", 3), Resource("N1", None, 7), Resource("D1", 4, 4))
    assert modes(project)[1] == [(2, 3, 5, 1), (4, 1, 2, 0)]
    assert lags(project) == {(0, 1): [[0, 0]], (1, 2): [[2, 2], [4, 4]], (2, 3): [[1], [6]]}


def test_an_activity_with_no_successor_still_precedes_the_end(tmp_path):
    (file := tmp_path / "open.rcp").write_text("3 0\n0 1 2\n7 0\n0 0\n")
    assert lags(read(file)) == {(0, 1): [[0]], (1, 2): [[7]]}


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("variant", [*SAVED_AS, *LAYOUTS])
def test_an_ordinary_variant_reads_as_the_clean_file(name, variant, tmp_path):
    text = (SAMPLES / name).read_text()
    data = SAVED_AS[variant](text) if variant in SAVED_AS else LAYOUTS[variant](text).encode()
    (tmp_path / name).write_bytes(data)
    assert read(tmp_path / name) == read(SAMPLES / name)


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("renamed", ["PSP1.SCH", "psp1.mm.txt", "psp1", "psp1.csv"])
def test_the_content_decides_the_format(name, renamed, tmp_path):
    (tmp_path / renamed).write_bytes((SAMPLES / name).read_bytes())
    assert read(tmp_path / renamed).digest == read(SAMPLES / name).digest


@pytest.mark.parametrize("kind", KINDS)
def test_a_file_is_read_as_it_was_drawn(kind, tmp_path):
    for seed in range(10):
        path, instance = drawn_file(tmp_path, kind, 3 + 4 * seed, seed)
        assert Instance.of(read(path)) == instance
        if kind != "progen_max":
            theirs = psplib.parse(path, kind.partition("_")[0]).activities
            assert [[(m.duration, *m.demands) for m in e.modes] for e in theirs] == instance.modes


@needs_shared
@pytest.mark.parametrize("name", SETS)
def test_public_files_are_read_as_the_referee_reads_them(name):
    """About 400 kB of each set. The benchmarks put every file before the referee."""
    paths = sorted(instances(name), key=lambda path: path.stat().st_size)
    assert paths
    for path in paths[:: 1 + sum(path.stat().st_size for path in paths) // 400_000]:
        project, instance = read(path), referee().read(path)
        assert modes(project) == [
            [(duration, *demands) for duration, demands in zip(*activity, strict=True)]
            for activity in zip(instance.durations, instance.demands, strict=True)
        ]
        assert lags(project) == instance.lags
        assert [(each.capacity, each.budget) for each in project.resources] == [
            (amount, None) if k < instance.renewables else (None, amount)
            for k, amount in enumerate(instance.capacities)
        ]


@needs_shared
@pytest.mark.parametrize(
    ("name", "form"),
    [
        ("j120", "psplib"),
        ("j30mm", "psplib"),
        ("mmlib50", "psplib"),
        ("patterson", "patterson"),
        ("ubo100", "rcpsp_max"),
    ],
)
def test_the_psplib_package_agrees(name, form):
    for path in instances(name)[::10]:
        project, theirs = read(path), psplib.parse(path, form)
        assert modes(project) == [
            [(mode.duration, *mode.demands) for mode in each.modes] for each in theirs.activities
        ]
        assert set(lags(project)) == {
            (number, successor)
            for number, each in enumerate(theirs.activities)
            for successor in each.successors
        }
