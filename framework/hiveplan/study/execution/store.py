"""The SQLite file that keeps a study's finished runs."""

from __future__ import annotations

import contextlib
import json
import os
import sqlite3
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from pathlib import Path, PurePath
from typing import Any, Self
from urllib.parse import quote

from hiveplan.errors import InputError
from hiveplan.files.documents import check_format
from hiveplan.study.tasks import STORE_NAME, Finished, Key, Setup, short_digest

# Format 2 has the same tables. Its traces count schedules, and its results have series.
STORE_FORMAT = 2
_APPLICATION = int.from_bytes(b"Hive")
# SQLite heeds no Ctrl-C while it waits for a lock, so it waits briefly and is asked again.
_WAIT_SECONDS = 0.2
_WAITS_BEFORE_A_WARNING = 10

_SCHEMA = f"""
CREATE TABLE setups (digest TEXT PRIMARY KEY, description TEXT NOT NULL);
CREATE TABLE machines (digest TEXT PRIMARY KEY, description TEXT NOT NULL);
CREATE TABLE runs (
    instance TEXT NOT NULL,
    setup TEXT NOT NULL REFERENCES setups,
    seed INTEGER NOT NULL,
    status TEXT NOT NULL,
    cause TEXT NOT NULL,
    evaluations INTEGER,
    seconds REAL,
    machine TEXT NOT NULL REFERENCES machines,
    stages TEXT NOT NULL,
    traces TEXT NOT NULL,
    result TEXT NOT NULL,
    PRIMARY KEY (instance, setup, seed)
);
CREATE TABLE balanced_samples (unused);
PRAGMA application_id = {_APPLICATION};
PRAGMA user_version = {STORE_FORMAT};
"""


