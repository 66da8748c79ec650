"""Microsoft Project's .mpp, Primavera and GanttProject files, read by MPXJ."""

from __future__ import annotations

import importlib.util
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from hiveplan import InputError, Project, Source, limits
from hiveplan_plugins.planning.parts import within_limit
from hiveplan_plugins.planning.programs import mpxj_script
from hiveplan_plugins.planning.programs.ganttproject import add_what_mpxj_drops
from hiveplan_plugins.planning.programs.mapping import project_from
from hiveplan_plugins.planning.programs.mpxj_json import saved_from_json
from hiveplan_plugins.planning.programs.saved import SavedFile
from hiveplan_plugins.planning.programs.xml_tree import parse_xml

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_MPP_STREAMS = re.compile(b"MSProject|" + "TBkndTask".encode("utf-16-le"))
_PROLOGUE = r"(?:\s|<\?[^>]*>|<!--.*?-->|<!DOCTYPE[^>]*>)*+"
_JSON = "MPXJ JSON"
_OPENINGS = {
    _JSON: r'\s*\{(?!.*"activities"\s*:).*"property_values"\s*:\s*\{',
    "Primavera XER": r"\s*ERMHDR",
    "Primavera P6 XML": _PROLOGUE + r"<(?:\w+:)?(?:API)?BusinessObjects\b",
    "Planner": _PROLOGUE + r"<project\b[^>]*mrproject-version",
    "GanttProject": _PROLOGUE + r"<project\b(?:[^>]*view-date|.*<(?:tasks|taskproperties)\b)",
    "Microsoft Project MPX": r"MPX[,;]",
    "SDEF": r"VOLM +[0-9]+\s*\nPROJ",
}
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
    if kind in ("GanttProject", "Planner"):  # Counting takes far less than starting Java.
        count = sum(source.text.count(f"<task{end}") for end in (" ", ">", "/>"))
        within_limit(count, limits.ACTIVITIES, "activities", 1)
    # Our own parser names the line of a fault, and refuses entities before Java sees them.
    root = parse_xml(source) if source.text.lstrip().startswith("<") else None
    saved = saved_from_json(source.text) if kind == _JSON else _saved_file(source, kind)
    within_limit(len(saved.tasks), limits.ACTIVITIES, "activities")
    if not saved.tasks:
        raise InputError(f"this {kind} file holds no task")
    saved.name = saved.name.strip() or source.path.stem
    if root and kind == "GanttProject":
        add_what_mpxj_drops(root, saved)
    if kind == "Primavera XER":
        table = source.text.partition("%T\tPROJECT\n")[2].partition("%T")[0]
        projects = table.count("%R\t")
        if source.text and "\n%E" not in source.text:
            saved.notes.append(
                ("project", saved.name, "the file has no end mark, so it may be cut short")
            )
    else:
        projects = len(root.all("Project")) if root else 1
    if projects > 1:
        saved.notes.append(("project", saved.name, f"only this one of {projects} is read"))
    return project_from(saved)


def _kind_of(source: Source) -> str | None:
    if source.data.startswith(_COMPOUND_FILE):
        named = source.path.suffix.lower() in (".mpp", ".mpt")
        # A workbook may mention Project, or embed one.
        workbook = "Workbook".encode("utf-16-le") in source.data and not named
        is_mpp = named or _MPP_STREAMS.search(source.data)
        return "Microsoft Project" if is_mpp and not workbook else None
    head = source.text[:_HEAD] or source.data[:_HEAD].decode("latin-1")
    return next((k for k, each in _OPENINGS.items() if re.match(each, head, re.DOTALL)), None)


def _saved_file(source: Source, kind: str) -> SavedFile:
    import pydantic

    if not all(map(importlib.util.find_spec, ("mpxj", "jpype"))):
        raise InputError(
            f"reading a {kind} file needs Java and the extra 'mpxj': pip install 'hiveplan[mpxj]'"
        )
    status, text = run_mpxj(_as_mpxj_expects(source, kind))
    cause = " ".join(text.split())[:200]
    if status == mpxj_script.NO_JAVA:
        raise InputError(
            f"reading a {kind} file needs Java 11 or later, which did not start ({cause}). "
            f"Install it, as with `{_GET_JAVA}`, or set JAVA_HOME"
        )
    if status:
        raise InputError(f"MPXJ cannot read this {kind} file: {cause or 'it is damaged'}")
    try:
        return pydantic.TypeAdapter(SavedFile).validate_json(text)
    except pydantic.ValidationError as error:
        fault = error.errors()[0]
        where = ".".join(map(str, fault["loc"]))
        raise InputError(f"this {kind} file has a faulty {where}: {fault['msg']}") from None


def _as_mpxj_expects(source: Source, kind: str) -> bytes:
    """MPXJ knows a file by its first bytes, and takes XER for Windows-1252 unless it is marked."""
    if kind == "Primavera XER" and source.text:
        return source.text.lstrip().encode("utf-8-sig")
    return source.data


def run_mpxj(data: bytes) -> tuple[int, str]:
    """The script's exit status, and its JSON or its complaint."""
    with tempfile.TemporaryDirectory() as folder:
        given, out = Path(folder, "plan"), Path(folder, "saved.json")
        given.write_bytes(data)
        command = [sys.executable, "-P", str(mpxj_script.__file__), str(given), str(out)]
        try:
            done = subprocess.run(
                command, stdin=subprocess.DEVNULL, capture_output=True, timeout=_PATIENCE
            )
        except subprocess.TimeoutExpired:
            return mpxj_script.UNREADABLE, f"it took more than {_PATIENCE} seconds"
        if out.exists():
            return done.returncode, out.read_text("utf-8")
        complaint = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        return mpxj_script.UNREADABLE, complaint
