"""The one place where a file's bytes become text."""

from __future__ import annotations

import codecs
import functools
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path

from hiveplan import limits
from hiveplan.errors import InputError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@dataclass(frozen=True)
class Source:
    """A file's name and content, as readers receive it."""

    path: Path
    data: bytes = field(repr=False)

    @classmethod
    def open(cls, path: str | PathLike[str]) -> Source:
        try:
            with Path(path).open("rb") as file:
                data = file.read(limits.FILE_BYTES + 1)
        except OSError as error:
            raise InputError(f"cannot be read: {error.strerror}", path) from None
        except ValueError:
            raise InputError("cannot be read: no file can have this name", path) from None
        if len(data) > limits.FILE_BYTES:
            raise InputError(f"is larger than the limit of {limits.FILE_BYTES >> 20} MB", path)
        return cls(Path(path), data)

    @functools.cached_property
    def text(self) -> str:
        """The content with `\\n` line ends, or '' if it is binary."""
        for encoding in self._encodings():
            try:
                text = self.data.decode(encoding)
            except UnicodeDecodeError:
                continue
            text = text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff")
            # DOS ends a file with this mark, and may pad the last block.
            content, mark, padding = text.partition("\x1a")
            if mark and not padding.strip("\x1a\0 \t\n"):
                text = content
            return "" if "\0" in text else text
        return ""

    def require_text(self) -> str:
        """The text, or an error if the file is empty or binary."""
        if self.text.strip():
            return self.text
        blank = not self.data.strip(b" \t\r\n\x1a\0\xef\xbb\xbf\xff\xfe")
        raise self.error("the file is empty" if blank else "the file is binary, not text", 1)

    def error(self, cause: str, line: int | None = None) -> InputError:
        return InputError(cause, self.path, line)

    def _encodings(self) -> tuple[str, ...]:
        for mark, encoding in _MARKS:
            if self.data.startswith(mark):
                return (encoding,)
        head = self.data[:400]
        even, odd = head[::2].count(0), head[1::2].count(0)
        if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
            return ("utf-16-be" if even > odd else "utf-16-le",)
        return ("utf-8", "cp1252")
