"""XML as a tree that knows its lines, parsed without any entity expansion."""

from __future__ import annotations

import contextlib
import re
from dataclasses import dataclass, field
from datetime import datetime
from fractions import Fraction
from typing import Any

from hiveplan import InputError, Source, limits
from hiveplan.reading import parse_number
from hiveplan_plugins.planning.parts import at, within_limit

_DECLARED = re.compile(rb"""<\?xml[^>]{0,100}encoding=["'](?!utf)([\w-]+)""", re.IGNORECASE)
# Programs copy control characters from notes into their files, though XML allows none.
_NOT_IN_XML = re.compile(
    r"[\x01-\x08\x0b\x0c\x0e-\x1f]|&#(?:x0{0,3}(?:[0-8bcef]|1[0-9a-f])|[0-8]|1[124-9]|2[0-9]|3[01]);",
    re.IGNORECASE,
)
_LONG_TAIL = re.compile(r"([.][0-9]{12})[0-9]+")
_DURATION = re.compile(r"(-?)P(?:([\d.]+)D)?(?:T(?:([\d.]+)H)?(?:([\d.]+)M)?(?:([\d.]+)S)?)?")


@dataclass(slots=True)
class Element:
    """`opens` and `closes` say where its two tags begin in the bytes of `markup`."""

    tag: str
    line: int
    content: str = ""
    children: list[Element] = field(default_factory=list)
    attributes: dict[str, str] = field(default_factory=dict)
    opens: int = 0
    closes: int = 0
    _first: dict[str, Element] | None = None

    def all(self, *path: str) -> list[Element]:
        found = [self]
        for tag in path:
            found = [child for each in found for child in each.children if child.tag == tag]
        return found

    def text(self, tag: str, default: str = "") -> str:
        return self._child(tag).content.strip() or default

    def flag(self, tag: str, default: bool = False) -> bool:
        return self.text(tag, str(default)).lower() in ("1", "true")

    def number(self, tag: str, default: int = 0) -> Fraction:
        if not (text := self.text(tag)):
            return Fraction(default)
        with at(self._child(tag).line, tag):
            return _decimal(text)

    def minutes(self, tag: str) -> Fraction:
        """A duration such as PT8H30M0S."""
        with at(self._child(tag).line, tag):
            if not (found := _DURATION.fullmatch(text := self.text(tag, "PT0S"))):
                raise InputError(f"'{text[:40]}' is not a duration such as PT8H0M0S")
            days, hours, minutes, seconds = (_decimal(each or "0") for each in found.groups()[1:])
            total = (days * 24 + hours) * 60 + minutes + seconds / 60
            if found[1] and total:
                raise InputError(f"a duration cannot be negative, but is {text}")
        return total

    def moment(self, tag: str) -> datetime | None:
        if (text := self.text(tag)) in ("", "NA"):
            return None
        try:
            moment = datetime.fromisoformat(text).replace(tzinfo=None, second=0, microsecond=0)
        except ValueError:
            cause = f"{tag}: '{text[:40]}' is not a date such as 2027-03-31T08:00:00"
            raise InputError(cause, line=self._child(tag).line) from None
        # Some programs write the first day of their clock for no date.
        return moment if moment.year > 1970 else None

    def _child(self, tag: str) -> Element:
        if self._first is None:
            self._first = {each.tag: each for each in reversed(self.children)}
        return self._first.get(tag, _ABSENT)


_ABSENT = Element("", 1)


def _decimal(text: str) -> Fraction:
    """Some programs print every digit of a binary fraction."""
    return Fraction(parse_number(_LONG_TAIL.sub(r"\1", text), "."))


def markup(source: Source) -> str:
    """The file's text, in the encoding that it declares."""
    text = source.text
    if declared := _DECLARED.match(source.data):
        with contextlib.suppress(LookupError, ValueError):
            text = source.data.decode(declared[1].decode())
    return _NOT_IN_XML.sub(" ", text).lstrip()


def parse_xml(source: Source) -> Element:
    from defusedxml import DefusedXmlException
    from defusedxml.ElementTree import DefusedXMLParser, ParseError

    text = markup(source)
    within_limit(text.count("<") - text.count("</"), limits.XML_ELEMENTS, "XML elements", 1)
    tree = _Tree()
    parser = DefusedXMLParser(target=tree, forbid_dtd=True)
    tree.position = parser.parser
    tree.skipped = source.text.partition("<")[0].count("\n")
    try:
        parser.feed(text)
        parser.close()
    except DefusedXmlException:
        cause = "a DOCTYPE or an entity is not allowed; planning programs write neither"
        raise source.error(cause, tree.line) from None
    except ParseError as error:
        cause = str(error).partition(": line")[0].replace("no element found", "it is cut short")
        raise source.error(f"not valid XML: {cause}", error.position[0] + tree.skipped) from None
    return tree.open[0].children[0]


class _Tree:
    """The parser's target. Namespaces say nothing in these files."""

    def __init__(self) -> None:
        self.open = [Element("", 1)]
        self.position: Any = None
        self.skipped = 0
        self.pieces: list[str] = []
        self.data = self.pieces.append

    @property
    def line(self) -> int:
        return self.position.CurrentLineNumber + self.skipped

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        element = Element(tag.rpartition("}")[2], self.line, attributes=attributes)
        element.opens = self.position.CurrentByteIndex
        within_limit(len(self.open), limits.NESTING, "levels of nesting", element.line)
        self.open[-1].children.append(element)
        self.open.append(element)
        self.pieces.clear()

    def end(self, tag: str) -> None:
        element = self.open.pop()
        element.content, element.closes = "".join(self.pieces), self.position.CurrentByteIndex
        self.pieces.clear()
