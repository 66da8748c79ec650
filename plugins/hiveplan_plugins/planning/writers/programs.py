"""Files for planning programs: the planner's own with new dates, or else a new one."""

from __future__ import annotations

from hiveplan import InputError, Result
from hiveplan.writing import StageView
from hiveplan_plugins.planning.programs.saved import MPP, MPX, P6_XML, PROJECT_XML, XER, Original
from hiveplan_plugins.planning.programs.through_mpxj import converted
from hiveplan_plugins.planning.programs.updating.primavera import updated_p6_xml, updated_xer
from hiveplan_plugins.planning.programs.updating.project_xml import (
    updated_project_xml,
    with_zero_durations,
)
from hiveplan_plugins.planning.writers.project_xml import ProjectXml

Written = tuple[bytes, list[str]]

_UPDATES = {PROJECT_XML: updated_project_xml, XER: updated_xer, P6_XML: updated_p6_xml}


def xml(result: Result, stage: str | None) -> Written:
    """Project XML, or P6 XML for a plan read from that. A planning file keeps all but its dates."""
    original = _original(result)
    return _written(result, stage, P6_XML if original and original.kind == P6_XML else PROJECT_XML)


def xer(result: Result, stage: str | None) -> Written:
    """Primavera XER, by the extra `mpxj`. A plan read from P6 keeps all but its dates."""
    return _written(result, stage, XER)


def p6_xml(result: Result, stage: str | None) -> Written:
    """Primavera P6 XML. Needs the extra `mpxj`."""
    return _written(result, stage, P6_XML)


def _original(result: Result) -> Original | None:
    origin = result.project.record.origin
    return origin.content if origin and isinstance(origin.content, Original) else None


def _written(result: Result, stage: str | None, wanted: str) -> Written:
    view, original = StageView(result, stage), _original(result)
    same_program = (PROJECT_XML, MPP, MPX) if wanted == PROJECT_XML else (XER, P6_XML)
    dated = view.project.calendar and view.project.calendar.start
    try:
        if original and original.kind in same_program and dated:
            kind, (data, warnings) = _updated(original, view)
        else:
            document = ProjectXml(view, elapsed_lags=wanted == PROJECT_XML)
            kind, data, warnings = PROJECT_XML, document.to_bytes(), document.warnings
            if original:
                lost = "costs, notes and custom fields"
                warnings.append(f"this is a new file, without the {original.kind} file's {lost}")
    except OverflowError:
        raise InputError("the schedule ends after the year 9999, so it has no dates") from None
    return data if kind == wanted else converted(data, kind, wanted), warnings


def _updated(original: Original, view: StageView) -> tuple[str, Written]:
    kind, data, saved = original
    if kind not in _UPDATES:
        kind, data = PROJECT_XML, with_zero_durations(converted(data, kind, PROJECT_XML))
    data, causes = _UPDATES[kind](data, view, saved)
    warnings = [
        f"task{'s' * (len(names) > 1)} {', '.join(f'{name!r}' for name in names)}: {cause}"
        for cause, names in causes.items()
    ]
    return kind, (data, warnings)
