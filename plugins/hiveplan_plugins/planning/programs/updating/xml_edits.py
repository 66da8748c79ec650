"""Changes single elements of an XML file, and leaves the rest of its text as it is."""

from __future__ import annotations

import re
from collections.abc import Callable
from datetime import datetime
from pathlib import Path

from hiveplan import Source
from hiveplan_plugins.planning.programs.xml_tree import Element, markup, parse_xml

_TAG = re.compile(rb"""</?([\w.-]+:)?(?:[^>"']|"[^"]*"|'[^']*')*>""")
_ENCODING = re.compile(rb"""\A(<\?xml[^>]*?encoding\s*=\s*["'])[^"']*""")


class XmlEdits:
    """`follows(tag, other)` says whether the format's schema puts `other` after `tag`."""

    def __init__(self, data: bytes, follows: Callable[[str, str], bool]) -> None:
        source = Source(Path(), data)
        self.root, self._text = parse_xml(source), markup(source).encode()
        self._follows, self._crlf = follows, b"\r\n" in data and b"\r" not in self._text
        self._edits: dict[tuple[int, str], tuple[int, int, bytes]] = {}

    def set(self, parent: Element, **fields: object) -> None:
        for tag, value in fields.items():
            prefix = self._tag(parent.opens)[1] or b""
            name = prefix + tag.encode()
            text = value.isoformat() if isinstance(value, datetime) else str(value)
            if found := parent.all(tag):
                begin, end = found[0].opens, self._end(found[0])
            else:
                later = (each.opens for each in parent.children if self._follows(tag, each.tag))
                begin = end = next(later, parent.closes)
            self._edits[parent.opens, tag] = (
                begin,
                end,
                b"<%b>%b</%b>" % (name, text.encode(), name),
            )

    def update(self, parent: Element, **fields: object) -> None:
        """Set only those that have a value already."""
        self.set(parent, **{tag: value for tag, value in fields.items() if parent.text(tag)})

    def remove(self, element: Element) -> None:
        self._edits[element.opens, ""] = element.opens, self._end(element), b""

    def to_bytes(self) -> bytes:
        pieces, reached = [], 0
        for begin, end, text in sorted(self._edits.values(), key=lambda edit: edit[:2]):
            pieces += [self._text[reached:begin], text]
            reached = end
        whole = _ENCODING.sub(rb"\1UTF-8", b"".join([*pieces, self._text[reached:]]))
        return whole.replace(b"\n", b"\r\n") if self._crlf else whole

    def _end(self, element: Element) -> int:
        opening = self._tag(element.opens)
        return (opening if opening[0].endswith(b"/>") else self._tag(element.closes)).end()

    def _tag(self, place: int) -> re.Match[bytes]:
        found = _TAG.match(self._text, place)
        assert found is not None
        return found
