"""A plan past a limit is refused before it is parsed, and one at the limit is read."""

import io
import json
import zipfile

import openpyxl
import pytest
import yaml

from hiveplan import InputError, limits
from hiveplan_plugins.planning import document
from hiveplan_plugins.planning.predecessors import Predecessors
from hiveplan_plugins.planning.tables import reader, workbook
from tests.support.plans import durations, read_text

MOST = 12


def listed(count):
    modes = [{"duration": 1}, {"duration": 2}]
    activities = [{"name": f"T{n}", "modes": [dict(each) for each in modes]} for n in range(count)]
    return {"activities": activities, "links": [{"from": "T0", "to": "T1"}]}


def by_name(count):
    return {"activities": {f"T{n}": {"duration": 1} for n in range(count)}, "name": "Shed"}


def inline_workbook(count):
    book, saved = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Our plan"])
    book.active.append(["Mode", None, "Task name", "Duration"])
    for number in range(2 * count):
        book.active.append([f"way {number % 2}", None, f"T{number // 2}", 1])
    book.save(saved)
    return saved.getvalue()


def shared_workbook(count):
    """Excel keeps each text once, in a part of its own."""
    texts, saved = {}, io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(inline_workbook(count))) as book:
        parts = {name: book.read(name).decode() for name in book.namelist()}
    sheet, *cells = parts["xl/worksheets/sheet1.xml"].split('t="inlineStr"><is><t>')
    for text, _, rest in (each.partition("</t></is>") for each in cells):
        sheet += f't="s"><v>{texts.setdefault(text, len(texts))}</v>{rest}'
    parts["xl/worksheets/sheet1.xml"] = sheet
    parts["xl/sharedStrings.xml"] = (
        '<sst xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main">'
        f"{''.join(f'<si><t>{text}</t></si>' for text in texts)}</sst>"
    )
    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
    entry = f'<Override PartName="/xl/sharedStrings.xml" ContentType="{kind}"/></Types>'
    parts["[Content_Types].xml"] = parts["[Content_Types].xml"].replace("</Types>", entry)
    with zipfile.ZipFile(saved, "w") as book:
        for name, content in parts.items():
            book.writestr(name, content)
    return saved.getvalue()


LAYOUTS = {
    "a list": lambda count: yaml.safe_dump(listed(count)),
    "an indented list": lambda count: (
        "activities:\n  # All of them\n\n"
        + "".join(f"  - name: T{n}\n    duration:\n    - 1\n" for n in range(count))
    ),
    "a mapping": lambda count: yaml.safe_dump(by_name(count)),
    "JSON": lambda count: json.dumps(listed(count), indent=1),
    "XLSX": inline_workbook,
    "XLSX with shared texts": shared_workbook,
}


@pytest.mark.parametrize("write", LAYOUTS.values(), ids=LAYOUTS)
def test_activities_are_counted_exactly_without_parsing(write, monkeypatch):
    monkeypatch.setattr(limits, "ACTIVITIES", MOST)
    assert len(durations(read_text(write(MOST)))) == MOST
    monkeypatch.delattr(document, "load_document")
    monkeypatch.delattr(workbook, "_cells")
    with pytest.raises(InputError, match="more activities than the limit of 12"):
        read_text(write(MOST + 1))


def test_a_layout_that_is_not_counted_meets_the_limit_too(monkeypatch):
    monkeypatch.setattr(limits, "ACTIVITIES", MOST)
    with pytest.raises(InputError, match="more activities than the limit of 12"):
        read_text(yaml.safe_dump(by_name(MOST + 1), default_flow_style=True), "plan.yaml")


@pytest.mark.parametrize(
    "text",
    [
        'Name,Duration,Predecessors\nA,1\nB,1,A\nC,1,"A+1,5d, B"\nD,1,C',
        "activities:\n  A: 1\n  B: {duration: 1, after: [A]}\n  C: {duration: 1, after: A; B; ASS}",
    ],
    ids=["table", "document"],
)
def test_links_are_counted_before_they_are_made(text, monkeypatch):
    monkeypatch.setattr(limits, "ARCS", 3)
    monkeypatch.setattr(reader, "ARCS", 3)
    monkeypatch.delattr(Predecessors, "add")
    with pytest.raises(InputError, match="more links than the limit of 3"):
        read_text(text)
