"""Changes single cells of an XER file, and leaves the rest of its bytes as they are."""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

from hiveplan import Source


@dataclass
class XerRow:
    """`headings` is the list of cells of its table's `%F` line."""

    headings: list[str]
    cells: list[str]

    def get(self, heading: str) -> str:
        return dict(zip(self.headings, self.cells, strict=False)).get(heading, "").strip()

    def set(self, heading: str, text: str) -> None:
        if heading not in self.headings:
            self.headings.append(heading)
        place = self.headings.index(heading)
        self.cells += [""] * (place + 1 - len(self.cells))
        self.cells[place] = text


class XerEdits:
    def __init__(self, data: bytes) -> None:
        if b"\0" in data[:20]:
            data = Source(Path(), data).text.encode("utf-8-sig")
        try:
            self._encoding, text = "utf-8", data.decode()
        except UnicodeDecodeError:
            self._encoding, text = "cp1252", data.decode("cp1252", "surrogateescape")
        self.tables: dict[str, list[XerRow]] = {}
        parts = re.split(r"(\r\n|\n|\r)", text)
        self._lines = [each.split("\t") for each in parts]
        table, headings = "", list[str]()
        for cells in self._lines:
            if cells[0] == "%T" and len(cells) > 1:
                table = cells[1].strip().upper()
            elif cells[0] == "%F":
                headings = cells
            elif cells[0] == "%R":
                self.tables.setdefault(table, []).append(XerRow(headings, cells))

    def to_bytes(self) -> bytes:
        text = "".join("\t".join(cells) for cells in self._lines)
        return text.encode(self._encoding, "surrogateescape")
