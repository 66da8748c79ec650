"""The core names no algorithm. Each exception is listed with its reason."""

import re

from tests.support.shared import CHECKOUT

CORE = CHECKOUT / "framework" / "hiveplan"
NAMES = re.compile(
    r"cuckoo|annealing|genetic|differential|cp-?sat|ortools|entropy|\b(eda|ga|aco|alns|pert)\b"
    r"""|['"](abc|de|planned)['"]""",
    re.IGNORECASE,
)
# By name, the files and folders that may use it. `compat.py` may use any, being a list of names.
EXEMPT = {
    # A study records this library's version.
    "ortools": ["study/execution/versions.py"],
    # The page explains a stage's stored `details`, and does without them where there are none.
    "entropy": ["report/"],
    # A recipe with no stage that names a distribution must still state a chance under one.
    "pert": ["recipes/uncertainty.py"],
    # Starting nothing early is what a bare schedule means, so the core runs it with no plugin.
    "planned": ["simulation/", "replanning/", "report/"],
}


def test_the_core_names_no_algorithm():
    found = {
        (hit[0].strip("'\"").lower(), file.relative_to(CORE).as_posix())
        for file in CORE.rglob("*.py")
        if file.name != "compat.py"
        for hit in NAMES.finditer(file.read_text("utf-8"))
    }
    assert [(n, file) for n, file in found if not file.startswith(tuple(EXEMPT.get(n, ())))] == []
    assert {name for name, _ in found} == set(EXEMPT)
