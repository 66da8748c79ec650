"""Looks words up in `words.toml`, the one table of every language that plans are read in."""

from __future__ import annotations

import functools
import re
import tomllib
import unicodedata
from collections import defaultdict
from collections.abc import Iterator
from importlib import resources
from typing import Any

from hiveplan.reading import column_key

ENGLISH = "en"
QUOTED = re.compile(r'"(?:[^"]++|"")*+"')
_LINK_ORDER = ("FS", "SS", "FF", "SF")


@functools.lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """Text without case, accents, spaces or punctuation."""
    return column_key(text if text.isascii() else unicodedata.normalize("NFKD", text))


def plain(name: str) -> str:
    """A name without the differences of case, width, composition and spacing that no one means."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def unquoted(text: str) -> str:
    return text[1:-1].replace('""', '"')


def listed(group: str) -> Iterator[tuple[str, str, str]]:
    """Each language, meaning and folded word of a group such as `columns`, in the file's order."""
    for language, groups in _languages().items():
        entries = groups.get(group, {})
        if group == "links" and entries:
            entries = dict(zip(_LINK_ORDER, entries.split(", "), strict=True))
        for meaning, words in entries.items():
            for word in words.split(", "):
                yield language, meaning, fold(word) or word


@functools.cache
def meanings(group: str, language: str = ENGLISH) -> dict[str, str]:
    """What each word means. Where languages disagree, English decides, or else `language`."""
    found: dict[str, dict[str, str]] = defaultdict(dict)
    for spoken, meaning, word in listed(group):
        found[word].setdefault(spoken, meaning)
    settled = {}
    for word, options in found.items():
        # One letter says too little outside its language: `o` is an hour only in Italian.
        telling = len(set(options.values())) == 1 and (len(word) > 1 or not word.isascii())
        agreed = next(iter(options.values())) if telling else None
        if chosen := options.get(ENGLISH) or options.get(language) or agreed:
            settled[word] = chosen
    return settled


@functools.cache
def values(meaning: str) -> frozenset[str]:
    """The words of every language for a value such as `yes` or `total`."""
    return frozenset(word for _, each, word in listed("values") if each == meaning)


def says(text: str, meaning: str) -> bool:
    return bool(text) and fold(text) in values(meaning)


def is_blank(text: str) -> bool:
    """Whether a cell is empty, or says so with a dash, `[]` or a word such as `none`."""
    if text[:1].isdigit():
        return False
    return not text.strip("-\u2013\u2014_/[]() ") or says(text, "nothing")


@functools.cache
def beginnings(group: str, shortest: int) -> dict[str, frozenset[int]]:
    """The places, from 0, of the `months` or `weekdays` that begin with each run of letters."""
    found = defaultdict(set)
    for groups in _languages().values():
        for place, spellings in enumerate(groups.get(group, "").split(", ")):
            for word in map(fold, spellings.split("/")):
                for length in range(shortest, len(word) + 1):
                    found[word[:length]].add(place)
    return {word: frozenset(places) for word, places in found.items()}


@functools.cache
def _languages() -> dict[str, dict[str, Any]]:
    return tomllib.loads((resources.files(__package__) / "words.toml").read_text("utf-8"))
