"""YAML and JSON documents that remember their lines and never guess a value's type.

Every scalar stays text, except null. The field that receives it converts it, so `no` is only false
where a truth value is wanted and `1.10` stays `1.10` where a name is.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from typing import Any

import yaml

from hiveplan import limits
from hiveplan.errors import InputError
from hiveplan.files.source import Source

_ESCAPE = re.compile(r"\\\\|\\ud[89ab][0-9a-f]{2}\\ud[c-f][0-9a-f]{2}", re.IGNORECASE)
_TAB_INDENT = re.compile(r"^[ -]*\t[ \t-]*", re.MULTILINE)
_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"(\s*+:)?')
_UNPRINTABLE = re.compile("[\x7f-\x9f\u2028\u2029\ufeff\ufffe\uffff]")
_TAB_WIDTHS = (2, 4, 8)
_CHARACTERS_IN_A_VALUE = 32
_TOO_DEEP = f"nested deeper than the limit of {limits.NESTING} levels"
_NULLS = frozenset({"", "~", "null", "Null", "NULL"})


class Table(dict[str, Any]):
    """A mapping that knows where it and each of its keys stand."""

    def __init__(self, file: str = "", line: int | None = None) -> None:
        super().__init__()
        self.file, self.line = file, line
        self.places: dict[str, tuple[str, int | None]] = {}


class Items(list[Any]):
    """A list that knows where it and each of its items stand."""

    def __init__(self, file: str = "", line: int | None = None) -> None:
        super().__init__()
        self.file, self.line = file, line
        self.places: dict[int, tuple[str, int | None]] = {}


class _SyntaxError(InputError):
    pass


def error_at(container: object, key: Any, cause: str) -> InputError:
    """An error at `container[key]`, or at the container itself if it has no such key."""
    if not isinstance(container, Table | Items):
        return InputError(cause)
    file, line = container.places.get(key, (container.file, container.line))
    return InputError(cause, file or None, line)


def load_document(source: Source) -> Any:
    text = source.require_text()
    if text.lstrip().startswith(("{", "[")):
        # JSON may be indented with tabs, which YAML forbids, and holds none inside its strings.
        text = text.replace("\t", " ")
        if "\\u" in text:
            text = _ESCAPE.sub(_joined_surrogates, text)
        if not text.isascii() or "\x7f" in text:
            escaped = _escape_unprintable(text)
            text = escaped if escaped != text and _is_json(text) else text
    try:
        return parse_document(text, str(source.path))
    except _SyntaxError:
        if _is_json(text):
            # YAML allows a key only 1,024 characters and one line, unless it is marked as one.
            marked = _STRING.sub(lambda found: "? " * bool(found[1]) + found[0], text)
            return parse_document(marked, str(source.path))
        if "\xa0" not in text and not _TAB_INDENT.search(text):
            raise
    return _with_plain_spaces(text, str(source.path))


def check_size(text: str, file: str) -> None:
    """Refuse too many values by counting their separators, which takes no time beside parsing."""
    if sum(map(text.count, ("\n", ",", ":", "[", "{", "- "))) > limits.YAML_VALUES:
        raise InputError(f"more than the limit of {limits.YAML_VALUES:,} values", file, 1)


def parse_document(text: str, file: str) -> Any:
    check_size(text, file)
    loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
    try:
        return _Assembler(yaml.parse(text, loader), file).document()
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else None
        cause = " ".join(part for part in (error.context, error.problem) if part)
        # Newer releases of libyaml look ahead, and meet their own limit before we meet ours.
        if "nesting depth" in cause:
            raise InputError(_TOO_DEEP, file, line) from None
        if "cannot start any token" in cause:
            cause = "a text that starts with @, % or ` needs quotation marks"
        raise _SyntaxError(f"not valid YAML: {cause}", file, line) from None
    except (yaml.YAMLError, UnicodeError):
        control = yaml.reader.Reader.NON_PRINTABLE.search(text)
        line = text.count("\n", 0, control.start() if control else 0) + 1
        raise InputError("not valid YAML: it holds a control character", file, line) from None


def check_format(document: Any, newest: int, what: str) -> None:
    """Refuse a document whose `format` is newer than this release reads."""
    version = str(document.get("format", newest)).removesuffix(".0")
    if not (version.isascii() and version.isdigit() and len(version) < 9 and int(version) > 0):
        raise error_at(document, "format", f"format must be a whole number, not '{version}'")
    if int(version) > newest:
        cause = f"this {what} has format {version}, and this Hiveplan reads up to format {newest}."
        raise error_at(document, "format", f"{cause} Upgrade Hiveplan to open it.")


def _escape_unprintable(json_text: str) -> str:
    """JSON allows some characters unescaped that the YAML parser, which reads it, does not."""
    return _UNPRINTABLE.sub(lambda found: f"\\u{ord(found[0]):04x}", json_text)


def _is_json(text: str) -> bool:
    try:
        check_size(text, "")
        json.loads(text.replace("\\U", "\\u"), parse_int=str)
    except (ValueError, RecursionError):
        return False
    return True


def _with_plain_spaces(text: str, file: str) -> Any:
    """YAML cannot be laid out with tabs or no-break spaces, but editors put them in."""
    text, readings, faults = text.replace("\xa0", " "), [], []
    first_tab = _TAB_INDENT.search(text)
    for width in _TAB_WIDTHS if first_tab else _TAB_WIDTHS[:1]:
        try:
            readings.append(parse_document(_expanded(text, width), file))
        except _SyntaxError as fault:
            faults.append(fault)
    if not readings:
        raise max(faults, key=lambda fault: fault.line or 0)
    if first_tab and any(each != readings[0] for each in readings):
        cause = "the nesting is ambiguous, as it depends on the width of a tab. Indent with spaces"
        raise InputError(cause, file, text.count("\n", 0, first_tab.start()) + 1)
    return readings[0]


def _expanded(text: str, width: int) -> str:
    return _TAB_INDENT.sub(lambda indent: indent[0].expandtabs(width), text)


def _joined_surrogates(escape: re.Match[str]) -> str:
    """JSON escapes a character past U+FFFF in two halves, and YAML in one piece."""
    if len(escape[0]) == 2:
        return escape[0]
    character = json.loads(f'"{escape[0].lower()}"')
    return f"\\U{ord(character):08x}"


class _Assembler:
    def __init__(self, events: Iterator[Any], file: str) -> None:
        self.events, self.file = events, file
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.values = 0

    def document(self) -> Any:
        documents: list[Any] = []
        for event in self.events:
            if isinstance(event, yaml.DocumentStartEvent):
                if documents:
                    raise self._error(event, "the file holds more than one document")
                documents.append(self._value(next(self.events), 0))
        return documents[0] if documents else None

    def _value(self, event: Any, depth: int) -> Any:
        if depth > limits.NESTING:
            raise self._error(event, _TOO_DEEP)
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self._error(event, f"the alias *{event.anchor} has no anchor before it")
            value, size = self.anchors[event.anchor]
            self._count(event, size)
            return value
        if event.tag not in (None, "!", "tag:yaml.org,2002:str"):
            raise self._error(event, f"YAML tags such as '{event.tag}' are not allowed")
        before = self.values
        self._count(event, 1)
        if isinstance(event, yaml.ScalarEvent):
            # Aliases of one long text could otherwise stand for gigabytes.
            self.values += len(event.value) // _CHARACTERS_IN_A_VALUE
            plain = not event.style and event.tag is None
            value = None if plain and event.value in _NULLS else event.value
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self._items(event, depth)
        else:
            value = self._table(event, depth)
        if event.anchor:
            self.anchors[event.anchor] = value, self.values - before
        return value

    def _items(self, opening: Any, depth: int) -> Items:
        items = Items(self.file, opening.start_mark.line + 1)
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            items.places[len(items)] = self.file, event.start_mark.line + 1
            items.append(self._value(event, depth + 1))
        return items

    def _table(self, opening: Any, depth: int) -> Table:
        table = Table(self.file, opening.start_mark.line + 1)
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            if not isinstance(event, yaml.ScalarEvent):
                raise self._error(event, "a key must be plain text")
            key = event.value
            if key in table:
                first = table.places[key][1]
                raise self._error(event, f"the key '{key}' is repeated; it is also on line {first}")
            table.places[key] = self.file, event.start_mark.line + 1  # type: ignore[union-attr]
            table[key] = self._value(next(self.events), depth + 1)
        return self._merged(table) if "<<" in table else table

    def _merged(self, table: Table) -> Table:
        bases = table.pop("<<")
        for base in bases if isinstance(bases, list) else [bases]:
            if not isinstance(base, Table):
                raise error_at(table, "<<", "only a mapping can be merged with '<<'")
            for key in base:
                table.setdefault(key, base[key])
                table.places.setdefault(key, base.places[key])
        return table

    def _count(self, event: Any, values: int) -> None:
        self.values += values
        if self.values > limits.YAML_VALUES:
            cause = f"more than the limit of {limits.YAML_VALUES:,} values, with aliases expanded"
            raise self._error(event, cause)

    def _error(self, event: Any, cause: str) -> InputError:
        return InputError(cause, self.file, event.start_mark.line + 1)
