"""The last step of every planning program's reader."""

from __future__ import annotations

import functools
from dataclasses import replace

from hiveplan import Project, Source
from hiveplan.reading import Origin
from hiveplan_plugins.planning.programs.format_1 import on_one_calendar
from hiveplan_plugins.planning.programs.mapping import project_from
from hiveplan_plugins.planning.programs.saved import Original, SavedFile


def read_saved(saved: SavedFile, source: Source, kind: str) -> Project:
    project = project_from(saved)
    record = replace(
        project.record,
        formerly=functools.partial(on_one_calendar, saved),
        origin=Origin(source.path.resolve(), Original(kind, source.data, saved)),
    )
    return replace(project, record=record)
