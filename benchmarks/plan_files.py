"""One project of any size in every format: activity n follows n - 1 and n - 2, on one resource."""

from __future__ import annotations

import io

import openpyxl


def progen_max(size: int) -> str:
    links = [
        f"{n} 1 {len(after)} {_words(after)} {' '.join(f'[{_duration(n, size)}]' for _ in after)}"
        for n in range(size + 2)
        for after in [_successors(n, size)]
    ]
    modes = [f"{n} 1 {_mode(n, size)}" for n in range(size + 2)]
    return "\n".join([f"{size} 1 0 0", *links, *modes, "2"])


def psplib(size: int) -> str:
    jobs = range(size + 2)
    return "\n".join(
        [
            f"jobs (incl. supersource/sink ): {size + 2}",
            "- renewable: 1\n- nonrenewable: 0\n- doubly constrained: 0",
            "PRECEDENCE RELATIONS:\njobnr. #modes #successors successors",
            *(f"{n + 1} 1 {_listed_successors(n, size)}" for n in jobs),
            "REQUESTS/DURATIONS:\n---",
            *(f"{n + 1} 1 {_mode(n, size)}" for n in jobs),
            "RESOURCEAVAILABILITIES:\nR 1\n2",
        ]
    )


def patterson(size: int) -> str:
    rows = (f"{_mode(n, size)} {_listed_successors(n, size)}" for n in range(size + 2))
    return "\n".join([f"{size + 2} 1", "2", *rows])


def yaml(size: int) -> str:
    rows = (
        f"  - {{name: Task {n}, duration: {_duration(n, size)}, uses: {{Crew: 1}}, "
        f"after: [{', '.join(f'Task {other}' for other in _predecessors(n))}]}}"
        for n in range(1, size + 1)
    )
    return "\n".join(["resources: {Crew: 2}", "activities:", *rows])


def csv(size: int) -> str:
    return "\n".join(";".join(map(str, row)) for row in _table(size))


def workbook(size: int) -> bytes:
    book, saved = openpyxl.Workbook(), io.BytesIO()
    for row in _table(size):
        book.active.append(row)
    book.save(saved)
    return saved.getvalue()


def project_xml(size: int) -> str:
    link = "<PredecessorLink><PredecessorUID>{}</PredecessorUID><Type>1</Type></PredecessorLink>"
    tasks = (
        f"<Task><UID>{n}</UID><Name>Task {n}</Name>"
        f"<Duration>PT{8 * _duration(n, size)}H0M0S</Duration>"
        f"{''.join(map(link.format, _predecessors(n)))}</Task>\n"
        for n in range(1, size + 1)
    )
    assignments = (
        f"<Assignment><TaskUID>{n}</TaskUID><ResourceUID>1</ResourceUID><Units>1</Units></Assignment>\n"
        for n in range(1, size + 1)
    )
    crew = "<UID>1</UID><Name>Crew</Name><Type>1</Type><MaxUnits>2</MaxUnits>"
    return (
        f'<Project xmlns="http://schemas.microsoft.com/project"><Tasks>{"".join(tasks)}</Tasks>'
        f"<Resources><Resource>{crew}</Resource></Resources>"
        f"<Assignments>{''.join(assignments)}</Assignments></Project>"
    )


FORMATS = {
    "ProGen/max": progen_max,
    "PSPLIB": psplib,
    "Patterson": patterson,
    "YAML": yaml,
    "CSV": csv,
    "XLSX": workbook,
    "Project XML": project_xml,
}


def _table(size: int) -> list[list[object]]:
    rows = (
        [n, f"Task {n}", _duration(n, size), ", ".join(map(str, _predecessors(n))), 1]
        for n in range(1, size + 1)
    )
    return [["Capacity", "Crew", 2], ["ID", "Name", "Duration", "Predecessors", "Crew"], *rows]


def _duration(activity: int, size: int) -> int:
    return 1 + activity % 9 if 0 < activity <= size else 0


def _mode(activity: int, size: int) -> str:
    return f"{_duration(activity, size)} {int(0 < activity <= size)}"


def _predecessors(activity: int) -> range:
    return range(max(1, activity - 2), activity)


def _successors(activity: int, size: int) -> range:
    return range(activity + 1, min(activity + 3, size + 2))


def _listed_successors(activity: int, size: int) -> str:
    """Their count, then their numbers from 1."""
    return _words([len(after := _successors(activity, size)), *(each + 1 for each in after)])


def _words(numbers: range | list[int]) -> str:
    return " ".join(map(str, numbers))
