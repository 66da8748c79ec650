"""Microsoft Project's .mpp, Primavera and GanttProject files, read by MPXJ."""

from __future__ import annotations

import importlib.util
import re
import subprocess
import sys
import tempfile
from datetime import time
from pathlib import Path

from hiveplan import InputError, Project, Source, limits
from hiveplan_plugins.planning.parts import within_limit
from hiveplan_plugins.planning.programs import mpxj_script
from hiveplan_plugins.planning.programs.ganttproject import add_what_mpxj_drops
from hiveplan_plugins.planning.programs.mpxj_json import saved_from_json
from hiveplan_plugins.planning.programs.reading import read_saved
from hiveplan_plugins.planning.programs.saved import MPP, MPX, P6_XML, PROJECT_XML, XER, SavedFile
from hiveplan_plugins.planning.programs.xer_edits import XerEdits
from hiveplan_plugins.planning.programs.xml_tree import parse_xml

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_MPP_STREAMS = re.compile(b"MSProject|" + "TBkndTask".encode("utf-16-le"))
_PROLOGUE = r"(?:\s|<\?[^>]*>|<!--.*?-->|<!DOCTYPE[^>]*>)*+"
_JSON = "MPXJ JSON"
_OPENINGS = {
    _JSON: r'\s*\{(?!.*"activities"\s*:).*"property_values"\s*:\s*\{',
    XER: r"\s*ERMHDR",
    P6_XML: _PROLOGUE + r"<(?:\w+:)?(?:API)?BusinessObjects\b",
    "Planner": _PROLOGUE + r"<project\b[^>]*mrproject-version",
    "GanttProject": _PROLOGUE + r"<project\b(?:[^>]*view-date|.*<(?:tasks|taskproperties)\b)",
    MPX: r"MPX[,;]",
    "SDEF": r"VOLM +[0-9]+\s*\nPROJ",
}
_TASK_MARKS = {
    **dict.fromkeys(("GanttProject", "Planner"), ("<task ", "<task>", "<task/>")),
    XER: ("\n%R",),
    MPX: ("\n70,", "\n70;"),
    "SDEF": ("\nACTV",),
}
_FORMATS = {PROJECT_XML: "MSPDI", XER: "XER", P6_XML: "PMXML"}
_HEAD = 20_000
_PATIENCE = 300
_GET_JAVA = {
    "win32": "winget install Microsoft.OpenJDK.21",
    "darwin": "brew install --cask temurin",
}.get(sys.platform, "sudo apt install default-jre-headless")


def read_through_mpxj(source: Source) -> Project | None:
    """Project's .mpp, Primavera XER and P6 XML, and GanttProject. Needs the extra `mpxj`."""
    if (kind := _kind_of(source)) is None:
        return None
    within_limit(_tasks_in(source.text, kind), limits.ACTIVITIES, "activities", 1)
    # Our own parser names the line of a fault, and refuses entities before Java sees them.
    root = parse_xml(source) if source.text.lstrip().startswith("<") else None
    saved = saved_from_json(source.text) if kind == _JSON else _saved_file(source, kind)
    within_limit(len(saved.tasks), limits.ACTIVITIES, "activities")
    if not saved.tasks:
        raise InputError(f"this {kind} file holds no task")
    saved.name = saved.name.strip() or source.path.stem
    if root and kind == "GanttProject":
        add_what_mpxj_drops(root, saved)
    if kind == MPX:
        _end_in_the_evening(saved)
    if kind == XER and source.text and "\n%E" not in source.text:
        cause = "the file has no end mark, so it may be cut short"
        saved.notes.append(("project", saved.name, cause))
    return read_saved(saved, source, kind)


def _tasks_in(text: str, kind: str) -> int:
    """Counting takes far less than starting Java. P6 XML's count would include its baselines."""
    if kind == XER:
        table = re.search(r"\n%T\tTASK\s*?\n", text)
        text = text[table.end() :].partition("\n%T")[0] if table else ""
    return sum(map(text.count, _TASK_MARKS.get(kind, ())))


