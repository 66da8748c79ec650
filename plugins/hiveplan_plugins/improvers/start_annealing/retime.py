"""Chooses the way to search by what the objectives offer."""

from __future__ import annotations

from hiveplan import Search, sound_for
from hiveplan.protocols import Step
from hiveplan_plugins.improvers.start_annealing.batch_search import BatchSearch
from hiveplan_plugins.improvers.start_annealing.table_search import TableSearch
from hiveplan_plugins.improvers.start_annealing.tables import offers_form


@sound_for(any_objective=True, constraints=True, capacity_changes=True, calendars=True)
def retime(search: Search) -> Step | None:
    """Anneals starts and modes for any objective, so that an activity can start late.

    An objective that offers its `form` is searched in compiled code. Any other, and any under
    constraints or several calendars, is given batches of neighbours to judge.
    """
    if search.problem.size < 3:
        return None

    batches = BatchSearch(search.compact).step
    plain = not (search.constraints or search.end_buffer or search.problem.project.has_calendars)
    if not plain or not all(map(offers_form, search.objectives)):
        return batches
    return TableSearch(search, batches).step