class Store:
    """Runs are filed under digests of their content, so a changed study never meets old rows.

    Only one writer can open a folder. Others may read the file meanwhile, but SQLite cannot
    commit while they do. New runs then stay in an open transaction, and the study goes on.
    """

    def __init__(
        self, folder: Path, *, writing: bool = True, warn: Callable[[str], None] = warnings.warn
    ) -> None:
        self.path = folder.absolute() / STORE_NAME
        self._warn = warn
        self._refusals = 0
        with contextlib.ExitStack() as opened, self._explained():
            if writing:
                opened.callback(_lock(folder).close)
            address = f"{uri_of(self.path)}?mode={'rwc' if writing else 'ro'}"
            self._database = sqlite3.connect(
                address, timeout=_WAIT_SECONDS, uri=True, isolation_level=None
            )
            opened.callback(self._database.close)
            # With a reader in the way, each attempt to move pages out of memory would wait.
            self._rows("PRAGMA cache_spill = OFF")
            self._check_format()
            self._opened = opened.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, failure: type[BaseException] | None, *_: object) -> None:
        with self._opened:
            if not self._database.in_transaction:
                return
            if failure is None:
                self._rows("COMMIT")
            elif not issubclass(failure, InputError) and self._attempt("COMMIT") is None:
                self._warn(f"the last runs are not kept: another program has {self.path} open")

    def __len__(self) -> int:
        return self._rows("SELECT count(*) FROM runs")[0][0]

    @property
    def began_in_format_1(self) -> bool:
        """Whether it was made before studies of format 2, which leave an empty table as a mark."""
        return not self._rows("SELECT 1 FROM sqlite_master WHERE name = 'balanced_samples'")

    def describe(self, setups: Iterable[Setup]) -> None:
        with self._transaction():
            for setup in setups:
                row = setup.digest, setup.description
                self._rows("INSERT OR IGNORE INTO setups VALUES (?, ?)", *row)

    def add(self, runs: Iterable[Finished]) -> None:
        with self._transaction():
            # An older store stays as it is until a run joins it.
            self._rows(f"PRAGMA user_version = {STORE_FORMAT}")
            for run in runs:
                machine = short_digest(run.machine.encode())
                self._rows("INSERT OR IGNORE INTO machines VALUES (?, ?)", machine, run.machine)
                totals = run.status, run.cause, run.evaluations, run.seconds
                self._rows(
                    "INSERT OR REPLACE INTO runs VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
                    *(*run.key, *totals, machine, run.stages, run.traces, run.result),
                )

    def statuses(self, instance: str) -> dict[Key, str]:
        rows = self._rows("SELECT setup, seed, status FROM runs WHERE instance = ?", instance)
        return {Key(instance, setup, seed): status for setup, seed, status in rows}

    def machines(self, instance: str) -> dict[Key, str]:
        rows = self._rows(
            "SELECT setup, seed, description FROM runs JOIN machines ON machine = digest "
            "WHERE instance = ?",
            instance,
        )
        return {Key(instance, setup, seed): machine for setup, seed, machine in rows}

    def runs(self, instance: str) -> dict[Key, Finished]:
        rows = self._rows(
            "SELECT setup, seed, status, cause, evaluations, seconds, stages, traces, result, "
            "description FROM runs JOIN machines ON machine = digest WHERE instance = ?",
            instance,
        )
        runs = (Finished(Key(instance, setup, seed), *rest) for setup, seed, *rest in rows)
        return {run.key: run for run in runs}

    def has(self, key: Key) -> bool:
        return bool(
            self._rows("SELECT 1 FROM runs WHERE (instance, setup, seed) = (?, ?, ?)", *key)
        )

    def run(self, key: Key) -> Finished:
        """A run without its schedules and traces."""
        [row] = self._rows(
            "SELECT status, cause, evaluations, seconds, stages FROM runs "
            "WHERE (instance, setup, seed) = (?, ?, ?)",
            *key,
        )
        return Finished(key, *row)

    def result(self, key: Key) -> tuple[str, str, dict[str, Any] | None]:
        """A run's status and cause, and what `solve --json` would have printed unless it failed."""
        [(status, cause, stored, setup)] = self._rows(
            "SELECT status, cause, result, description FROM runs JOIN setups ON setup = digest "
            "WHERE instance = ? AND setup = ? AND seed = ?",
            *key,
        )
        result = json.loads(stored)
        return status, cause, result and {**result, "recipe": json.loads(setup)["recipe"]}

    def _rows(self, query: str, *values: object) -> list[Any]:
        while (rows := self._attempt(query, values)) is None:
            pass
        return rows

    def _attempt(self, query: str, values: Sequence[object] = ()) -> list[Any] | None:
        """None if another program's lock is in the way."""
        with self._explained():
            try:
                rows = self._database.execute(query, values).fetchall()
            except sqlite3.OperationalError as error:
                if not error.sqlite_errorname.startswith("SQLITE_BUSY"):
                    raise
                self._refusals += 1
                if self._refusals == _WAITS_BEFORE_A_WARNING:
                    self._warn(
                        f"another program has {self.path} locked. Close it there: until then "
                        "new runs cannot be saved, and this command cannot end."
                    )
                return None
        if query == "COMMIT":
            self._refusals = 0
        return rows

    @contextlib.contextmanager
    def _transaction(self) -> Iterator[None]:
        if not self._database.in_transaction:
            self._rows("BEGIN IMMEDIATE")
        yield
        self._attempt("COMMIT")

    def _check_format(self) -> None:
        if not self._rows("SELECT name FROM sqlite_master"):
            with self._transaction():
                for statement in _SCHEMA.split(";"):
                    self._rows(statement)
        if self._rows("PRAGMA application_id") != [(_APPLICATION,)]:
            raise InputError("this database is not a Hiveplan study store", self.path)
        try:
            check_format({"format": self._rows("PRAGMA user_version")[0][0]}, STORE_FORMAT, "store")
        except InputError as error:
            raise InputError(error.cause, self.path) from None

    @contextlib.contextmanager
    def _explained(self) -> Iterator[None]:
        try:
            yield
        except sqlite3.DatabaseError as error:
            if error.sqlite_errorname.startswith(("SQLITE_NOTADB", "SQLITE_CORRUPT")):
                cause = f"not a study store, or a damaged one ({error}). Choose another --out."
            else:
                cause = (
                    f"cannot be written: {error}. The runs stored so far are kept, and the same "
                    "command resumes once the disk has room and can be written."
                )
            raise InputError(cause, self.path) from None


def uri_of(path: PurePath) -> str:
    """SQLite refuses a server's name where `as_uri` puts it, and takes it as part of the path."""
    text = path.as_posix()
    return f"file://{'' if text.startswith('/') else '/'}{quote(os.fsencode(text), safe='/:')}"


def _lock(folder: Path) -> sqlite3.Connection:
    """SQLite's own lock needs no other library, and ends with its process however that ends."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot be used as a folder: {error.strerror}", folder) from None
    lock = sqlite3.connect(folder / ".writer.lock", timeout=0.2, isolation_level=None)
    try:
        lock.execute("PRAGMA journal_mode = OFF")
        lock.execute("BEGIN EXCLUSIVE")
    except sqlite3.OperationalError as error:
        lock.close()
        if error.sqlite_errorname != "SQLITE_BUSY":
            raise
        cause = "is in use: another `hiveplan compare` is writing here. Wait, or use another --out."
        raise InputError(cause, folder) from None
    return lock