def _end_in_the_evening(saved: SavedFile) -> None:
    """MPX may give days without times."""
    if all(each.start.time() == time.min for each in saved.tasks if each.start):
        for task in (each for each in saved.tasks if each.duration):
            task.finish = task.finish and task.finish.replace(hour=23, minute=59)
            task.actual_finish = task.actual_finish and task.finish


def _kind_of(source: Source) -> str | None:
    if source.data.startswith(_COMPOUND_FILE):
        named = source.path.suffix.lower() in (".mpp", ".mpt")
        # A workbook may mention Project, or embed one.
        workbook = "Workbook".encode("utf-16-le") in source.data and not named
        is_mpp = named or _MPP_STREAMS.search(source.data)
        return MPP if is_mpp and not workbook else None
    head = source.text[:_HEAD] or source.data[:_HEAD].decode("latin-1")
    return next((k for k, each in _OPENINGS.items() if re.match(each, head, re.DOTALL)), None)


def _saved_file(source: Source, kind: str) -> SavedFile:
    import pydantic

    text = _answer(
        f"read this {kind} file", f"reading a {kind} file", _as_mpxj_expects(source, kind)
    )
    try:
        return pydantic.TypeAdapter(SavedFile).validate_json(text)
    except pydantic.ValidationError as error:
        fault = error.errors()[0]
        where = ".".join(map(str, fault["loc"]))
        raise InputError(f"this {kind} file has a faulty {where}: {fault['msg']}") from None


def converted(data: bytes, kind: str, to: str) -> bytes:
    """The file in another format, as MPXJ writes it."""
    given = _as_mpxj_expects(Source(Path(), data), kind)
    text = _answer(f"write {to}", f"writing {to} from a {kind} file", given, _FORMATS[to])
    return text.encode("utf-8", "surrogateescape")


def _answer(act: str, purpose: str, data: bytes, *to: str) -> str:
    if not all(map(importlib.util.find_spec, ("mpxj", "jpype"))):
        raise InputError(f"{purpose} needs Java and the extra 'mpxj': pip install 'hiveplan[mpxj]'")
    status, text = run_mpxj(data, *to)
    if not status:
        return text
    cause = " ".join(text.split())[:200]
    if status == mpxj_script.NO_JAVA:
        raise InputError(
            f"{purpose} needs Java 11 or later, which did not start ({cause}). "
            f"Install it, as with `{_GET_JAVA}`, or set JAVA_HOME"
        )
    raise InputError(f"MPXJ cannot {act}: {cause or 'it is damaged'}")


def _as_mpxj_expects(source: Source, kind: str) -> bytes:
    """MPXJ knows a file by its first bytes, and takes XER for Windows-1252 unless it is marked."""
    if kind != XER or not source.text:
        return source.data
    edits = XerEdits(source.text.lstrip().encode("utf-8-sig"))
    for row in edits.tables.get("RSRCROLE", ()):
        # MPXJ drops a role that has no proficiency.
        row.set("skill_level", row.get("skill_level") or "3")
    return edits.to_bytes()


def run_mpxj(data: bytes, *to: str) -> tuple[int, str]:
    """The script's exit status, and what it wrote or its complaint."""
    with tempfile.TemporaryDirectory() as folder:
        given, out = Path(folder, "plan"), Path(folder, "saved.json")
        given.write_bytes(data)
        command = [sys.executable, "-P", str(mpxj_script.__file__), str(given), str(out), *to]
        try:
            done = subprocess.run(
                command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_PATIENCE
            )
        except subprocess.TimeoutExpired:
            return mpxj_script.UNREADABLE, f"it took more than {_PATIENCE} seconds"
        if out.exists():
            return done.returncode, out.read_bytes().decode("utf-8", "surrogateescape")
        complaint = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        return mpxj_script.UNREADABLE, complaint
