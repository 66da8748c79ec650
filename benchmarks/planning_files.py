"""How many tasks of planning files get the dates that MPXJ's schedulers give them.

    python -m benchmarks planning_files FILE... --generate 20

The two schedulers imitate Microsoft Project and Primavera P6, and share no code with Hiveplan.
`--generate` makes that many plans of each kind, and lengthens a task in a second copy of each.
"""

import argparse
import sys
import tempfile
from collections import Counter
from pathlib import Path
from unittest import mock

import hiveplan
from hiveplan_plugins.planning.programs import jvm, through_mpxj

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.support import mpxj_judge

KINDS = {
    "Project XML": ("MSPDI", True),
    "XER": ("XER", False),
    "P6 XML": ("PMXML", False),
    "XER with resource-dependent activities": ("XER", True),
}
COLUMNS = ["Tasks", "Keep their dates", "Agree once lengthened", "Agree once levelled"]


def exported(path, folder, **options):
    result = hiveplan.solve(hiveplan.read(path), "makespan", evaluations=200, **options)
    result.export(out := folder / ("out.xer" if path.suffix == ".xer" else "out.xml"))
    return out


def same(first, second):
    return sum(dates == second[name] for name, dates in first.items())


def counts(path, stale, folder):
    dates = mpxj_judge.dates
    own = dates(path)
    found = [len(own), same(own, dates(exported(path, folder, ignore_resources=True))), 0]
    if stale:
        ours = dates(exported(stale, folder, ignore_resources=True))
        found[-1] = same(ours, dates(stale, scheduled=True))
    levelled = exported(path, folder)
    found.append(same(dates(levelled), dates(levelled, scheduled=True)))
    return Counter(dict(zip(COLUMNS, found, strict=True)))


def generated(kind, seed, folder):
    to, resource_calendars = KINDS[kind]
    for stale in (False, True):
        path = folder / f"plan-{stale}.{'xer' if to == 'XER' else 'xml'}"
        mpxj_judge.generate(
            path, to, seed, size=20, resource_calendars=resource_calendars, stale=stale
        )
        yield path


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", type=Path)
    parser.add_argument("--generate", type=int, default=0)
    parser.add_argument("--first-seed", type=int, default=200)
    arguments = parser.parse_args()
    seeds = range(arguments.first_seed, arguments.first_seed + arguments.generate)
    jvm.start_java()
    print(f"| Files | {' | '.join(COLUMNS)} |\n" + "|---" * (len(COLUMNS) + 1) + "|")
    with (
        tempfile.TemporaryDirectory() as name,
        mock.patch.object(through_mpxj, "run_mpxj", mpxj_judge.answer),
    ):
        folder = Path(name)
        rows = {"Given": (counts(path, None, folder) for path in arguments.files)}
        for kind in KINDS:
            rows[kind] = [counts(*generated(kind, seed, folder), folder) for seed in seeds]
        for kind, each in rows.items():
            if total := sum(each, Counter()):
                print(f"| {kind} | {' | '.join(str(total[column]) for column in COLUMNS)} |")


if __name__ == "__main__":
    main()
